package design

import (
	"math"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/compute"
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

func indicator(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

// evaluate gives a variable's value for every row, and the rows where it is missing because it is not
// finite. For poly() and text() the value is the first argument.
func (c columns) evaluate(e *formula.Expr) (value *table.Column, undefined []int, err error) {
	if e.Kind == formula.Column {
		return c[e.Name], nil, nil
	}
	if e.Calls("text") {
		return c.evaluate(e.Args[0])
	}
	name := e.String()
	if e.Calls("poly") {
		e = e.Args[0]
	}
	result, err := compute.Evaluate(e, compute.Source{Rows: c[e.Columns()[0]].Len(), Columns: c})
	if err != nil {
		return nil, nil, err
	}
	if result.Column.Name = name; result.Column.Type == table.Date {
		result.Column.Type = table.Number
	}
	return result.Column, result.Undefined, nil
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
