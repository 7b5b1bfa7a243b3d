package discriminant

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// steadying is the share of each column's overall variance that is added to a singular covariance.
const steadying = 1e-3

func lda() *learn.Learner {
	return &learn.Learner{
		Description: describe("lda", "Linear discriminant analysis", "Straight boundaries between classes that have much the same spread. Steady on small data."),
		Fit:         fitLinear, Cost: covarianceCost(false), Load: affine.Load,
	}
}

func qda() *learn.Learner {
	return &learn.Learner{
		Description: describe("qda", "Quadratic discriminant analysis", "Curved boundaries between classes whose spreads differ. Needs plenty of rows in each class."),
		Fit: func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
			return rda().Fit(ctx, d, p, seed) // absent parameters read as 0
		},
		Cost: covarianceCost(true), Load: loadQuadratic,
	}
}

func rda() *learn.Learner {
	l := &learn.Learner{
		Description: describe("rda", "Regularised discriminant analysis", "Blends linear and quadratic discriminants, and copes with many columns.",
			learn.Param{
				Name: "lambda", Label: "Pooling", Help: "0 gives each class its own covariance, as qda does; 1 gives them the same, as lda does.",
				Type: learn.NumberParam, Max: 1, Tuned: true, Shared: true, HighIsSimple: true,
			}, learn.Param{
				Name: "gamma", Label: "Shrinkage", Help: "0 keeps the columns' correlations; 1 ignores them and gives every column the same variance.",
				Type: learn.NumberParam, Max: 1, Tuned: true, Shared: true, HighIsSimple: true,
			}),
		Grid: func(_ *learn.Data, length int) learn.Grid {
			values := []float64{0.5}
			if length > 1 {
				values = floats.Span(make([]float64, length), 0, 1)
			}
			return learn.Grid{"lambda": learn.Numbers(values...), "gamma": learn.Numbers(values...)}
		},
		Cost: covarianceCost(true), Load: loadQuadratic,
	}
	l.Needs.Scaled = true // gamma shrinks towards equal variances
	return affine.Sweeping(l, searchQuadratic)
}

func covarianceCost(eachClass bool) func(learn.Shape, learn.Params) learn.Cost {
	return func(s learn.Shape, _ learn.Params) learn.Cost {
		n, p, matrices := float64(s.Rows), float64(s.Features+1), 1.0
		if eachClass {
			matrices = float64(s.Classes)
		}
		return learn.Cost{Seconds: n*p*(1e-8+1e-10*p) + 2e-10*matrices*p*p*p, Bytes: 8 * (n*p + (3+2*matrices)*p*p), Instead: "pam"}
	}
}

// moments is what the Gaussian methods know of the data.
type moments struct {
	groups      []group
	means       [][]float64
	covariances []vec.Matrix // each group's; nil unless asked for
	pooled      vec.Matrix
	// centre and variances are over all rows.
	centre, variances []float64
	// varying lists the features that are not constant, and distinct those of them that earlier
	// ones do not explain. With as many features as rows, none is judged explained.
	varying, distinct []int
}

func newMoments(ctx context.Context, d *learn.Data, eachClass bool) (*moments, error) {
	m := &moments{groups: groups(d), pooled: vec.NewSquare(len(d.X.Features))}
	columns, shares := affine.Columns(d.X), affine.Shares(d)
	for j, column := range columns {
		mean, sd := affine.Moments(column, shares)
		if m.centre, m.variances = append(m.centre, mean), append(m.variances, sd*sd); sd > 0 {
			m.varying = append(m.varying, j)
		}
	}
	for _, g := range m.groups {
		centred, mean := make([][]float64, len(columns)), make([]float64, len(columns))
		for j, column := range columns {
			centred[j] = stats.Gather(column, g.rows)
			mean[j], _ = affine.Moments(centred[j], g.shares)
			floats.AddConst(-mean[j], centred[j])
		}
		covariance, err := linalg.NewDesign(len(g.rows), centred).Gram(ctx, g.shares)
		if err != nil {
			return nil, err
		}
		vec.Axpy(g.prior*unbiased(d.X.Rows, len(m.groups)), covariance.Data, m.pooled.Data)
		floats.Scale(unbiased(len(g.rows), 1), covariance.Data)
		if m.means = append(m.means, mean); eachClass {
			m.covariances = append(m.covariances, covariance)
		}
	}
	if m.distinct = m.varying; len(m.varying) >= d.X.Rows {
		return m, nil
	}
	basis, err := glm.NewBasis(ctx, d.X.Rows, linalg.WithOnes(d.X.Rows, columns), d.Weights)
	if err != nil {
		return nil, err
	}
	m.distinct = slices.DeleteFunc(slices.Clone(m.varying), func(j int) bool { return basis.Aliased(j + 1) })
	return m, nil
}

// factorise factorises a covariance of the given features. One that is singular is steadied first,
// with one warning.
func (m *moments) factorise(ctx context.Context, covariance vec.Matrix, features []int, r *affine.Warnings) (*linalg.Cholesky, error) {
	factor, err := linalg.Factorise(ctx, covariance.Clone(), 10*linalg.Singular)
	if err != nil || factor.Rank() == len(features) {
		return factor, err
	}
	if r.Notices() == nil {
		r.Warn("adjusted", "", "A class has too few rows for so many columns, or a column does not vary within it. The discriminant "+
			"analysis added a little variance to get an answer, and may be too sure of it. rda and pam are made for such data.")
	}
	for at, j := range features {
		covariance.Row(at)[at] += steadying * m.variances[j]
	}
	return linalg.Factorise(ctx, covariance, linalg.Singular)
}

type linear struct {
	affine.Model
	affine.Warnings
}

// fitLinear scores class k by log π + (x − c)'Σ⁻¹(μ − c) − (μ − c)'Σ⁻¹(μ − c)/2, with the pooled
// covariance Σ and the overall centre c (Fisher 1936).
func fitLinear(ctx context.Context, d *learn.Data, _ learn.Params, _ uint64) (learn.Model, error) {
	m, err := newMoments(ctx, d, false)
	if err != nil {
		return nil, err
	}
	out := &linear{Model: affine.Classes(d.Shape())}
	solve, err := m.pooledSolver(ctx, d.X.Rows, &out.Warnings)
	if err != nil {
		return nil, err
	}
	m.score(out, m.distinct, func(offset []float64) []float64 {
		slopes := slices.Clone(offset)
		solve(slopes)
		return slopes
	})
	return out, nil
}

// regularised is Friedman's (1989) covariance for a group: (1 − λ)·its own + λ·the pooled one, then
// shrunk by γ towards the multiple of the identity that has the same trace.
func (m *moments) regularised(at int, features []int, lambda, gamma float64) vec.Matrix {
	covariance := m.pooled.Select(features)
	if len(m.groups[at].rows) > 1 {
		floats.Scale(lambda, covariance.Data)
		vec.Axpy(1-lambda, m.covariances[at].Select(features).Data, covariance.Data)
	}
	trace := 0.0
	for j := range features {
		trace += covariance.Row(j)[j]
	}
	floats.Scale(1-gamma, covariance.Data)
	for j := range features {
		covariance.Row(j)[j] += gamma * trace / float64(len(features))
	}
	return covariance
}
