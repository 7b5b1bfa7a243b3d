package lifetime

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Weibull fits the cumulative hazard exp(a + x'β)·tᵏ by maximum likelihood. With η = a + x'β + k·log t,
// the log likelihood is Σ event·(log k + η) − exp(η) but for a constant, which is concave in a, β
// and k together. x is standardised, and some time must be positive. A time of 0 is taken as half
// the least positive one.
func Weibull(ctx context.Context, s Sample, x *linalg.Design) (*Regression, error) {
	least := s.Time[slices.IndexFunc(s.Time, func(t float64) bool { return t > 0 })]
	logTime := make([]float64, s.Len())
	for i, t := range s.Time {
		logTime[i] = math.Log(max(t, least/2))
	}
	centre := stats.Mean(logTime)
	floats.AddConst(-centre, logTime)
	columns := [][]float64{logTime}
	for j := range x.Width() {
		columns = append(columns, x.Column(j))
	}
	all := linalg.NewDesign(s.Len(), linalg.WithOnes(s.Len(), columns))

	events, shape := float64(s.Events()), 1.0
	eta, expected := make([]float64, s.Len()), make([]float64, s.Len())
	likelihood := concave{
		value: func(theta []float64) float64 {
			shape = theta[1]
			all.Mul(eta, theta)
			vec.Exp(expected, eta)
			sum := events*math.Log(shape) - floats.Sum(expected)
			for i, event := range s.Event {
				if event {
					sum += eta[i]
				}
			}
			return sum
		},
		derivatives: func() ([]float64, vec.Matrix, error) {
			residual, score := make([]float64, s.Len()), make([]float64, all.Width())
			for i, event := range s.Event {
				if residual[i] = -expected[i]; event {
					residual[i]++
				}
			}
			all.MulTransposed(score, residual)
			information, err := all.Gram(ctx, expected)
			if err == nil {
				score[1] += events / shape
				information.Row(1)[1] += events / (shape * shape)
			}
			return score, information, err
		},
	}

	// The start is the exponential model without predictors.
	theta := make([]float64, all.Width())
	vec.Exp(expected, logTime)
	theta[0], theta[1] = math.Log(events/floats.Sum(expected)), 1
	fit, err := likelihood.maximise(ctx, theta)
	if err != nil {
		return nil, err
	}
	fit.Baseline = Baseline{Last: s.Last(), Shape: theta[1], Scale: math.Exp(centre - theta[0]/theta[1])}
	fit.Beta, fit.StdErrors, fit.Unbounded = fit.Beta[2:], fit.StdErrors[2:], fit.Unbounded[2:]
	return fit, nil
}
