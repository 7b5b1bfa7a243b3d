package table

import (
	"math/rand/v2"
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
}

// Describe makes the field of a training column.
func Describe(c *Column) Field {
	f := Field{Name: c.Name, Type: c.Type, Levels: c.Levels, DateOrder: c.DateOrder}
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
	typical := lowerMedian(stats.Present(c.Numbers))
	f.Typical = (&Column{Type: c.Type, Numbers: []float64{typical}}).Label(0)
	return f
}

// lowerMedian is Hoare's selection, in linear expected time. It reorders xs.
func lowerMedian(xs []float64) float64 {
	k := (len(xs) - 1) / 2
	for len(xs) > 1 {
		pivot, i, j := xs[rand.IntN(len(xs))], 0, len(xs)-1
		for i <= j {
			for xs[i] < pivot {
				i++
			}
			for xs[j] > pivot {
				j--
			}
			if i <= j {
				xs[i], xs[j] = xs[j], xs[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case k <= j:
			xs = xs[:j+1]
		case k >= i:
			xs, k = xs[i:], k-i
		default:
			return pivot
		}
	}
	return xs[0]
}
