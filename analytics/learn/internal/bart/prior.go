package bart

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// fewestInLeaf truncates the prior on trees, as BayesTree does.
const fewestInLeaf = 5

// mostLinearColumns bounds the linear fit that sets the prior on the noise.
const mostLinearColumns = 500

// prior is the paper's, for an outcome of centre + scale·z. A number's z spans −0.5 to 0.5; two
// classes' is a latent normal of variance 1.
type prior struct {
	trees         int
	centre, scale float64
	leafVariance  float64
	// The noise variance is ν·λ/χ²(ν).
	nu, lambda float64
}

// splitChance is the prior probability that a node is split: 0.95/(1 + depth)².
func splitChance(depth int) float64 { return 0.95 / float64((1+depth)*(1+depth)) }

func newPrior(ctx context.Context, d *learn.Data, p learn.Params) (*prior, error) {
	pr := &prior{trees: p.Int("num_trees"), scale: 1, nu: p.Float("nu")}
	halfRange := 3.0
	if d.Task().IsBinary() {
		n := float64(len(d.Y))
		pr.centre = distuv.UnitNormal.Quantile((n*stats.Mean(d.Y) + 0.5) / (n + 1))
	} else {
		low, high := slices.Min(d.Y), slices.Max(d.Y)
		pr.centre, pr.scale, halfRange = low/2+high/2, high-low, 0.5
		variance, err := roughVariance(ctx, d, pr.standardise(d.Y))
		if err != nil {
			return nil, err
		}
		pr.lambda = variance * distuv.ChiSquared{K: pr.nu}.Quantile(1-p.Float("q")) / pr.nu
	}
	pr.leafVariance = math.Pow(halfRange/p.Float("k"), 2) / float64(pr.trees)
	return pr, nil
}

func (p *prior) standardise(y []float64) []float64 {
	z := make([]float64, len(y))
	if p.scale > 0 {
		for i, v := range y {
			z[i] = (v - p.centre) / p.scale
		}
	}
	return z
}

// roughVariance overestimates the noise: it is the residual variance of a linear fit to the
// numeric predictors, missing values at their means, or the outcome's own where there are too many.
func roughVariance(ctx context.Context, d *learn.Data, z []float64) (float64, error) {
	const least = 1e-10
	var columns [][]float64
	for j := range d.X.Features {
		if f := &d.X.Features[j]; !f.Categorical() {
			if mean, sd := stats.MeanSD(f.Values); sd > 0 && !math.IsInf(sd, 0) {
				columns = append(columns, filled(f.Values, mean))
			}
		}
	}
	if len(columns) > mostLinearColumns || len(columns)+1 >= len(z) {
		columns = nil
	}
	if len(z) < 2 {
		return least, nil
	}
	linear, err := glm.Regress(ctx, columns, true, glm.Outcome{Family: glm.Gaussian, Y: z})
	if err != nil {
		return 0, err
	}
	return max(linear.Dispersion(), least), nil
}

func filled(values []float64, with float64) []float64 {
	if !slices.ContainsFunc(values, math.IsNaN) {
		return values
	}
	out := slices.Clone(values)
	for i, v := range out {
		if math.IsNaN(v) {
			out[i] = with
		}
	}
	return out
}
