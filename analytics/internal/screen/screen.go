// Package screen looks for what would make an estimate of error misleading, before any fit.
package screen

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/internal/stats"
)

// mostNotes bounds the columns that are named: one cause often shows in many.
const mostNotes = 10

// enoughRows measures a near-perfect fit.
const enoughRows = 5000

// Data warns of predictors that give the outcome away or separate its classes, and of repeated
// rows. It judges one predictor at a time, in a pass or two over the data.
func Data(d *learn.Data, des *design.Design, formulaText string) []report.Note {
	var notes []report.Note
	sample := stats.Spread(d.X.Rows, enoughRows)
	seen := map[string]bool{}
	for j := range d.X.Features {
		f := &d.X.Features[j]
		sources := des.Sources(f.Term)
		if len(sources) == 0 || seen[sources[0]] || len(notes) >= mostNotes {
			continue
		}
		found := slices.Concat(leak(d, f, sample), separation(d, f))
		for _, note := range found {
			note.Column, seen[sources[0]] = sources[0], true
			if len(des.Fields()) > 1 {
				note = note.WithRemedy("Leave out "+sources[0], "formula", des.Without(formulaText, sources[0]))
			}
			notes = append(notes, note.Warn())
		}
	}
	return append(notes, duplicates(d)...)
}
