package discriminant

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
)

// This file holds linear discriminants that differ from Fisher's in their rank or their covariance.

func lda2() *learn.Learner {
	return &learn.Learner{
		Description: describe("lda2", "Reduced-rank discriminant analysis",
			"Linear discriminant analysis in only the few directions that best part the classes.", learn.Param{
				Name: "dimen", Label: "Directions", Help: "How many discriminant directions to use, up to one fewer than the classes.",
				Type: learn.IntegerParam, Min: 1, Max: 1000, Tuned: true,
			}),
		Grid: func(d *learn.Data, length int) learn.Grid {
			return learn.Grid{"dimen": affine.Counts(min(len(d.X.Features), d.Classes-1), length)}
		},
		Fit: fitReducedRank, Cost: covarianceCost(false), Load: affine.Load,
	}
}

func pda() *learn.Learner {
	l := &learn.Learner{
		Description: describe("pda", "Penalised discriminant analysis",
			"Linear discriminant analysis with a ridge penalty, for many overlapping columns.", learn.Param{
				Name: "lambda", Label: "Penalty", Help: "Added to each column's sum of squares within the classes.",
				Type: learn.NumberParam, Max: 1e12, Tuned: true, HighIsSimple: true, Log: true,
			}),
		Grid: func(d *learn.Data, length int) learn.Grid {
			return learn.Grid{"lambda": grids.Geometric(float64(d.X.Rows)/1e4, float64(d.X.Rows), length)}
		},
		Fit: fitPenalised, Cost: covarianceCost(false), Load: affine.Load,
	}
	l.Needs.Scaled = true
	return l
}

func sda() *learn.Learner {
	return &learn.Learner{
		Description: describe("sda", "Shrinkage discriminant analysis",
			"Linear discriminant analysis that shrinks correlations and variances. It suits more columns than rows.", learn.Param{
				Name: "lambda", Label: "Shrinkage of correlations", Help: "0 keeps the columns' correlations, and 1 ignores them.",
				Type: learn.NumberParam, Max: 1, Tuned: true, HighIsSimple: true,
			}, learn.Param{
				Name: "diagonal", Label: "Ignore correlations", Help: "The same as a shrinkage of 1.", Type: learn.BoolParam, Default: learn.Bool(false),
			}),
		Grid: func(_ *learn.Data, length int) learn.Grid { return learn.Grid{"lambda": grids.Even(0.01, 0.5, length)} },
		Fit:  fitShrinkage, Cost: covarianceCost(false), Load: affine.Load,
	}
}

// offsets gives each group's mean less the overall centre, over some features.
func (m *moments) offsets(features []int) [][]float64 {
	out := make([][]float64, len(m.groups))
	for at := range out {
		out[at] = stats.Gather(m.means[at], features)
		floats.Sub(out[at], stats.Gather(m.centre, features))
	}
	return out
}

// score sets each class's score to log π + b'(x − c) − b'(μ − c)/2, where slopes gives b from μ − c.
func (m *moments) score(out *linear, features []int, slopes func(offset []float64) []float64) {
	centre := stats.Gather(m.centre, features)
	for at, offset := range m.offsets(features) {
		b, score := slopes(offset), out.Scores[m.groups[at].class]
		score[0] = math.Log(m.groups[at].prior) - vec.Dot(b, offset)/2 - vec.Dot(b, centre)
		for i, j := range features {
			score[j+1] = b[i]
		}
	}
}

// withCovariance is Fisher's rule under the given covariance of the features that vary.
func (m *moments) withCovariance(ctx context.Context, s learn.Shape, covariance vec.Matrix) (learn.Model, error) {
	out := &linear{Model: affine.Classes(s)}
	factor, err := m.factorise(ctx, covariance, m.varying, &out.Warnings)
	if err != nil {
		return nil, err
	}
	m.score(out, m.varying, func(offset []float64) []float64 {
		slopes := slices.Clone(offset)
		factor.Solve(slopes)
		return slopes
	})
	return out, nil
}

// fitReducedRank replaces Σ⁻¹ by VV', where V holds the leading canonical directions, each of unit variance within
// the classes (Hastie, Tibshirani and Friedman 2009, 4.3.3).
func fitReducedRank(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	m, err := newMoments(ctx, d, false)
	if err != nil {
		return nil, err
	}
	out := &linear{Model: affine.Classes(d.Shape())}
	factor, err := m.factorise(ctx, m.pooled.Select(m.distinct), m.distinct, &out.Warnings)
	if err != nil {
		return nil, err
	}
	whitener, err := factor.InverseFactor(ctx)
	if err != nil {
		return nil, err
	}
	whitened := make([][]float64, len(m.groups))
	for at, offset := range m.offsets(m.distinct) {
		whitened[at] = make([]float64, len(offset))
		for j := range offset {
			whitened[at][j] = math.Sqrt(m.groups[at].prior) * vec.Dot(whitener.Row(j), offset)
		}
	}
	values, axes, err := linalg.SymmetricEigen(ctx, whitened)
	if err != nil {
		return nil, err
	}
	directions := make([][]float64, min(p.Int("dimen"), len(axes)))
	for r := range directions {
		directions[r] = make([]float64, len(m.distinct))
		for at, offset := range whitened {
			vec.Axpy(axes[r][at]/math.Sqrt(values[r]), offset, directions[r])
		}
		factor.BackSolve(directions[r])
	}
	m.score(out, m.distinct, func(offset []float64) []float64 {
		slopes := make([]float64, len(offset))
		for _, direction := range directions {
			vec.Axpy(vec.Dot(direction, offset), direction, slopes)
		}
		return slopes
	})
	return out, nil
}

// fitPenalised uses the covariance (W + λI)/n, for the sums of squares W within classes (Hastie, Buja and Tibshirani 1995).
func fitPenalised(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	m, err := newMoments(ctx, d, false)
	if err != nil {
		return nil, err
	}
	covariance := m.pooled.Select(m.varying)
	floats.Scale(1/unbiased(d.X.Rows, len(m.groups)), covariance.Data)
	for j := range m.varying {
		covariance.Row(j)[j] += p.Float("lambda") / float64(d.X.Rows)
	}
	return m.withCovariance(ctx, d.Shape(), covariance)
}

// fitShrinkage follows Ahdesmäki and Strimmer (2010). Correlations shrink towards 0 by λ. Variances shrink towards
// their median, and the classes' shares towards equality, each by its James-Stein estimate.
func fitShrinkage(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	m, err := newMoments(ctx, d, false)
	if err != nil {
		return nil, err
	}
	kept := 1 - p.Float("lambda")
	if p.Bool("diagonal") {
		kept = 0
	}
	covariance, shrunk := m.pooled.Select(m.varying), m.shrunkVariances(d)
	ratios := make([]float64, len(shrunk))
	for j, variance := range shrunk {
		if own := covariance.Row(j)[j]; own > 0 {
			ratios[j] = math.Sqrt(variance / own)
		}
	}
	for j, variance := range shrunk {
		row := covariance.Row(j)
		vec.Times(row, row, ratios)
		floats.Scale(kept*ratios[j], row)
		row[j] = variance
	}
	m.shrinkPriors(d.X.Rows)
	return m.withCovariance(ctx, d.Shape(), covariance)
}

// shrunkVariances has the intensity Σ Var(v)/Σ (v − median)² (Opgen-Rhein and Strimmer 2007).
func (m *moments) shrunkVariances(d *learn.Data) []float64 {
	n, shares := float64(d.X.Rows), affine.Shares(d)
	variances, squares := make([]float64, len(m.varying)), make([]float64, d.X.Rows)
	noise := 0.0
	for at, j := range m.varying {
		for k, g := range m.groups {
			for _, row := range g.rows {
				deviation := d.X.Features[j].Values[row] - m.means[k][j]
				squares[row] = deviation * deviation
			}
		}
		_, sd := affine.Moments(squares, shares)
		noise += sd * sd * n * n / math.Pow(max(1, n-1), 3)
		variances[at] = m.pooled.Row(j)[j]
	}
	median, spread := stats.Median(variances), 0.0
	for _, v := range variances {
		spread += math.Pow((v-median)*unbiased(d.X.Rows, 1)/unbiased(d.X.Rows, len(m.groups)), 2)
	}
	for at, v := range variances {
		if spread > 0 {
			variances[at] += min(1, noise/spread) * (median - v)
		}
	}
	return variances
}

// shrinkPriors has the intensity Σ π(1 − π)/(n − 1) over Σ (π − 1/K)² (Hausser and Strimmer 2009).
func (m *moments) shrinkPriors(rows int) {
	equal, noise, spread := 1/float64(len(m.groups)), 0.0, 0.0
	for _, g := range m.groups {
		noise += g.prior * (1 - g.prior) / float64(max(1, rows-1))
		spread += (g.prior - equal) * (g.prior - equal)
	}
	for at, g := range m.groups {
		if spread > 0 {
			m.groups[at].prior += min(1, noise/spread) * (equal - g.prior)
		}
	}
}
