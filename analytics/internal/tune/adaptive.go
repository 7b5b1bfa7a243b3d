package tune

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/resample"
)

// dropFutile drops the candidates that a one-sided test puts behind the leader on the splits
// scored so far (Kuhn 2014, arXiv:1405.6974).
func (r *Record) dropFutile(g Goal, settings *resample.Adaptive) {
	running := r.running()
	if len(running) < 2 {
		return
	}
	losses := make([][]float64, len(running))
	for i, c := range running {
		losses[i] = r.Candidates[c].Series(g.Index)
	}
	splits := slices.DeleteFunc(stats.Sequence(len(losses[0])), func(split int) bool {
		return slices.ContainsFunc(losses, func(series []float64) bool { return math.IsNaN(series[split]) })
	})
	if len(splits) < settings.Min {
		return
	}
	leader := 0
	for i := range losses {
		losses[i] = stats.Gather(losses[i], splits)
		for s, score := range losses[i] {
			losses[i][s] = g.Metric.Loss(score)
		}
		if stats.Mean(losses[i]) < stats.Mean(losses[leader]) {
			leader = i
		}
	}
	test := trailsByScore
	if settings.Method == "BT" {
		test = trailsByWins
	}
	for i, trails := range test(losses, leader, settings.Alpha) {
		r.Candidates[running[i]].Dropped = trails && i != leader
	}
}

// trailsByScore fits the shortfalls to the leader by generalised least squares, with one variance and
// one correlation within a resample. With every candidate on every resample, the estimates are
// the mean shortfalls and their variance is the pooled one over the number of resamples.
func trailsByScore(losses [][]float64, leader int, alpha float64) []bool {
	k, others := float64(len(losses[0])), float64(len(losses)-1)
	shortfalls, pooled := make([]float64, len(losses)), 0.0
	for i, series := range losses {
		differences := make([]float64, len(series))
		for s := range series {
			differences[s] = series[s] - losses[leader][s]
		}
		var sd float64
		shortfalls[i], sd = stats.MeanSD(differences)
		pooled += sd * sd / others
	}
	margin := distuv.StudentsT{Sigma: 1, Nu: others * (k - 1)}.Quantile(1-alpha) * math.Sqrt(pooled/k)
	trails := make([]bool, len(losses))
	for i, shortfall := range shortfalls {
		trails[i] = shortfall > margin
	}
	return trails
}

// trailsByWins fits Bradley and Terry's (1952) model, logit P(i beats j) = aᵢ − aⱼ with the
// leader's a at 0, by Newton's method. A tie is half a win, and every pair starts with a quarter
// of a win each so that a candidate that never wins still has a finite estimate.
func trailsByWins(losses [][]float64, leader int, alpha float64) []bool {
	const head = 0.25
	n := len(losses)
	games := float64(len(losses[0])) + 2*head
	wins := make([]float64, n)
	for i, mine := range losses {
		wins[i] = head*float64(n-1) - float64(len(mine))/2 // less the ties with itself
		for _, theirs := range losses {
			for s := range mine {
				if mine[s] < theirs[s] {
					wins[i]++
				} else if mine[s] == theirs[s] {
					wins[i] += 0.5
				}
			}
		}
	}

	trails := make([]bool, n)
	ability := make([]float64, n)
	var information *linalg.Cholesky
	for range 50 {
		step, hessian := winsDerivatives(ability, wins, games, leader)
		information, _ = linalg.Factorise(context.Background(), hessian, 0) // it fails only when cancelled
		if information.Rank() < n {
			return trails
		}
		information.Solve(step)
		size := floats.Norm(step, math.Inf(1))
		floats.AddScaled(ability, 1/max(1, size), step)
		if size < 1e-6 {
			break
		}
	}
	stdErrors, _ := information.StdErrors(context.Background(), func(a []float64) []float64 { return a })
	for i := range trails {
		trails[i] = ability[i]+distuv.UnitNormal.Quantile(1-alpha)*stdErrors[i] < 0
	}
	return trails
}

func winsDerivatives(ability []float64, wins []float64, games float64, leader int) ([]float64, vec.Matrix) {
	n := len(wins)
	gradient, hessian := make([]float64, n), vec.NewSquare(n)
	hessian.Row(leader)[leader] = 1
	for i := range n {
		if i == leader {
			continue
		}
		expected, curvature := 0.0, 0.0
		for j := range n {
			if j == i {
				continue
			}
			p := stats.Logistic(ability[i] - ability[j])
			expected, curvature = expected+games*p, curvature+games*p*(1-p)
			if j != leader {
				hessian.Row(i)[j] = -games * p * (1 - p)
			}
		}
		gradient[i] = wins[i] - expected
		hessian.Row(i)[i] = curvature
	}
	return gradient, hessian
}
