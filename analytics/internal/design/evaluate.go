package design

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// columns finds a table's columns by name, quickly however wide it is.
type columns map[string]*table.Column

func index(t *table.Table) columns {
	c := make(columns, len(t.Columns))
	for _, column := range t.Columns {
		c[column.Name] = column
	}
	return c
}

var functions = map[string]func(float64) float64{
	"log": math.Log, "log2": math.Log2, "log10": math.Log10, "log1p": math.Log1p,
	"sqrt": math.Sqrt, "exp": math.Exp, "abs": math.Abs, "sin": math.Sin, "cos": math.Cos,
	"-":    func(x float64) float64 { return -x },
	"year": func(days float64) float64 { return float64(table.Time(days).Year()) },
}

var operators = map[string]func(a, b float64) float64{
	"+":  func(a, b float64) float64 { return a + b },
	"-":  func(a, b float64) float64 { return a - b },
	"*":  func(a, b float64) float64 { return a * b },
	"/":  func(a, b float64) float64 { return a / b },
	"^":  math.Pow,
	"<":  func(a, b float64) float64 { return indicator(a < b) },
	"<=": func(a, b float64) float64 { return indicator(a <= b) },
	">":  func(a, b float64) float64 { return indicator(a > b) },
	">=": func(a, b float64) float64 { return indicator(a >= b) },
	"==": func(a, b float64) float64 { return indicator(a == b) },
	"!=": func(a, b float64) float64 { return indicator(a != b) },
}

func indicator(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

// evaluation computes one variable. A value that is not finite becomes a missing value, and its row is kept.
type evaluation struct {
	columns   columns
	rows      int
	undefined []int
}

// evaluate gives a variable's value for every row, and the rows where it has none although no
// cell was a missing value. For poly() the value is its first argument.
func (c columns) evaluate(e *formula.Expr) (value *table.Column, undefined []int, err error) {
	if e.Kind == formula.Column {
		return c[e.Name], nil, nil
	}
	v := &evaluation{columns: c, rows: c[e.Columns()[0]].Len()}
	if value, err = v.column(e); err != nil {
		return nil, nil, err
	}
	value.Name = e.String()
	slices.Sort(v.undefined)
	return value, slices.Compact(v.undefined), nil
}

// training evaluates e on training rows, where an undefined value such as log(0) is an error.
func (c columns) training(e *formula.Expr) (*table.Column, error) {
	value, undefined, err := c.evaluate(e)
	if err != nil || len(undefined) == 0 {
		return value, err
	}
	source := c[e.Columns()[0]]
	return nil, fault.Invalidf("%s has no finite value in %s, the first where %q is %s. Change the term, as with log(x + 1) for a column with zeros, or remove those rows.",
		e, report.Count(len(undefined), "row"), source.Name, source.Label(undefined[0]))
}

func (v *evaluation) column(e *formula.Expr) (*table.Column, error) {
	if e.Kind == formula.Call {
		arg := e.Args[0]
		if part, is := calendar[e.Name]; is {
			dates, err := v.dates(e)
			return part.of(dates), err
		}
		if e.Name == "factor" && arg.Kind == formula.Column {
			return v.columns[arg.Name].AsCategory(), nil
		}
	}
	values, err := v.numbers(e)
	if err != nil {
		return nil, err
	}
	c := table.NewNumbers("", values)
	switch {
	case e.Name == "is.na", e.Compares(), e.Name == "factor" && e.Args[0].Compares():
		return CategoryOf(values, []string{"FALSE", "TRUE"}, func(x float64) int { return int(x) }), nil
	case e.Name == "factor":
		return c.AsCategory(), nil
	}
	return c, nil
}

// CategoryOf makes an unnamed category from numbers, with a missing value for each NaN.
func CategoryOf(values []float64, levels []string, code func(float64) int) *table.Column {
	c := &table.Column{Type: table.Category, Levels: levels, Codes: make([]int32, len(values))}
	for i, x := range values {
		if c.Codes[i] = -1; !math.IsNaN(x) {
			c.Codes[i] = int32(code(x))
		}
	}
	return c
}

func (v *evaluation) dates(call *formula.Expr) ([]float64, error) {
	c := v.columns[call.Args[0].Name]
	if c.Type != table.Date {
		return nil, fault.Invalidf("%s() needs a date, and %q is a %s column.", call.Name, c.Name, c.Type)
	}
	return c.Numbers, nil
}

// numbers gives a slice that the caller may change.
func (v *evaluation) numbers(e *formula.Expr) ([]float64, error) {
	switch {
	case e.Kind == formula.Number:
		return slices.Repeat([]float64{e.Value}, v.rows), nil
	case e.Kind == formula.Column:
		c := v.columns[e.Name]
		if c.Labelled() {
			return nil, fault.Invalidf("%q holds labels, not numbers, so it cannot be used in arithmetic. Use it as it is, or change its type.", c.Name)
		}
		return slices.Clone(c.Numbers), nil
	case e.Name == "is.na":
		values, c := make([]float64, v.rows), v.columns[e.Args[0].Name]
		for i := range values {
			values[i] = indicator(c.Missing(i))
		}
		return values, nil
	case e.Name == "year":
		if _, err := v.dates(e); err != nil {
			return nil, err
		}
	}
	values, err := v.numbers(e.Args[0])
	if err != nil {
		return nil, err
	}
	if e.Kind == formula.Binary {
		return values, v.operate(e, values)
	}
	if f := functions[e.Name]; f != nil {
		for i, x := range values {
			if !math.IsNaN(x) {
				values[i] = v.finite(i, f(x))
			}
		}
	}
	return values, nil
}

func (v *evaluation) operate(e *formula.Expr, left []float64) error {
	right, err := v.numbers(e.Args[1])
	operator := operators[e.Name]
	for i, b := range right {
		if math.IsNaN(left[i]) || math.IsNaN(b) {
			left[i] = math.NaN()
		} else {
			left[i] = v.finite(i, operator(left[i], b))
		}
	}
	return err
}

func (v *evaluation) finite(row int, x float64) float64 {
	if report.Num(x).Defined() {
		return x
	}
	v.undefined = append(v.undefined, row)
	return math.NaN()
}
