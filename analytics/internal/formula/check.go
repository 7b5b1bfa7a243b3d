package formula

import (
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
)

const maxDegree = 20

var (
	// arithmetic functions turn one number into another.
	arithmetic = []string{"I", "log", "log2", "log10", "log1p", "sqrt", "exp", "abs", "sin", "cos"}
	// ofColumn functions take a column as it stands.
	ofColumn = []string{"is.na", "year", "month", "weekday", "hour"}
	// outermost functions give a category or several columns, so no arithmetic can follow.
	outermost = []string{"factor", "poly", "month", "weekday", "hour"}
)

// checkTerms validates e outside any function, where operators combine terms.
func (f *Formula) checkTerms(e *Expr) error {
	switch {
	case e.Kind == Column, e.Kind == Call:
		return f.checkVariable(e)
	case e.Kind == Number && e.Value != 0 && e.Value != 1:
		return f.Errorf(e.At, "A number cannot be a term. Put arithmetic inside I(), as in I(x * 2), and a name that starts with a digit in backticks.")
	case e.Kind == Binary && e.Compares():
		return f.Errorf(e.At, "Put a comparison inside I(), as in I(x > 2).")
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
	return f.checkValue(e, true)
}

// checkValue validates e as a value for each row. whole is true if e is an entire variable.
func (f *Formula) checkValue(e *Expr, whole bool) error {
	args := e.Args
	switch {
	case e.Kind == Dot:
		return f.Errorf(e.At, "A . stands for many columns, so it cannot be used here. Name one column.")
	case e.Kind == Binary && (e.Name == ":" || e.Name == "%in%"):
		return f.Errorf(e.At, "%s joins terms and cannot be used in arithmetic. To multiply, write *.", e.Name)
	case e.Kind == Call:
		if err := f.checkCall(e, whole); err != nil {
			return err
		}
		args = args[:1]
	}
	for _, arg := range args {
		if err := f.checkValue(arg, false); err != nil {
			return err
		}
	}
	return nil
}

func (f *Formula) checkCall(e *Expr, whole bool) error {
	known := slices.Concat(arithmetic, ofColumn, []string{"factor", "poly"})
	switch {
	case !slices.Contains(known, e.Name):
		return f.Errorf(e.At, "There is no function %q.%s Formulas have %s; a column's name with brackets needs backticks.",
			e.Name, fault.Suggest(e.Name, known), strings.Join(known, ", "))
	case !whole && slices.Contains(outermost, e.Name):
		return f.Errorf(e.At, "%s() does not give one number, so it cannot be used inside arithmetic or another function.", e.Name)
	case e.Name == "poly":
		if degree, _ := e.Polynomial(); degree == 0 {
			return f.Errorf(e.At, "Write poly(x, 2) or poly(x, 2, raw = TRUE), with a degree from 1 to %d.", maxDegree)
		}
	case len(e.Args) != 1 || e.Args[0].Key != "":
		return f.Errorf(e.At, "%s() takes one value, as in %[1]s(x).", e.Name)
	case slices.Contains(ofColumn, e.Name) && e.Args[0].Kind != Column:
		return f.Errorf(e.At, "%s() takes the name of a column.", e.Name)
	}
	return nil
}

// Polynomial reads the arguments of poly(). The degree is 0 for anything else.
func (e *Expr) Polynomial() (degree int, raw bool) {
	if e.Kind != Call || e.Name != "poly" || e.Args[0].Key != "" {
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
