package lifetime

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Regression is a proportional hazards model: the hazard is the baseline's times exp(x'Beta).
type Regression struct {
	Beta     []float64
	Baseline Baseline
	// StdErrors is nil for a penalised fit. It is NaN for a column that others explain.
	StdErrors []float64
	// Unbounded marks the coefficients along which the likelihood has no maximum, as where a group
	// has no event.
	Unbounded []bool
}

// concave is a log likelihood. derivatives is called at the point that value was last given.
type concave struct {
	value       func(theta []float64) float64
	derivatives func() (score []float64, information vec.Matrix, err error)
}

// maximise takes Newton steps from theta, halving any that lose likelihood. The predictors must be
// standardised, since the limits on a step are absolute.
func (f concave) maximise(ctx context.Context, theta []float64) (*Regression, error) {
	const (
		mostSteps = 40
		// The Newton decrement is the squared distance to the maximum, in standard errors.
		decrement = 1e-12
		// Along a direction with no maximum, steps stay long while the decrement vanishes.
		longStep = 1e-3
		shortest = 1e-6
	)
	value, trial := f.value(theta), make([]float64, len(theta))
	for iteration := 0; ; iteration++ {
		score, information, err := f.derivatives()
		if err != nil {
			return nil, err
		}
		factor, err := linalg.Factorise(ctx, information, singular)
		if err != nil {
			return nil, err
		}
		step := slices.Clone(score)
		factor.Solve(step)
		gain := floats.Dot(step, score)
		long := floats.Norm(step, math.Inf(1)) > longStep
		if gain < decrement || (long && gain < 1e-8) || iteration == mostSteps {
			return summarise(ctx, theta, step, factor, longStep)
		}
		length := 1.0
		for ; length > shortest; length /= 2 {
			floats.AddScaledTo(trial, theta, length, step)
			if next := f.value(trial); next >= value-1e-11*math.Abs(value) && !math.IsInf(next, 0) {
				value = next
				break
			}
		}
		if length <= shortest {
			f.value(theta)
			return summarise(ctx, theta, step, factor, longStep)
		}
		copy(theta, trial)
	}
}

func summarise(ctx context.Context, theta, step []float64, factor *linalg.Cholesky, longStep float64) (*Regression, error) {
	covariance, err := factor.Inverse(ctx)
	if err != nil {
		return nil, err
	}
	r := &Regression{Beta: theta, StdErrors: make([]float64, len(theta)), Unbounded: make([]bool, len(theta))}
	for j := range theta {
		r.StdErrors[j] = math.Sqrt(covariance.Row(j)[j])
		r.Unbounded[j] = math.Abs(step[j]) > longStep || (factor.Skipped(j) && theta[j] != 0)
		if factor.Skipped(j) {
			r.StdErrors[j] = math.NaN()
		}
	}
	return r, nil
}
