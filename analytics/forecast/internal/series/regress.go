package series

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Regressor is a column that is known in advance, over the history and the horizon.
type Regressor struct {
	Name   string
	Values []float64
	// Penalty is a ridge penalty, for one of many rare events: the variance of a one-step error over
	// that of the effects.
	Penalty float64
	// Optional regressors are used, all or none, only if an F test shows at 0.5% that they matter.
	Optional bool
}

// Effect is a regressor's coefficient, on the scale on which the series is modelled.
type Effect struct {
	Name               string
	Estimate, StdError float64
}

// reference fits a model that suits most series, the airline model with one more autoregressive
// term. It decides about logarithms, weights the regression and shapes the intervals.
func reference(ctx context.Context, y []float64, period int, like *arima) *arima {
	d, o := differencing{plain: 1, period: period}, order{degrees: [4]int{1, 1}}
	if period > 1 {
		d.seasonal, o.degrees[3] = 1, 1
	}
	w := d.apply(y)
	if len(w) < 30 {
		o.degrees[0] = 0
	}
	if len(w) < 6 {
		o = order{}
	}
	return fitARIMA(ctx, w, d, o, like)
}

// prefersLogs compares the likelihoods of the reference model on positive values and on their
// logarithms. The Jacobian of the logarithm makes them comparable.
func prefersLogs(ctx context.Context, y []float64, period int) bool {
	if !(slices.Min(y) > 0) || len(y) < 12 {
		return false
	}
	logs := apply(y, math.Log)
	plain := reference(ctx, y, period, nil)
	logged := reference(ctx, logs, period, plain)
	used := logs[1+plain.seasonal*period:]
	advantage := plain.score - logged.score + 2*float64(len(used))*math.Log(plain.scale/logged.scale)
	for _, value := range used {
		advantage -= 2 * value
	}
	return advantage > 0
}

// regression is generalised least squares, with errors that follow the reference model.
type regression struct {
	effects []Effect
	// fitted covers the history and the horizon.
	fitted []float64
	// sum is the whitened sum of squares, on df degrees of freedom.
	sum float64
	df  int
}

// regress estimates the regressors' effects on y, alternating with the model of the errors.
func regress(ctx context.Context, y []float64, x []Regressor, period, length int) (regression, error) {
	best := regression{fitted: make([]float64, length)}
	if len(x) == 0 {
		return best, nil
	}
	var errors *arima
	for range 2 {
		errors = reference(ctx, minus(y, best.fitted), period, errors)
		found, err := solveWhitened(ctx, y, x, errors, length)
		if err != nil {
			return best, err
		}
		best = found
		required := slices.DeleteFunc(slices.Clone(x), func(r Regressor) bool { return r.Optional })
		if len(required) == len(x) {
			continue
		}
		without, err := solveWhitened(ctx, y, required, errors, length)
		if err != nil {
			return best, err
		}
		f := distuv.F{D1: float64(without.df - best.df), D2: float64(best.df)}
		statistic := (without.sum - best.sum) / f.D1 / (best.sum / f.D2)
		if !(f.D1 > 0 && f.D2 > 0 && statistic > 0 && !math.IsInf(statistic, 1) && f.Survival(statistic) < 0.005) {
			if best, x = without, required; len(x) == 0 {
				break
			}
		}
	}
	return best, nil
}

func solveWhitened(ctx context.Context, y []float64, x []Regressor, errors *arima, length int) (regression, error) {
	whitened := func(values []float64) []float64 {
		w := errors.apply(values[:len(y)])
		errors.whiten(w, 0, w)
		return w
	}
	target, columns := whitened(y), make([][]float64, len(x))
	for j, r := range x {
		columns[j] = whitened(r.Values)
	}
	normal, beta := vec.NewSquare(len(x)), make([]float64, len(x))
	vec.AddDots(normal, columns, columns)
	for j, r := range x {
		// What differencing leaves of a trend or a season is rounding error.
		if history := r.Values[:len(y)]; normal.Row(j)[j] < 1e-20*vec.Dot(history, history) {
			normal.Row(j)[j] = 0
		}
		normal.Row(j)[j] += r.Penalty
		beta[j] = vec.Dot(columns[j], target)
	}
	factor, err := linalg.Factorise(ctx, normal, 1e-9)
	if err != nil {
		return regression{}, err
	}
	factor.Solve(beta)
	covariance, err := factor.Inverse(ctx)
	found := regression{fitted: make([]float64, length), df: len(target)}
	for j, r := range x {
		vec.Axpy(-beta[j], columns[j], target)
		vec.Axpy(beta[j], r.Values[:length], found.fitted)
		if !factor.Skipped(j) && r.Penalty == 0 {
			found.df--
		}
	}
	found.sum = vec.Dot(target, target)
	for j := 0; j < len(x) && err == nil; j++ {
		effect := Effect{Name: x[j].Name, Estimate: math.NaN(), StdError: math.NaN()}
		if !factor.Skipped(j) {
			effect.Estimate, effect.StdError = beta[j], math.Sqrt(covariance.Row(j)[j]*found.sum/float64(found.df))
		}
		found.effects = append(found.effects, effect)
	}
	return found, err
}
