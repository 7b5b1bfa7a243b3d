// Package blend weighs models by greedy selection with replacement (Caruana, Niculescu-Mizil, Crew and
// Ksikes 2004). Each step adds the model that most lowers the loss of the average so far, on held-out
// predictions. The loss is the squared error of a number, or the log loss of classes.
package blend

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// steps makes every weight at least 5%. A smaller one would not repay its model's size.
	steps = 20
	// mostRows are enough to set so few weights.
	mostRows = 30_000
	// leastProbability keeps a class that a fold never saw from outweighing all other rows.
	leastProbability = 1e-7
)

// Library is the models to choose from.
type Library struct {
	Outcome *learn.Data
	// Passes has, for each model, one or more held-out predictions of every row.
	Passes [][]learn.Predictions
	// Costs, if set, has each model's share of what a blend may cost. The first model chosen may cost more.
	Costs []float64
}

// Weights gives each model's weight, from all the rows. They sum to 1, and most are 0.
func (l *Library) Weights(ctx context.Context) (weights []float64, loss float64, err error) {
	return l.choose(ctx, stats.Sequence(len(l.Outcome.Y)))
}

// HeldOut predicts the rows of each fold with weights that were chosen on the other folds.
func (l *Library) HeldOut(ctx context.Context, folds [][]int) ([]learn.Predictions, error) {
	var passes []learn.Predictions
	for range l.Passes[0] {
		passes = append(passes, learn.NewPredictions(len(l.Outcome.Y), l.Outcome.Classes))
	}
	return passes, task.For(ctx, len(folds), func(_, f int) error {
		weights, _, err := l.choose(ctx, slices.Concat(slices.Concat(folds[:f]...), slices.Concat(folds[f+1:]...)))
		for m, weight := range weights {
			for pass := 0; weight > 0 && pass < len(passes); pass++ {
				for _, row := range folds[f] {
					vec.Axpy(weight, l.Passes[m][pass].Row(row), passes[pass].Row(row))
				}
			}
		}
		return err
	})
}

// choose keeps the average, among those of its steps, that had the least loss.
func (l *Library) choose(ctx context.Context, rows []int) (weights []float64, least float64, _ error) {
	rows = stats.Gather(rows, stats.Stratified(len(rows), mostRows))
	columns := make([][]float64, len(l.Passes))
	for m := range columns {
		columns[m] = l.column(m, rows)
	}
	caseWeights := slices.Repeat(stats.Gather(l.Outcome.Weights, rows), len(l.Passes[0]))
	sum, trial := make([]float64, len(columns[0])), make([]float64, len(columns[0]))
	counts, spent := make([]float64, len(columns)), 0.0
	for step := 1.0; step <= steps; step++ {
		next, nextLoss := -1, 0.0
		for m, column := range columns {
			if l.Costs != nil && step > 1 && counts[m] == 0 && spent+l.Costs[m] > 1 {
				continue
			}
			clear(trial)
			vec.Axpy(1/step, sum, trial)
			vec.Axpy(1/step, column, trial)
			if loss := l.meanLoss(trial, caseWeights); next < 0 || loss < nextLoss {
				next, nextLoss = m, loss
			}
		}
		if l.Costs != nil && counts[next] == 0 {
			spent += l.Costs[next]
		}
		counts[next]++
		vec.Axpy(1, columns[next], sum)
		if weights == nil || nextLoss < least*(1-1e-9) {
			weights, least = make([]float64, len(counts)), nextLoss
			vec.Axpy(1/step, counts, weights)
		}
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
	}
	return weights, least, nil
}

// column gives all that a model's loss depends on: its residuals, or its probabilities of the true classes.
// Either is linear in the predictions, so a blend's is the same blend of its members'.
func (l *Library) column(model int, rows []int) []float64 {
	column := make([]float64, 0, len(rows)*len(l.Passes[model]))
	for _, pass := range l.Passes[model] {
		for _, row := range rows {
			if y := l.Outcome.Y[row]; pass.Width == 1 {
				column = append(column, pass.Values[row]-y)
			} else {
				column = append(column, max(pass.Row(row)[int(y)], leastProbability))
			}
		}
	}
	return column
}

// meanLoss scores a column. caseWeights may be empty.
func (l *Library) meanLoss(column, caseWeights []float64) float64 {
	const batch = 32 // probabilities whose product cannot underflow, and so share one logarithm
	sum := 0.0
	switch regression := l.Outcome.Task().IsRegression(); {
	case regression && len(caseWeights) == 0:
		sum = vec.Dot(column, column)
	case regression:
		sum = vec.WeightedDot(caseWeights, column, column)
	case len(caseWeights) == 0:
		for some := range slices.Chunk(column, batch) {
			product := 1.0
			for _, p := range some {
				product *= p
			}
			sum -= math.Log(product)
		}
	default:
		for i, p := range column {
			sum -= caseWeights[i] * math.Log(p)
		}
	}
	return sum / float64(len(column))
}
