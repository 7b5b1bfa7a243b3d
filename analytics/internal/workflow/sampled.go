package workflow

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/shapley"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	mostBackgroundRows = 16
	// walkCells is about how many values are predicted to explain one row, which sets how many
	// background rows a wide table gets. batchCells is how many are predicted at once.
	walkCells  = 80_000
	batchCells = 2_000_000
	// MostSampledFields keeps one row's walks within a batch.
	MostSampledFields = 1000
)

// background is made-up rows against which contributions are sampled. It has, for each field, numbers
// or level indices at evenly spaced quantiles of the training rows. Each field is shuffled on its own,
// so no training row is stored.
type background []codec.Floats

func newBackground(fields []table.Field, training *table.Table) background {
	if len(fields) > MostSampledFields {
		return nil
	}
	rows := min(mostBackgroundRows, max(1, walkCells/(2*len(fields)*len(fields)+1)))
	sample, all := stats.Stratified(training.Rows(), 2000), make(background, len(fields))
	for j, field := range fields {
		column, err := training.Column(field.Name)
		if err != nil {
			return nil
		}
		values := fieldValues(field, column.Take(sample))
		slices.Sort(values)
		for _, place := range task.Rand(0, j).Perm(rows) {
			all[j] = append(all[j], values[(2*place+1)*len(values)/(2*rows)])
		}
	}
	return all
}

// fieldValues gives a column's numbers, or its indices into the field's levels, with NaN for any other.
func fieldValues(field table.Field, c *table.Column) []float64 {
	if !c.Labelled() {
		return c.Numbers
	}
	index := make(map[string]int, len(field.Levels))
	for i, level := range field.Levels {
		index[level] = i
	}
	values := slices.Repeat([]float64{math.NaN()}, c.Len())
	for row := range values {
		if i, known := index[c.Label(row)]; known && !c.Missing(row) {
			values[row] = float64(i)
		}
	}
	return values
}

// typicalBackground is the one row of typical values, for a model that was saved with no background.
func typicalBackground(fields []table.Field) (background, error) {
	record := map[string]string{}
	for _, field := range fields {
		record[field.Name] = field.Typical
	}
	typical, err := table.MatchRecords([]map[string]string{record}, fields, nil)
	if err != nil {
		return nil, err
	}
	all := make(background, len(fields))
	for j, field := range fields {
		all[j] = fieldValues(field, typical.Matched.Columns[j])
	}
	return all, nil
}

func (b background) valid(fields []table.Field) bool {
	return b == nil || len(b) == len(fields) && !slices.ContainsFunc(b, func(values codec.Floats) bool {
		return len(values) == 0 || len(values) > mostBackgroundRows || len(values) != len(b[0])
	})
}

// under puts a field's background values under the rows of a column.
func under(c *table.Column, field table.Field, values []float64) *table.Column {
	both := *c
	if !c.Labelled() {
		both.Numbers = slices.Concat(c.Numbers, values)
		return &both
	}
	both.Codes, both.Levels = slices.Clone(c.Codes), slices.Clone(c.Levels)
	for _, v := range values {
		code := -1
		if v >= 0 && v < float64(len(field.Levels)) {
			if code = slices.Index(both.Levels, field.Levels[int(v)]); code < 0 {
				code, both.Levels = len(both.Levels), append(both.Levels, field.Levels[int(v)])
			}
		}
		both.Codes = append(both.Codes, int32(code))
	}
	return &both
}

// sampledContributions estimates Shapley values by walks from each background row to the row itself
// (Štrumbelj and Kononenko 2014). The fields change one at a time, in a random order and then in its
// reverse, and each is given the change in the prediction that it makes. Every row has the same walks.
func (p *Predictor) sampledContributions(ctx context.Context, part *Fitted, rows *table.Table) (_ *shapley.Values, err error) {
	fields, starts := p.design.Fields(), p.background
	if len(fields) > MostSampledFields {
		return nil, fault.New(fault.TooLarge, "Reasons for %s must be sampled, which takes too long beyond %s. Choose a linear or a tree model, or use fewer columns.",
			part.Learner.Label, report.Count(MostSampledFields, "column"))
	}
	if starts == nil {
		if starts, err = typicalBackground(fields); err != nil {
			return nil, err
		}
	}
	n, steps, walks := rows.Rows(), len(fields)+1, 2*len(starts[0])
	// In walk w, field j has the row's value after step turns[w][j].
	turns, random := make([][]int, walks), task.Rand(0)
	for w := 0; w < walks; w += 2 {
		turns[w] = random.Perm(len(fields))
		for _, turn := range turns[w] {
			turns[w+1] = append(turns[w+1], len(fields)-1-turn)
		}
	}
	sources := make([]*table.Column, len(fields))
	for j, field := range fields {
		column, err := rows.Column(field.Name)
		if err != nil {
			return nil, err
		}
		sources[j] = under(column, field, starts[j])
	}

	values, batch := shapley.New(n, len(fields), p.width()), max(1, batchCells/(walks*steps*max(len(fields), p.width())))
	for first := 0; first < n; first += batch {
		count, mixed := min(batch, n-first), &table.Table{}
		pick := make([]int, count*walks*steps)
		for j, source := range sources {
			for at := range pick {
				row, w, step := at/(walks*steps), at/steps%walks, at%steps
				if pick[at] = n + w/2; step > turns[w][j] {
					pick[at] = first + row
				}
			}
			mixed.Columns = append(mixed.Columns, source.Take(pick))
		}
		x, _, err := p.design.Frame(ctx, mixed)
		if err != nil {
			return nil, err
		}
		predictions, err := part.Predict(ctx, x)
		if err != nil {
			return nil, err
		}
		for walk := range count * walks {
			row, start := first+walk/walks, walk*steps
			for k := range values.Base {
				if row == 0 {
					values.Base[k] += predictions.Row(start)[k] / float64(walks)
				}
				for j, turn := range turns[walk%walks] {
					values.Of(row, k)[j] += (predictions.Row(start + turn + 1)[k] - predictions.Row(start + turn)[k]) / float64(walks)
				}
			}
		}
	}
	return values, nil
}
