package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/report"
)

// Weights gives each row's weight, which a Bayesian model takes as a count of rows. Survey weights
// are no counts, and their total would set the width of every interval; so where it is far from
// the number of rows, a note says so. It is a warning unless the weights could be counts.
func (r *Rows) Weights(name string) []float64 {
	const slack = 1.25
	weights := r.Numbers(name, 1)
	rows, total := float64(len(weights)), floats.Sum(weights)
	if total < slack*rows && total > rows/slack {
		return weights
	}
	width := "narrow"
	if total < rows {
		width = "wide"
	}
	note := report.Notef("weights_total", name,
		"The weights in %q add up to %s, so the %s count as that many. If they are survey weights and not counts, the intervals are too %s: divide them by their mean first.",
		name, report.Figure(total, 3), report.Count(len(weights), "row"), width)
	note.Warning = slices.ContainsFunc(weights, func(w float64) bool { return w != math.Floor(w) })
	r.Notes = append(r.Notes, note)
	return weights
}
