package monitor

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

// Tally counts new rows in a reference's bins. It survives JSON, and its size does not grow with the rows.
type Tally struct {
	Rows int     `json:"rows"`
	Bins [][]int `json:"bins"`
	// Answered counts the predictions that Sum adds up.
	Answered int     `json:"answered"`
	Sum      float64 `json:"sum"`
}

// Add joins another tally of the same reference to t, which may be empty.
func (t *Tally) Add(other Tally) {
	t.Rows += other.Rows
	t.Answered += other.Answered
	t.Sum += other.Sum
	for j, counts := range other.Bins {
		if j == len(t.Bins) {
			t.Bins = append(t.Bins, make([]int, len(counts)))
		}
		for bin := range min(len(counts), len(t.Bins[j])) {
			t.Bins[j][bin] += counts[bin]
		}
	}
}

// Watch gives a model that predicts as m does, and counts every row that it answers in t. Unlike most models, it is
// for one caller at a time.
func (r *Reference) Watch(m analysis.Model, t *Tally) analysis.Model {
	return &watched{Model: m, reference: r, tally: t}
}

type watched struct {
	analysis.Model
	reference *Reference
	tally     *Tally
}

func (w *watched) Predict(ctx context.Context, rows *table.Table, options analysis.PredictOptions) (*table.Table, error) {
	answers, err := w.Model.Predict(ctx, rows, options)
	if err != nil {
		return nil, err
	}
	info, block := w.Info(), Tally{Rows: rows.Rows()}
	j := 0 // the reference's columns are some of the fields, in their order
	for _, d := range w.reference.Columns {
		counts := make([]int, d.bins())
		if skipped := slices.IndexFunc(info.Fields[j:], func(f table.Field) bool { return f.Name == d.Name }); skipped >= 0 {
			if j += skipped; rows.Columns[j].Labelled() == d.Labelled {
				d.count(rows.Columns[j], len(info.Fields[j].Levels), counts)
			}
		}
		block.Bins = append(block.Bins, counts)
	}
	// The reference has the answers of the default model alone.
	if (len(info.Models) == 0 || options.Model == info.Models[0]) && (len(info.Types) == 0 || options.Type == info.Types[0]) {
		for _, answer := range watchedAnswer(info, answers) {
			if !math.IsNaN(answer) && !math.IsInf(answer, 0) {
				block.Answered++
				block.Sum += answer
			}
		}
	}
	w.tally.Add(block)
	return answers, nil
}
