package bayes

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// This file leaves one row out of a posterior by Pareto-smoothed importance sampling (Vehtari, Gelman and
// Gabry 2017), taking the draws as independent.

// psisRow is what the draws say of one row.
type psisRow struct {
	ELPD     float64 // its log density under the posterior without it
	LPD      float64 // its log density under the whole posterior
	Variance float64 // of its log-likelihood: WAIC's penalty
	// K is the shape of the weights' tail. It is NaN where the tail is flat or too short to fit.
	K float64
}

// paretoSmoother holds scratch space for rows with one number of draws.
type paretoSmoother struct {
	// Weights is each draw's importance weight in the last row, on no fixed scale.
	Weights  []float64
	scratch  []float64
	tail     []int
	excess   []float64
	logAbove []float64 // log(1 − p) at the tail's plotting positions
}

// newParetoSmoother prepares for the given number of draws, which is at least two.
func newParetoSmoother(draws int) *paretoSmoother {
	n := float64(draws)
	size := int(math.Ceil(min(0.2*n, 3*math.Sqrt(n))))
	s := &paretoSmoother{
		Weights: make([]float64, draws), scratch: make([]float64, draws),
		excess: make([]float64, size), logAbove: make([]float64, size),
	}
	for i := range size {
		s.logAbove[i] = math.Log1p(-(float64(i) + 0.5) / float64(size))
	}
	return s
}

// Row leaves out a row that entered the posterior as likelihood^power, with power in (0, 1].
func (s *paretoSmoother) Row(logLik []float64, power float64) psisRow {
	n := float64(len(logLik))
	least, most, mean := floats.Min(logLik), floats.Max(logLik), floats.Sum(logLik)/n
	var row psisRow
	row.Variance = vec.Dot(s.shifted(logLik, mean), s.scratch) / (n - 1)
	vec.ExpScaled(s.Weights, -power, s.shifted(logLik, least))
	row.K = s.smooth()

	vec.Exp(s.scratch, s.shifted(logLik, most))
	row.LPD = most + math.Log(floats.Sum(s.scratch)/n)
	// A mean of likelihoods cannot be below the least of them, though its sum may underflow.
	row.ELPD = max(least, most+math.Log(vec.Dot(s.Weights, s.scratch)/floats.Sum(s.Weights)))
	return row
}

func (s *paretoSmoother) shifted(values []float64, by float64) []float64 {
	copy(s.scratch, values)
	floats.AddConst(-by, s.scratch)
	return s.scratch
}

// smooth replaces the largest weights by quantiles of the generalised Pareto distribution fitted
// to them, capped at the largest raw weight, which is 1.
func (s *paretoSmoother) smooth() (shape float64) {
	const leastTail = 5
	size := len(s.excess)
	copy(s.scratch, s.Weights)
	cutoff := stats.Nth(s.scratch, len(s.scratch)-size-1)
	s.tail = s.tail[:0]
	for i, w := range s.Weights {
		if w > cutoff {
			s.tail = append(s.tail, i)
		}
	}
	if size < leastTail || len(s.tail) == 0 {
		return math.NaN()
	}
	slices.SortFunc(s.tail, func(a, b int) int { return cmp.Compare(s.Weights[a], s.Weights[b]) })
	// Repeated draws may tie with the cutoff, and then have no excess.
	tied := size - len(s.tail)
	clear(s.excess[:tied])
	for i, draw := range s.tail {
		s.excess[tied+i] = s.Weights[draw] - cutoff
	}
	shape, scale := fitPareto(s.excess)
	if math.IsNaN(shape + scale) {
		return math.Inf(1)
	}
	for i, draw := range s.tail {
		s.Weights[draw] = min(1, cutoff+scale*math.Expm1(-shape*s.logAbove[tied+i])/shape)
	}
	return shape
}
