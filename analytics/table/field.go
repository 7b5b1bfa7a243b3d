package table

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// Override changes how one column is understood.
type Override struct {
	Type   Type     `json:"type,omitempty" enum:"number,category,date,text" doc:"Treat the column as this type."`
	Levels []string `json:"levels,omitempty" doc:"The order of a category's levels. The first is the baseline."`
}

// Field is what a model remembers of a training column, so that new rows are read the same way,
// a form can ask for a value, and a row outside the training data can be told.
type Field struct {
	Name   string   `json:"name"`
	Type   Type     `json:"type"`
	Levels []string `json:"levels,omitempty"`
	// Min and Max bound a number or a date as it was seen.
	Min float64 `json:"min"`
	Max float64 `json:"max"`
	// Typical is the median or the commonest level, as [Column.Label] writes it.
	Typical string `json:"typical"`
	// DateOrder is the training column's. It settles new dates that fit more than one order.
	DateOrder string `json:"date_order,omitempty"`
	// Unit is the training column's. A new value in another unit gets a note.
	Unit string `json:"unit,omitempty"`
}

// Describe makes the field of a training column.
func Describe(c *Column) Field {
	f := Field{Name: c.Name, Type: c.Type, Levels: c.Levels, DateOrder: c.DateOrder, Unit: c.Unit}
	if c.Labelled() {
		if counts, missing := levelCounts(c); missing < c.Len() {
			f.Typical = c.Levels[slices.Index(counts, slices.Max(counts))]
		}
		return f
	}
	low, high, missing := extent(c.Numbers)
	if missing == c.Len() {
		return f
	}
	f.Min, f.Max = low, high
	// The lower median is a value that was seen, so a count stays whole and a flag 0 or 1.
	present := stats.Present(c.Numbers)
	typical := stats.Nth(present, (len(present)-1)/2)
	f.Typical = (&Column{Type: c.Type, Numbers: []float64{typical}}).Label(0)
	return f
}
