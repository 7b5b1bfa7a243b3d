package leaderboard

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

// HeldOut tabulates each model's predictions for the rows that it did not learn from, or gives nil
// where there are none. Of two classes it gives the event's probability alone. The input's own
// columns follow.
func (l *Leaderboard) HeldOut() *table.Table {
	s, resampled := l.evaluator.Study, l.Ranked[0].resampled.rows
	source, y := stats.Gather(s.Source, resampled), stats.Gather(s.Data.Y, resampled)
	if s.Holdout != nil {
		source, y = append(source, s.Holdout.Source...), append(y, s.Holdout.Data.Y...)
	}
	if len(y) == 0 {
		return nil
	}
	names := design.Names{}
	outcome := table.NewNumbers(names.Unique(s.Outcome), y)
	row := table.NewNumbers(names.Unique("row"), make([]float64, len(y)))
	part := &table.Column{Name: names.Unique("held_out_in"), Type: table.Category, Levels: []string{"resamples", "holdout"}, Codes: make([]int32, len(y))}
	for i := range y {
		if row.Numbers[i] = float64(source[i] + 1); i >= len(resampled) {
			part.Codes[i] = 1
		}
	}
	if s.Classes != nil {
		outcome = &table.Column{Name: outcome.Name, Type: table.Category, Levels: s.Classes}
		for _, class := range y {
			outcome.Codes = append(outcome.Codes, int32(class))
		}
	}

	columns := []*table.Column{row, part, outcome}
	for _, f := range l.contenders() {
		for k := range s.Data.Shape().Width() {
			name := f.Card.Name
			if len(s.Classes) == 2 && k != s.Data.Positive {
				continue
			} else if s.Classes != nil {
				name += "_prob_" + s.Classes[k]
			}
			columns = append(columns, table.NewNumbers(names.Unique(name), f.heldOutColumn(k)))
		}
	}
	if s.Splits.Count() > 0 {
		fold, first := table.NewNumbers(names.Unique("fold"), slices.Repeat([]float64{math.NaN()}, len(y))), l.evaluator.Problem.FirstSplits()
		for i, row := range resampled {
			fold.Numbers[i] = float64(first[row] + 1)
		}
		columns = append(columns, fold)
	}
	for _, input := range s.Input.Columns {
		if input.Name != s.Outcome {
			c := *input
			c.Numbers, c.Codes = stats.Share(c.Numbers, source), stats.Share(c.Codes, source)
			if names[c.Name] > 0 { // as in a file of predictions, it is the input that is renamed
				c.Name += "_input"
			}
			c.Name = names.Unique(c.Name)
			columns = append(columns, &c)
		}
	}
	return &table.Table{Columns: columns}
}

func (f *FinalFit) heldOutColumn(k int) (values []float64) {
	for _, p := range []learn.Predictions{f.resampled.predictions, f.holdout.predictions} {
		values = slices.Grow(values, p.Rows())
		for i := range p.Rows() {
			values = append(values, p.Row(i)[k])
		}
	}
	return values
}
