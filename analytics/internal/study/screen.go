package study

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// mostNotes bounds the columns that are named: one cause often shows in many.
const mostNotes = 10

// enoughRows is the size of the sample in which a near-perfect fit is looked for.
const enoughRows = 5000

// Data warns of predictors that give the outcome away or separate its classes. It tests one
// predictor at a time, in a pass or two over the data.
func Data(ctx context.Context, d *learn.Data, des *design.Design, formulaText string) ([]report.Note, error) {
	sample, found := stats.Stratified(d.X.Rows, enoughRows), make([][]report.Note, len(d.X.Features))
	err := task.For(ctx, len(found), func(_, j int) error {
		if d.X.Features[j].Text != nil {
			return nil
		}
		found[j] = slices.Concat(leak(d, &d.X.Features[j], sample), separation(d, &d.X.Features[j]))
		return nil
	})
	var notes []report.Note
	seen := map[string]bool{}
	for j, f := range d.X.Features {
		sources := des.Sources(f.Term)
		if len(sources) == 0 || seen[sources[0]] || len(notes) >= mostNotes {
			continue
		}
		for _, note := range found[j] {
			note.Column, seen[sources[0]] = sources[0], true
			if len(des.Fields()) > 1 {
				note = note.WithRemedy("Leave out "+sources[0], "formula", des.Without(formulaText, sources[0]))
			}
			notes = append(notes, note.Warn())
		}
	}
	return notes, err
}
