package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

const maxDegree = 20

// checkTerms validates e outside any function, where operators combine terms.
func (f *Formula) checkTerms(e *Expr) error {
	switch {
	case e.Kind == Column, e.Kind == Call:
		return f.checkVariable(e)
	case e.Kind == Number && e.Value != 0 && e.Value != 1:
		return f.Errorf(e.At, "A number cannot be a term. Put arithmetic inside I(), as in I(x * 2), and a name that starts with a digit in backticks.")
	case e.Kind == Label:
		return f.Errorf(e.At, "Quotes are for labels. Put a column's name in backticks, as in `my column`.")
	case e.Kind == Binary && precedence(e.Name) == either:
		return f.Errorf(e.At, "A | gives each group its own effects, which only an analysis of the kind hbglm does. Use that, or add the group with +.")
	case e.Kind == Binary && precedence(e.Name) <= comparing, e.Kind == Unary && e.Name == "!":
		return f.Errorf(e.At, "Put a comparison inside I(), as in I(x > 2).")
	case e.Kind == Binary && (e.Name == "%%" || e.Name == "%/%"):
		return f.Errorf(e.At, "Put arithmetic inside I(), as in I(%s).", e)
	case e.Kind == Binary && e.Name == "^":
		if !isWhole(e.Args[1], 1, maxDegree) {
			return f.Errorf(e.At, "A ^ between terms takes a whole number from 1 to %d, the highest order of interaction. For a power, write I(x^2).", maxDegree)
		}
		return f.checkTerms(e.Args[0])
	}
	for _, arg := range e.Args {
		if err := f.checkTerms(arg); err != nil {
			return err
		}
	}
	return nil
}

func (f *Formula) checkVariable(e *Expr) error {
	if len(e.Columns()) == 0 {
		return f.Errorf(e.At, "This must name a column.")
	}
	if e.Kind == Call && lookUp(e.Name).Role == TermFunction {
		return f.checkCall(e, inRow)
	}
	return f.checkValue(e, inRow)
}

// scope is what an expression gives a value for.
type scope int

const (
	inRow     scope = iota // each row
	inSummary              // each group of rows, so a column must be inside a summary function
)

// checkValue validates e as a value for each row, or for each group.
func (f *Formula) checkValue(e *Expr, where scope) error {
	switch {
	case e.Kind == Dot:
		return f.Errorf(e.At, "A . stands for many columns, so it cannot be used here. Name one column.")
	case e.Kind == Column && where == inSummary:
		return f.Errorf(e.At, "%q has many values in a group. Say how to sum them up, as in sum(%s) or first(%[2]s).", e.Name, e)
	case e.Kind == Binary && e.Name == ":":
		return f.Errorf(e.At, "A : joins terms and cannot be used in arithmetic. To multiply, write *, and to list values, c(1, 2, 3).")
	case e.Kind == Binary && e.Name == "%in%":
		if _, ok := e.Args[1].Constants(); !ok {
			return f.Errorf(e.Args[1].At, `Follow %%in%% with a list of values, as in region %%in%% c("North", "South").`)
		}
		return f.checkValue(e.Args[0], where)
	case e.Kind == Call:
		if err := f.checkPlace(e, where); err != nil {
			return err
		}
		return f.checkCall(e, where)
	}
	for _, arg := range e.Args {
		if err := f.checkValue(arg, where); err != nil {
			return err
		}
	}
	return nil
}

// checkPlace refuses a function that does not exist, or that has no meaning inside a value.
func (f *Formula) checkPlace(e *Expr, where scope) error {
	switch function := lookUp(e.Name); {
	case e.Name == "c":
		return f.Errorf(e.At, "c() lists values, and belongs after %%in%% or inside cut().")
	case function.Name == "":
		return f.unknownFunction(e, where)
	case function.Role == TermFunction:
		return f.Errorf(e.At, "%s() makes several predictors and does not give one number, so it must be a term of its own in a model's formula.", e.Name)
	case function.Role == SummaryFunction && where == inRow:
		return f.Errorf(e.At, "%s() sums up many rows, so it belongs in a summarise step, and not inside another summary. To compare values within a row, use pmin() or pmax().", e.Name)
	}
	return nil
}

// unknownFunction lists the functions that exist. It suggests one only for a slip of the keys.
func (f *Formula) unknownFunction(e *Expr, where scope) error {
	var known []string
	hint := ""
	for _, function := range functions {
		if function.Role == SummaryFunction && where == inRow || function.Role == TermFunction && f.standalone {
			continue
		}
		known = append(known, function.Name)
		if sameLetters(function.Name, e.Name) || slices.Contains(strings.Fields(function.aliases), strings.ToLower(e.Name)) {
			hint = fmt.Sprintf(" Did you mean %q?", function.Name)
		}
	}
	return f.Errorf(e.At, "There is no function %q.%s The functions are %s. A column's name with brackets needs backticks.",
		e.Name, hint, strings.Join(known, ", "))
}

// sameLetters reports whether two names differ only in case and the order of their letters.
func sameLetters(a, b string) bool {
	sorted := func(name string) []rune { return slices.Sorted(slices.Values([]rune(strings.ToLower(name)))) }
	return slices.Equal(sorted(a), sorted(b))
}

// checkCall validates the arguments of a function that exists.
func (f *Formula) checkCall(e *Expr, where scope) error {
	function := lookUp(e.Name)
	if function.Role == SummaryFunction {
		where = inRow
	}
	if e.Name == "poly" {
		if degree, _ := e.Polynomial(); degree == 0 {
			return f.Errorf(e.At, "Write poly(x, 2) or poly(x, 2, raw = TRUE), with a degree from 1 to %d.", maxDegree)
		}
		return f.checkValue(e.Args[0], where)
	}
	names, ok := function.match(e.Args)
	switch {
	case !ok && len(function.params) == 1 && function.params[0].name == "x":
		return f.Errorf(e.At, "%s() takes one value, as in %s.", e.Name, function.Usage)
	case !ok:
		return f.Errorf(e.At, "%s() does not take these values. Write it as in %s.", e.Name, function.Usage)
	}
	for i, arg := range e.Args {
		if !function.param(names[i]).constant {
			if err := f.checkValue(arg, where); err != nil {
				return err
			}
		} else if _, ok := arg.Constants(); !ok {
			return f.Errorf(arg.At, "The %s of %s() must be written out, as in %s.", names[i], e.Name, function.Usage)
		}
	}
	return nil
}

// Polynomial reads the arguments of poly(). The degree is 0 for anything else.
func (e *Expr) Polynomial() (degree int, raw bool) {
	if e.Kind != Call || e.Name != "poly" || len(e.Args) == 0 || e.Args[0].Key != "" {
		return 0, false
	}
	for _, arg := range e.Args[1:] {
		switch {
		case arg.Key == "raw" && isWhole(arg, 0, 1):
			raw = arg.Value == 1
		case (arg.Key == "" || arg.Key == "degree") && degree == 0 && isWhole(arg, 1, maxDegree):
			degree = int(arg.Value)
		default:
			return 0, false
		}
	}
	return degree, raw
}

func isWhole(e *Expr, least, most float64) bool {
	return e.Kind == Number && e.Value == math.Floor(e.Value) && e.Value >= least && e.Value <= most
}
