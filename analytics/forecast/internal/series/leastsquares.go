package series

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// problem is a sum of squares in parameters that are of order 1 and lie in a box. The likelihoods
// of exponential smoothing and of ARIMA both take this form once their variance is profiled out.
type problem struct {
	count        int // of residuals
	lower, upper []float64
	// residuals reports false where the parameters are not admissible.
	residuals func(theta, out []float64) bool
}

func (p problem) sum(theta, out []float64) float64 {
	if p.residuals(theta, out) {
		if sum := vec.Dot(out, out); !math.IsNaN(sum) {
			return sum
		}
	}
	return math.Inf(1)
}

// minimise moves theta to a minimum by the method of Levenberg and Marquardt (1963).
// A parameter at a bound stays out of a step that would push it further.
func (p problem) minimise(ctx context.Context, theta []float64) {
	const (
		mostSteps = 40
		// A step that raises the log likelihood by less than this is the last.
		enough = 0.0005
	)
	k := len(theta)
	r, next := make([]float64, p.count), make([]float64, p.count)
	sum := p.sum(theta, r)
	if k == 0 || math.IsInf(sum, 1) {
		return
	}
	storage, jacobian := vec.NewMatrix(k, p.count), make([][]float64, k)
	for j := range jacobian {
		jacobian[j] = storage.Row(j)
	}
	normal, damped := vec.NewSquare(k), vec.NewSquare(k)
	descent, trial := make([]float64, k), make([]float64, k)
	for step, damping := 0, 0.01; step < mostSteps && sum > 0; step++ {
		p.differentiate(theta, r, jacobian, descent)
		clear(normal.Data)
		vec.AddDots(normal, jacobian, jacobian)
		found := math.Inf(1)
		for ; found >= sum; damping *= 5 {
			copy(damped.Data, normal.Data)
			for j := range k {
				damped.Row(j)[j] = (1+damping)*normal.Row(j)[j] + damping*sum*0.01
			}
			factor, err := linalg.Factorise(ctx, damped, linalg.Singular)
			if err != nil || damping > 1e4 {
				return
			}
			copy(trial, descent)
			factor.Solve(trial)
			for j := range trial {
				trial[j] = max(p.lower[j], min(p.upper[j], theta[j]+trial[j]))
			}
			found = p.sum(trial, next)
		}
		gain := float64(p.count) / 2 * (sum - found) / sum
		copy(theta, trial)
		r, next = next, r
		sum, damping = found, damping/25
		if gain < enough {
			break
		}
	}
}

// differentiate sets the Jacobian J by forward differences, and descent to −J'r.
func (p problem) differentiate(theta, r []float64, jacobian [][]float64, descent []float64) {
	for j, column := range jacobian {
		h, was := 1e-6, theta[j]
		if was+h > p.upper[j] {
			h = -h
		}
		theta[j] += h
		admissible := p.residuals(theta, column)
		theta[j] = was
		for i, value := range r {
			column[i] = (column[i] - value) / h
		}
		descent[j] = -vec.Dot(column, r)
		if !admissible || math.IsNaN(descent[j]) || (was <= p.lower[j] && descent[j] < 0) || (was >= p.upper[j] && descent[j] > 0) {
			clear(column)
			descent[j] = 0
		}
	}
}

// aicc is Akaike's criterion with the correction for small samples (Hurvich and Tsai 1989), for a
// sum of n squares and k parameters besides the variance.
func aicc(sum float64, n, k int) float64 {
	const floor = 1e-20 // so that exact fits are ranked by their size
	if k > 0 && n-k-2 <= 0 {
		return math.Inf(1)
	}
	return float64(n)*math.Log(max(floor, sum/float64(n))) + 2*float64((k+1)*n)/float64(max(1, n-k-2))
}

// akaikeWeights are in proportion to exp(−AICc/2), and are 0 for a model that hardly counts.
func akaikeWeights(criteria []float64) []float64 {
	const negligible = 0.03
	least, total := math.Inf(1), 0.0
	for _, c := range criteria {
		least = min(least, c)
	}
	weights := make([]float64, len(criteria))
	for i, c := range criteria {
		if w := math.Exp((least - c) / 2); w > negligible {
			weights[i] = w
			total += w
		}
	}
	for i := range weights {
		weights[i] /= max(1, total)
	}
	return weights
}

// logProduct adds up logarithms by multiplying, which is several times as fast.
type logProduct struct{ product, logs float64 }

func (l *logProduct) times(x float64) {
	if l.product *= x; l.product > 1e150 || l.product < 1e-150 {
		l.logs += math.Log(l.product)
		l.product = 1
	}
}

// geometricMean is that of the n factors so far.
func (l *logProduct) geometricMean(n int) float64 {
	return math.Exp((l.logs + math.Log(l.product)) / float64(n))
}
