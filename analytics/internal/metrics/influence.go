package metrics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// jackknifeBlocks is the most times that a metric with no formula for its influence is scored again.
const jackknifeBlocks = 50

// influence gives each row's share of a score's sampling error: to first order, the score less its
// true value is their sum (Hampel 1974). They add up to 0. The area under the ROC curve has its own function.
func (s Sample) influence(name string, p learn.Predictions, score float64) []float64 {
	if loss := s.rowLoss(name); loss != nil {
		linearise := meanInfluence
		if s.Weights != nil {
			linearise = s.weightedInfluence
		}
		u := linearise(s.losses(loss, p))
		if name == "rmse" && score > 0 {
			floats.Scale(1/(2*score), u)
		}
		return u
	}
	switch {
	case s.Weights != nil:
	case name == "rsq":
		r, u := correlationInfluence(s.Y, p.Values)
		floats.Scale(2*r, u)
		return u
	case name == "rsq_traditional":
		return s.explainedInfluence(p, score)
	}
	return s.jackknife(name, p)
}

// rowLoss gives a metric's term for one row, if the metric is the mean of those terms or its root.
func (o Outcome) rowLoss(name string) rowLoss {
	switch name {
	case "rmse":
		return squaredError
	case "mae":
		return absoluteError
	case "log_loss":
		return logLoss
	case "brier":
		return brierLoss
	case "accuracy":
		return func(y float64, probabilities []float64) float64 {
			if o.Predicted(probabilities) == int(y) {
				return 1
			}
			return 0
		}
	}
	return nil
}

func (o Outcome) losses(loss rowLoss, p learn.Predictions) []float64 {
	losses := make([]float64, len(o.Y))
	for i, y := range o.Y {
		losses[i] = loss(y, p.Row(i))
	}
	return losses
}

// meanInfluence overwrites each value with (value − mean)/n.
func meanInfluence(values []float64) []float64 {
	floats.AddConst(-stats.Mean(values), values)
	floats.Scale(1/float64(len(values)), values)
	return values
}

// explainedInfluence linearises 1 − Σe²/Σ(y − ȳ)² as a ratio of two sums.
func (o Outcome) explainedInfluence(p learn.Predictions, explained float64) []float64 {
	mean, total := stats.Mean(o.Y), 0.0
	u := make([]float64, len(o.Y))
	for i, y := range o.Y {
		u[i] = (1-explained)*square(y-mean) - square(y-p.Values[i])
		total += square(y - mean)
	}
	floats.Scale(1/total, u)
	return u
}

// correlationInfluence gives Pearson's r, and (xy − r(x² + y²)/2)/n for standardised x and y.
func correlationInfluence(xs, ys []float64) (r float64, u []float64) {
	meanX, sdX := stats.MeanSD(xs)
	meanY, sdY := stats.MeanSD(ys)
	n := float64(len(xs))
	for i := range xs {
		r += (xs[i] - meanX) / sdX * (ys[i] - meanY) / sdY / (n - 1)
	}
	u = make([]float64, len(xs))
	for i := range xs {
		x, y := (xs[i]-meanX)/sdX, (ys[i]-meanY)/sdY
		u[i] = (x*y - r*(x*x+y*y)/2) / n
	}
	return r, u
}

// jackknife is the delete-a-group jackknife (Kott 2001). Clusters are dealt into random blocks, and
// each block's influence is given to its first row.
func (s Sample) jackknife(name string, p learn.Predictions) []float64 {
	clusters := s.clusterCount()
	blocks := min(clusters, jackknifeBlocks)
	dealt := task.Rand(0).Perm(clusters)
	first, without := make([]int, blocks), make([]float64, blocks)
	for block := range blocks {
		var kept []int
		for row := range slices.Backward(s.Y) {
			if dealt[s.cluster(row)]%blocks == block {
				first[block] = row
			} else {
				kept = append(kept, row)
			}
		}
		without[block] = math.NaN()
		if len(kept) > 0 {
			without[block] = s.Outcome.Take(kept).ScoreBy(name, p.Take(kept))
		}
	}
	u, mean := make([]float64, len(s.Y)), stats.Mean(without)
	for block, row := range first {
		u[row] = (mean - without[block]) * float64(blocks-1) / float64(blocks)
	}
	return u
}
