package main

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"
	"testing"
)

// A check that fails when math.Abs(got-want) > tolerance passes on NaN.
func TestNoToleranceCheckPassesOnNaN(t *testing.T) {
	eachGoFile(t, 0, func(name string, file *ast.File) {
		if !strings.Contains(name, "test") {
			return
		}
		ast.Inspect(file, func(node ast.Node) bool {
			if check, ok := node.(*ast.BinaryExpr); ok && (check.Op == token.GTR || check.Op == token.GEQ) {
				if call, ok := check.X.(*ast.CallExpr); ok && types.ExprString(call.Fun) == "math.Abs" {
					t.Errorf("%s: %s is false for NaN; use !scalar.EqualWithinAbs", name, types.ExprString(check))
				}
			}
			return true
		})
	})
}
