package metrics

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// This file holds what differs when rows have sampling weights.

func (o Outcome) weight(row int) float64 {
	if o.Weights == nil {
		return 1
	}
	return o.Weights[row]
}

// weighted multiplies counts of rows by their weights.
func (o Outcome) weighted(counts []float64) []float64 {
	if o.Weights == nil {
		return counts
	}
	return floats.MulTo(make([]float64, len(counts)), counts, o.Weights)
}

// weightedCount is a confusion matrix in millionths of a weight, which serves for its ratios.
func (o Outcome) weightedCount(p learn.Predictions) Counts {
	counts := o.Take(nil).Count(p)
	for i, y := range o.Y {
		counts[o.Predicted(p.Row(i))][int(y)] += int(math.Round(1e6 * o.Weights[i]))
	}
	return counts
}

// weightedRank is [Outcome.rank] with each row's weight beside its score.
func (o Outcome) weightedRank(p learn.Predictions, class int) (r ranking) {
	scores := make([]float64, len(o.Y))
	for i := range scores {
		scores[i] = p.Row(i)[class]
	}
	for _, row := range stats.Order(scores) {
		if int(o.Y[row]) == class {
			r.events, r.eventWeights = append(r.events, scores[row]), append(r.eventWeights, o.Weights[row])
		} else {
			r.others, r.otherWeights = append(r.others, scores[row]), append(r.otherWeights, o.Weights[row])
		}
	}
	return r
}

func weightAt(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}

// weightedInfluence overwrites each value with w·(value − mean)/Σw: the linearised ratio estimator.
func (o Outcome) weightedInfluence(values []float64) []float64 {
	floats.AddConst(-stat.Mean(values, o.Weights), values)
	floats.Mul(values, o.Weights)
	floats.Scale(1/floats.Sum(o.Weights), values)
	return values
}

func (o Outcome) weightedMedian(values []float64) float64 {
	left := floats.Sum(o.Weights) / 2
	for _, row := range stats.Order(values) {
		if left -= o.Weights[row]; left <= 0 {
			return values[row]
		}
	}
	return math.NaN()
}
