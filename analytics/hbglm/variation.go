package hbglm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// The values of [Variation.Source].
const (
	fromPredictors = "predictors"
	fromGroups     = "groups"
	fromRows       = "rows"
)

// variation splits the variance on the link's scale between the predictors, each grouping and the
// rows themselves (Nakagawa, Johnson and Schielzeth 2017). It is nil without pooling.
func (f fitted) variation(ctx context.Context) ([]Variation, error) {
	if f.pooling == noPooling {
		return nil, nil
	}
	explained, err := f.explainedVariance(ctx)
	if err != nil {
		return nil, err
	}
	var parts []Variation
	var variances [][]float64
	if explained != nil {
		parts, variances = append(parts, Variation{Source: fromPredictors}), append(variances, explained)
	}
	total := floats.Sum(f.weights)
	for _, g := range f.groups {
		at := slices.IndexFunc(parts, func(v Variation) bool { return v.Grouping == g.Name })
		if at < 0 {
			at = len(parts)
			parts, variances = append(parts, Variation{Source: fromGroups, Grouping: g.Name}), append(variances, make([]float64, f.count))
		}
		for a, x := range g.X { // the mean of x'Σx over the rows
			for b, other := range g.X {
				vec.Axpy(vec.WeightedDot(f.weights, x, other)/total, g.covariance(a, b), variances[at])
			}
		}
	}
	parts, variances = append(parts, Variation{Source: fromRows}), append(variances, f.residualVariance())

	sum := make([]float64, f.count)
	for _, v := range variances {
		floats.Add(sum, v)
	}
	for i, v := range variances {
		parts[i].Share = interval(floats.DivTo(make([]float64, f.count), v, sum))
		for s := range v {
			v[s] = math.Sqrt(max(v[s], 0))
		}
		parts[i].SD = interval(v)
	}
	return parts, nil
}

// explainedVariance gives draws of the variance over rows of the population's linear predictor, or nil
// if it has only an intercept.
func (f fitted) explainedVariance(ctx context.Context) ([]float64, error) {
	columns, err := f.population.training(ctx)
	if err != nil || len(columns) == 1 && constant(columns[0]) {
		return nil, err
	}
	rows := f.someRows()
	weights := stats.Gather(f.weights, rows)
	floats.Scale(1/floats.Sum(weights), weights)
	centred := make([][]float64, len(columns))
	for c, column := range columns {
		centred[c] = stats.Gather(column, rows)
		floats.AddConst(-stat.Mean(centred[c], weights), centred[c])
	}
	covariance, err := linalg.NewDesign(len(rows), centred).Gram(ctx, weights)
	if err != nil {
		return nil, err
	}
	variance, product := make([]float64, f.count), make([]float64, f.count)
	for a, draws := range f.population.coefficients {
		clear(product)
		for b := range a {
			vec.Axpy(2*covariance.Row(a)[b], f.population.coefficients[b], product)
		}
		vec.Axpy(covariance.Row(a)[a], draws, product)
		floats.Add(variance, floats.MulTo(product, product, draws))
	}
	return variance, ctx.Err()
}

// residualVariance is the noise variance, or on the link's scale that of the logistic distribution,
// or the log-normal approximation to a count's.
func (f fitted) residualVariance() []float64 {
	out := make([]float64, f.count)
	switch f.family {
	case sampler.Gaussian:
		shares := make([]float64, len(f.noise))
		for row, j := range f.groupings[0].Codes {
			shares[min(int(j), len(shares)-1)] += f.weights[row]
		}
		total := floats.Sum(shares)
		for v, draws := range f.noise {
			vec.Axpy(shares[v]/total, draws, out)
		}
	case sampler.Binomial:
		floats.AddConst(math.Pi*math.Pi/3, out)
	default:
		if f.family == sampler.NegativeBinomial {
			copy(out, f.noise[0])
		}
		mean := stat.Mean(f.y, f.weights)
		for s, dispersion := range out {
			out[s] = math.Log1p(1/mean + dispersion)
		}
	}
	return out
}
