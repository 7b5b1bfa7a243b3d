//go:build unix

package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// offeredGoNames lists what another module can use, each with its type. The application's packages
// are its wiring, and promise nothing.
func offeredGoNames(t *testing.T, root string) (lines []string) {
	err := filepath.WalkDir(filepath.Join(root, "analytics"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && slices.Contains([]string{"internal", "testdata"}, entry.Name()) {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		ast.FileExports(file)
		ast.Inspect(file, dropParameterNames)
		dir, err := filepath.Rel(root, filepath.Dir(path))
		for _, decl := range file.Decls {
			for _, name := range declared(decl) {
				lines = append(lines, "go "+filepath.ToSlash(dir)+"."+name)
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

// dropParameterNames leaves the types alone, which are all that a caller depends on.
func dropParameterNames(node ast.Node) bool {
	if function, ok := node.(*ast.FuncType); ok {
		for _, list := range []*ast.FieldList{function.Params, function.Results} {
			if list == nil {
				continue
			}
			var bare []*ast.Field
			for _, field := range list.List {
				bare = append(bare, slices.Repeat([]*ast.Field{{Type: field.Type}}, max(1, len(field.Names)))...)
			}
			list.List = bare
		}
	}
	return true
}

func declared(decl ast.Decl) (names []string) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		name := decl.Name.Name
		if decl.Recv != nil {
			name = strings.TrimPrefix(types.ExprString(decl.Recv.List[0].Type), "*") + "." + name
		}
		if ast.IsExported(name) {
			names = append(names, name+" "+types.ExprString(decl.Type))
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *ast.ValueSpec:
				for _, name := range spec.Names {
					names = append(names, name.Name+" "+decl.Tok.String())
				}
			case *ast.TypeSpec:
				names = append(names, declaredType(spec)...)
			}
		}
	}
	return names
}

// declaredType gives a struct a line for each field, as it may grow. An interface has one line,
// since a new method would break those who implement it.
func declaredType(spec *ast.TypeSpec) []string {
	record, ok := spec.Type.(*ast.StructType)
	if !ok {
		return []string{spec.Name.Name + " " + types.ExprString(spec.Type)}
	}
	names := []string{spec.Name.Name + " struct"}
	for _, field := range record.Fields.List {
		if field.Names == nil {
			names = append(names, spec.Name.Name+" embeds "+types.ExprString(field.Type))
		}
		for _, name := range field.Names {
			names = append(names, spec.Name.Name+"."+name.Name+" "+types.ExprString(field.Type))
		}
	}
	return names
}
