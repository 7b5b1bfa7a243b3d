// Package table reads the files that people have into one immutable, column-major table, and
// writes tables back.
package table

import (
	"math"

	"github.com/foldwise/foldwise/analytics/fault"
)

// Type is what a column holds.
type Type string

// The column types.
const (
	Number   Type = "number"
	Category Type = "category"
	Date     Type = "date"
	Text     Type = "text"
)

// Column is one named column. Nothing changes it once it is made, so tables share columns.
type Column struct {
	Name string
	Type Type
	// Numbers holds a number column, or a date column as days since 1970-01-01 with the time of
	// day as the fraction. A missing value is NaN.
	Numbers []float64
	// Codes holds a category or text column as indices into Levels. A missing value is -1.
	Codes  []int32
	Levels []string
	// DateOrder is dmy, mdy or ymd for a date column whose file wrote them in figures alone.
	DateOrder string
	// Unit is what a number column's file wrote beside each number: %, a currency, a word such as
	// mm, or h:mm or m:ss for times. It is empty for bare numbers.
	Unit string
}

// Labelled reports whether the column is held in Codes and Levels.
func (c *Column) Labelled() bool { return c.Type == Category || c.Type == Text }

// Len is the number of rows.
func (c *Column) Len() int {
	if c.Labelled() {
		return len(c.Codes)
	}
	return len(c.Numbers)
}

// Missing reports whether a row's value is missing.
func (c *Column) Missing(row int) bool {
	if c.Labelled() {
		return c.Codes[row] < 0
	}
	return math.IsNaN(c.Numbers[row])
}

// Take copies the given rows, which may repeat. It keeps every level.
func (c *Column) Take(rows []int) *Column {
	out := &Column{Name: c.Name, Type: c.Type, Levels: c.Levels, DateOrder: c.DateOrder, Unit: c.Unit}
	if c.Labelled() {
		out.Codes = gather(c.Codes, rows)
	} else {
		out.Numbers = gather(c.Numbers, rows)
	}
	return out
}

func gather[T any](values []T, rows []int) []T {
	out := make([]T, len(rows))
	for i, row := range rows {
		out[i] = values[row]
	}
	return out
}

// Table is columns of equal length with distinct names.
type Table struct {
	Columns []*Column
}

// Rows is the number of rows.
func (t *Table) Rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return t.Columns[0].Len()
}

// Names lists the columns' names in order.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names
}

// Column finds a column by its exact name. The error suggests the nearest name.
func (t *Table) Column(name string) (*Column, error) {
	for _, c := range t.Columns {
		if c.Name == name {
			return c, nil
		}
	}
	return nil, noColumn(name, t.Names())
}

func noColumn(name string, names []string) error {
	hint := fault.Suggest(name, names)
	if hint == "" {
		hint = " Check the name against the table's header."
	}
	return fault.Invalidf("The table has no column named %q.%s", name, hint)
}

// Take copies the given rows, which may repeat.
func (t *Table) Take(rows []int) *Table {
	out := &Table{Columns: make([]*Column, len(t.Columns))}
	for i, c := range t.Columns {
		out.Columns[i] = c.Take(rows)
	}
	return out
}
