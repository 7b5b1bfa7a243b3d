package dbr

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Predict implements [analysis.Model]. The interval is of the answer. Worded answers are given by
// their scores, except that "point" and "sample" give the words.
func (m *model) Predict(ctx context.Context, rows *table.Table, options analysis.PredictOptions) (*table.Table, error) {
	x, notes, err := m.read(ctx, rows)
	if err != nil {
		return nil, err
	}
	var more []string
	switch options.Type {
	case "prob":
		for _, label := range m.Scale.labels() {
			more = append(more, "prob_"+label)
		}
	case "sample":
		more = bayes.DrawNames(bayes.AnswerDraws)
	}
	answer := bayes.NewAnswer(rows.Rows(), more...)
	answer.Notes = notes
	alike := gatherByNumber(stats.Sequence(rows.Rows()), rows.Rows())
	if m.Groupings == nil {
		numbers, firsts, err := distinct(ctx, slices.Concat(x.x, x.w), nil)
		if err != nil {
			return nil, err
		}
		alike = gatherByNumber(numbers, len(firsts))
	} else {
		if x.effects, err = mixed.NewEffects(ctx, m.Groupings, m.few.groups, rows, m.Seed); err != nil {
			return nil, err
		}
		for row, note := range x.effects.Notes {
			notes[row] = bayes.JoinNotes(notes[row], note)
		}
	}
	err = task.For(ctx, len(alike), func(_, i int) error { return m.predictAlike(ctx, answer, x, alike[i], options) })
	if err != nil {
		return nil, err
	}
	out := answer.Table()
	if m.Scale.Words != nil && (options.Type == "point" || options.Type == "sample") {
		for i, column := range out.Columns {
			out.Columns[i] = m.Scale.inWords(column)
		}
	}
	return out, nil
}

// predictAlike answers rows that have the same predictors.
func (m *model) predictAlike(ctx context.Context, answer *bayes.Answer, x predictors, rows []int, options analysis.PredictOptions) error {
	var byDraw [][]float64
	probabilities, _ := m.few.predictRow(x, rows[0], func(_ int, own []float64) {
		if options.Type == "sample" {
			byDraw = append(byDraw, slices.Clone(own))
		}
	})
	values := m.Scale.Values
	mean := vec.Dot(probabilities, values)
	limits := stats.Gather(values, []int{quantile(probabilities, (1-options.Level)/2), quantile(probabilities, (1+options.Level)/2)})
	for _, row := range rows {
		answer.Prediction[row], answer.Lower[row], answer.Upper[row] = mean, limits[0], limits[1]
		switch options.Type {
		case "point":
			answer.Prediction[row] = values[m.Scale.nearest(mean)]
		case "prob":
			for k, column := range answer.More {
				column.Numbers[row] = probabilities[k]
			}
		case "sample":
			if err := ctx.Err(); err != nil {
				return err
			}
			rng := bayes.RowNoise(m.Seed, row, mean)
			for s, column := range answer.More {
				column.Numbers[row] = values[quantile(byDraw[s%len(byDraw)], rng.Float64())]
			}
			answer.Prediction[row] = answer.More[0].Numbers[row]
		}
	}
	return nil
}

func (l ratingScale) inWords(column *table.Column) *table.Column {
	if column.Labelled() {
		return column
	}
	out := &table.Column{Name: column.Name, Type: table.Category, Levels: l.Words}
	for _, score := range column.Numbers {
		out.Codes = append(out.Codes, int32(l.nearest(score)))
	}
	return out
}
