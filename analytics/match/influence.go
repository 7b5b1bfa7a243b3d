package match

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/match/internal/twosample"
)

// linearised is an estimate whose error is, to first order, the sum of independent terms: the
// influence of each row, or of each matched set.
type linearised struct {
	value     float64
	influence []float64
}

// estimate has a t interval on the sandwich variance Σa². Its degrees of freedom are Satterthwaite's,
// 2(Σa²)²/var(Σa²), so the interval widens where a few rows carry most of the variance.
func (l linearised) estimate() twosample.Estimate {
	const leastDF = 3
	var n, squares, fourths float64
	for _, a := range l.influence {
		if a != 0 {
			n++
			squares += a * a
			fourths += a * a * a * a
		}
	}
	half := math.NaN()
	if n > 1 && squares > 0 && fourths < math.MaxFloat64 {
		df := min(n-1, 2*squares*squares/max(fourths-squares*squares/n, 1e-300))
		half = math.Sqrt(squares) * distuv.StudentsT{Sigma: 1, Nu: max(df, leastDF)}.Quantile(0.975)
	}
	return twosample.Estimate{Value: l.value, Below: half, Above: half}
}

// regressionFit is a regression with an intercept, and what it takes to carry its sampling error
// into an estimate that depends on it.
type regressionFit struct {
	*glm.Fit
	columns [][]float64
	root    [][]float64
}

func newRegressionFit(ctx context.Context, columns [][]float64, o glm.Outcome) (*regressionFit, error) {
	fit, err := glm.Regress(ctx, columns, true, o)
	if err != nil {
		return nil, err
	}
	root, err := fit.CovarianceRoot(ctx)
	return &regressionFit{fit, columns, root}, err
}

// onRows is the same fit, for columns that hold only the rows that it was fitted to.
func (f *regressionFit) onRows(columns [][]float64) *regressionFit {
	return &regressionFit{f.Fit, columns, f.root}
}

// sensitivity gives x'(X'WX)⁻¹g for each row: how far its score moves an estimate whose gradient in
// the coefficients is g.
func (f *regressionFit) sensitivity(g []float64) []float64 {
	whitened := make([]float64, len(f.root[0]))
	for j, row := range f.root {
		vec.Axpy(g[j], row, whitened)
	}
	out := make([]float64, len(f.columns[0]))
	floats.AddConst(vec.Dot(f.root[0], whitened), out)
	for j, column := range f.columns {
		vec.Axpy(vec.Dot(f.root[j+1], whitened), column, out)
	}
	return out
}

// propagate adds the regression's part to an estimate's influence (Stefanski and Boos 2002).
// gradient is that of the estimate in each row's linear predictor, and scores are the rows' y − μ.
func (f *regressionFit) propagate(influence, gradient, scores []float64) {
	g := []float64{floats.Sum(gradient)}
	for _, column := range f.columns {
		g = append(g, vec.Dot(column, gradient))
	}
	for i, s := range f.sensitivity(g) {
		influence[i] += s * scores[i]
	}
}
