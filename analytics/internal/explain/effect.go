package explain

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	effectRows    = 80 // the sample over which predictions are averaged
	effectPoints  = 15
	effectClasses = 6
	gridSample    = 5000
)

// Effect traces the mean prediction along one column.
func Effect(ctx context.Context, s *study.Study, model Predictor, name string) (scorecard.Effect, error) {
	effect := scorecard.Effect{Column: name}
	column, err := s.Table.Column(name)
	if err != nil {
		return effect, err
	}
	at := effectGrid(column)
	for _, row := range at {
		if column.Type == table.Number {
			effect.Values = append(effect.Values, column.Numbers[row])
		} else {
			effect.Labels = append(effect.Labels, column.Label(row))
		}
	}
	predictions, perPoint, err := along(ctx, s, model, column, at)
	if err != nil {
		return effect, err
	}

	for k := range min(predictions.Width, effectClasses) {
		if len(s.Classes) == 2 && k != s.Data.Positive {
			continue
		}
		curve := summarise(predictions, k, perPoint)
		if s.Classes != nil {
			curve.Class = s.Classes[k]
		}
		effect.Curves = append(effect.Curves, curve)
	}
	return effect, nil
}

// along predicts a sample of rows with the column set to its value in each of the given rows in turn.
func along(ctx context.Context, s *study.Study, model Predictor, column *table.Column, at []int) (_ learn.Predictions, perPoint int, _ error) {
	background := stats.Sample(column.Len(), effectRows, task.Rand(s.Seed))
	var varied []int
	for _, row := range at {
		varied = append(varied, slices.Repeat([]int{row}, len(background))...)
	}
	predictions, err := predictTable(ctx, s.Design, model, replaced(s.Table.Take(slices.Repeat(background, len(at))), column.Take(varied)))
	return predictions, len(background), err
}

// Monotone reports whether, in a sample of rows, the prediction or the event's probability never moves
// against a direction of 1 or −1 as a number rises.
func Monotone(ctx context.Context, s *study.Study, model Predictor, name string, direction int8) (bool, error) {
	column, err := s.Table.Column(name)
	if err != nil {
		return false, err
	}
	p, perPoint, err := along(ctx, s, model, column, effectGrid(column))
	if err != nil {
		return false, err
	}
	for row := perPoint; row < p.Rows(); row++ {
		before, after := p.Row(row - perPoint)[s.Data.Positive], p.Row(row)[s.Data.Positive]
		if float64(direction)*(after-before) < -1e-9*math.Abs(before) {
			return false, nil
		}
	}
	return true, nil
}

func summarise(p learn.Predictions, k, perPoint int) (curve scorecard.EffectCurve) {
	values := make([]float64, perPoint)
	for start := 0; start < p.Rows(); start += perPoint {
		for i := range values {
			values[i] = p.Row(start + i)[k]
		}
		slices.Sort(values)
		curve.Mean = append(curve.Mean, report.Num(stats.Mean(values)))
		curve.Lower = append(curve.Lower, report.Num(stats.Quantile(values, 0.25)))
		curve.Upper = append(curve.Upper, report.Num(stats.Quantile(values, 0.75)))
	}
	return curve
}

// effectGrid picks rows that hold the values to trace, so that only real values are tried: the
// commonest levels, every value of a number that has few, or else quantiles from 1% to 99%.
func effectGrid(c *table.Column) []int {
	value := func(row int) float64 {
		if c.Labelled() {
			return float64(c.Codes[row])
		}
		return c.Numbers[row]
	}
	rows := slices.DeleteFunc(stats.Sample(c.Len(), gridSample, task.Rand(0)), c.Missing)
	counts, example := map[float64]int{}, map[float64]int{}
	var values []float64
	for _, row := range rows {
		values, example[value(row)] = append(values, value(row)), row
		counts[value(row)]++
	}
	slices.Sort(values)
	grid := slices.Compact(slices.Clone(values))
	if len(grid) > effectPoints {
		if c.Labelled() {
			slices.SortStableFunc(grid, func(a, b float64) int { return counts[b] - counts[a] })
		} else {
			for i := range effectPoints {
				grid[i] = values[int(float64(len(values)-1)*(0.01+0.98*float64(i)/(effectPoints-1)))]
			}
		}
		grid = slices.Compact(slices.Sorted(slices.Values(grid[:effectPoints])))
	}
	at := make([]int, len(grid))
	for i, v := range grid {
		at[i] = example[v]
	}
	return at
}
