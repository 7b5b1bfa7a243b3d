// Package compute gives the values of a [formula.Expr] on a table's columns, a whole column at a time.
// Missing values follow R: an operation on one gives one, except where the answer does not depend on it.
package compute

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/table"
)

// Source is the rows that an expression is computed for.
type Source struct {
	Rows int
	// Columns must hold every column that the expression reads outside a summary function.
	Columns map[string]*table.Column
	// Summary, where the rows are groups, answers a call of a summary function.
	Summary func(call *formula.Expr) (*table.Column, error)
	// Cancelled, if set, is asked before each operation. It is a context's Err.
	Cancelled func() error
}

// Result is an expression's value for each row.
type Result struct {
	// Column has no name. A condition is a category of FALSE and TRUE.
	Column *table.Column
	// Undefined lists the rows that are missing because their value is not finite, as log(0) is, or because
	// a label could not be converted.
	Undefined []int
	// Absent lists the labels that were compared with a column that does not have them.
	Absent []Absent
}

// Absent is a label that a comparison can never match.
type Absent struct {
	Label string
	In    *formula.Expr
	// Levels is the labels that it could have matched.
	Levels []string
}

// Evaluate computes an expression that package formula has checked. On no rows it costs nothing, and
// still gives the type and any error.
func Evaluate(e *formula.Expr, source Source) (Result, error) {
	ev := &evaluator{Source: source}
	v, err := ev.value(e)
	if err != nil {
		return Result{}, err
	}
	c := v.column(source.Rows)
	var undefined []int
	if v.owned || v.constant {
		for row, x := range c.Numbers {
			if math.IsInf(x, 0) {
				c.Numbers[row] = math.NaN()
				undefined = append(undefined, row)
			}
		}
	}
	for row, invalid := range ev.invalid {
		if invalid && c.Missing(row) {
			undefined = append(undefined, row)
		}
	}
	slices.Sort(undefined)
	return Result{Column: c, Undefined: slices.Compact(undefined), Absent: ev.absent}, nil
}

// Condition computes an expression that is true or false. Each row gets 1, 0, or -1 for missing.
func Condition(e *formula.Expr, source Source) ([]int8, []Absent, error) {
	ev := &evaluator{Source: source}
	v, err := ev.value(e)
	if err != nil {
		return nil, nil, err
	}
	if v.kind == number && e.Kind != formula.Column {
		return nil, nil, fault.Invalidf("%s gives a number, and a condition must be true or false. Compare it with something, as in %[1]s > 0.", e)
	}
	if v, err = v.asLogical(e); err != nil {
		return nil, nil, err
	}
	return spread(v.flags, v.constant, source.Rows), ev.absent, nil
}

// Numbers computes an expression as numbers, with 1 and 0 for a condition. The column has the type
// number or date.
func Numbers(e *formula.Expr, source Source) (*table.Column, error) {
	result, err := Evaluate(e, source)
	if err != nil {
		return nil, err
	}
	v, err := valueOf(result.Column).asNumber(e)
	if err != nil {
		return nil, err
	}
	return v.column(source.Rows), nil
}

type evaluator struct {
	Source
	invalid []bool // the rows where an operation on present values had no answer; nil until one does
	absent  []Absent
}

// markInvalid records that an operation had no answer at index i of a value that may be constant.
func (ev *evaluator) markInvalid(i int, constant bool) {
	if ev.invalid == nil {
		ev.invalid = make([]bool, ev.Rows)
	}
	if !constant {
		ev.invalid[i] = true
		return
	}
	for row := range ev.invalid {
		ev.invalid[row] = true
	}
}

// length is that of the result of an operation, which is constant if all its operands are.
func (ev *evaluator) length(operands ...*value) (n int, constant bool) {
	if slices.ContainsFunc(operands, func(v *value) bool { return !v.constant }) {
		return ev.Rows, false
	}
	return 1, true
}

func (ev *evaluator) value(e *formula.Expr) (*value, error) {
	if ev.Cancelled != nil {
		if err := ev.Cancelled(); err != nil {
			return nil, err
		}
	}
	switch e.Kind {
	case formula.Column:
		return valueOf(ev.Columns[e.Name]), nil
	case formula.Bracket:
		return ev.value(e.Args[0])
	case formula.Unary:
		if e.Name == "!" {
			return ev.not(e)
		}
		return ev.mathematical(e, e.Args[0])
	case formula.Binary:
		return ev.binary(e)
	case formula.Call:
		return ev.call(e)
	default:
		return literal(e), nil
	}
}

func (ev *evaluator) binary(e *formula.Expr) (*value, error) {
	switch e.Name {
	case "&", "&&", "|", "||":
		return ev.connect(e)
	case "<", "<=", ">", ">=", "==", "!=":
		return ev.compare(e)
	case "%in%":
		return ev.in(e)
	}
	return ev.arithmetic(e)
}

func (ev *evaluator) call(e *formula.Expr) (*value, error) {
	if e.Summarises() {
		c, err := ev.Summary(e)
		if err != nil {
			return nil, err
		}
		return valueOf(c), nil
	}
	switch e.Name {
	case "I":
		v, err := ev.value(e.Args[0])
		if err == nil && v.kind == date { // I(d) is the date as a count of days
			v.kind = number
		}
		return v, err
	case "round":
		return ev.round(e)
	case "pmin", "pmax":
		return ev.extreme(e)
	case "pmean":
		return ev.rowMean(e)
	case "factor":
		return ev.factor(e)
	case "mapvalues":
		return ev.mapValues(e)
	case "cut":
		return ev.cut(e)
	case "ifelse":
		return ev.ifElse(e)
	case "coalesce":
		return ev.coalesce(e)
	case "is.na":
		return ev.isMissing(e.Args[0])
	case "as.character", "as.numeric", "as.Date":
		return ev.convert(e)
	case "year", "quarter", "month", "day", "weekday", "hour", "floor_date":
		return ev.datePart(e)
	case "difftime":
		return ev.dateDifference(e)
	case "paste", "paste0":
		return ev.paste(e)
	case "tolower", "toupper", "trimws", "substr", "gsub", "split_part":
		return ev.rewrite(e)
	case "nchar", "startsWith", "endsWith", "grepl", "has_part":
		return ev.inspect(e)
	}
	return ev.mathematical(e, e.Args[0])
}

// numbers computes an operand that must be numbers or dates.
func (ev *evaluator) numbers(e *formula.Expr) (*value, error) {
	v, err := ev.value(e)
	if err != nil {
		return nil, err
	}
	return v.asNumber(e)
}

// constantOf reads a parameter that takes one value of the given kind.
func constantOf(call *formula.Expr, parameter string, kind formula.Kind) (*formula.Expr, error) {
	values, _ := call.Arg(parameter).Constants()
	if len(values) == 1 && values[0].Kind == kind {
		return values[0], nil
	}
	want := "number"
	if kind == formula.Label {
		want = "label in quotes"
	}
	return nil, fault.Invalidf("The %s of %s() must be one %s.", parameter, call.Name, want)
}
