package preprocess

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

func (f *fitter) principalComponents(ctx context.Context, o learn.Params) (stage, error) {
	s, variances, err := f.principalAxes(ctx, "pca", func(shares []float64) int {
		if f.learned.Variance = shares; o.Has("components") {
			return o.Int("components")
		}
		kept, total := 0, 0.0
		for ; kept < len(shares) && total <= o.Float("threshold"); kept++ {
			total += shares[kept]
		}
		return min(max(2, kept), len(shares)) // caret keeps at least two
	})
	if err != nil {
		return nil, err
	}
	s.Prefix, f.learned.Components = "PC", len(variances)
	return s, nil
}

// principalAxes finds the directions of greatest variance among the numeric features, and their
// variances. keep chooses how many from the shares of all that have any. It decomposes X'X, or XX'
// where that is smaller.
func (f *fitter) principalAxes(ctx context.Context, step string, keep func(shares []float64) int) (*projection, []float64, error) {
	s := &projection{Features: numericFeatures(f.x)}
	var columns [][]float64
	columns, s.Means = centred(columnsOf(f.x, s.Features))
	if !slices.ContainsFunc(columns, func(column []float64) bool { return vec.Dot(column, column) > 0 }) {
		return nil, nil, fault.Fieldf("preprocess", "%s needs a numeric column that varies. Add %s to use categories, or leave the step out.", named(step), named("dummy"))
	}
	wide, vectors := len(columns) > f.x.Rows, columns
	if wide {
		vectors = transposed(columns)
	}
	squares, axes, err := linalg.SymmetricEigen(ctx, vectors)
	if err != nil {
		return nil, nil, err
	}
	total := 0.0
	for _, square := range squares {
		total += square
	}
	count := keep(times(1/total, slices.Clone(squares)))
	if count > len(squares) {
		f.note("adjusted", "", "%s was asked for %s, and the data have only %d.", step, report.Count(count, "component"), len(squares))
		count = len(squares)
	}
	for c, axis := range axes[:count] {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if wide { // v = X'u/√λ
			u := axis
			axis = make([]float64, len(columns))
			for k, column := range columns {
				axis[k] = vec.Dot(column, u) / math.Sqrt(squares[c])
			}
		}
		s.Loadings = append(s.Loadings, oriented(axis))
	}
	return s, times(1/float64(f.x.Rows-1), squares[:count]), nil
}

// oriented makes the largest weight positive, so that signs do not depend on the solver.
func oriented(weights []float64) codec.Floats {
	if -slices.Min(weights) > slices.Max(weights)*(1+1e-9) {
		return times(-1, weights)
	}
	return weights
}

func transposed(columns [][]float64) [][]float64 {
	rows := newColumns(len(columns[0]), len(columns))
	for k, column := range columns {
		for i, x := range column {
			rows[i][k] = x
		}
	}
	return rows
}
