package preprocess

import (
	"context"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// projection replaces features by weighted sums of their distances from their means.
type projection struct {
	Prefix   string         `json:"prefix"`
	Features []int          `json:"features"`
	Means    codec.Floats   `json:"means"`
	Loadings []codec.Floats `json:"loadings"` // for each component, a weight for each feature
}

func (*projection) kind() string { return "projection" }

func (s *projection) width(in int) (int, bool) {
	n := len(s.Features)
	return in - n + len(s.Loadings), rising(s.Features, in) && finite(s.Means, n) && len(s.Loadings) <= n &&
		!slices.ContainsFunc(s.Loadings, func(weights codec.Floats) bool { return !finite(weights, n) })
}

func (s *projection) apply(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	scores, err := project(ctx, columnsOf(x, s.Features), s.Means, s.Loadings, x.Rows)
	names := make([]string, len(scores))
	for c := range names {
		names[c] = s.Prefix + strconv.Itoa(c+1)
	}
	return extended(x.Select(without(s.Features, len(x.Features))), names, scores), err
}

// project gives, for each set of weights, the weighted sum of the columns less their means.
func project(ctx context.Context, columns [][]float64, means []float64, loadings []codec.Floats, rows int) ([][]float64, error) {
	const block = 1024 // rows that stay in the cache while every sum is updated
	sums := newColumns(len(loadings), rows)
	return sums, task.For(ctx, (rows+block-1)/block, func(_, b int) error {
		from, to := b*block, min(rows, (b+1)*block)
		deviations := make([]float64, to-from)
		for k, column := range columns {
			for i, x := range column[from:to] {
				deviations[i] = x - means[k]
			}
			for c, weights := range loadings {
				vec.Axpy(weights[k], deviations, sums[c][from:to])
			}
		}
		return nil
	})
}

// extended is x with more numeric features, which come from no one term.
func extended(x *learn.Frame, names []string, columns [][]float64) *learn.Frame {
	out, taken := &learn.Frame{Rows: x.Rows, Features: slices.Clone(x.Features)}, design.Names{}
	for _, f := range x.Features {
		taken.Unique(f.Name)
	}
	for c, values := range columns {
		name := taken.Unique(names[c])
		out.Features = append(out.Features, learn.Feature{Name: name, Term: name, Values: values})
	}
	return out
}

// centred copies columns less their means.
func centred(columns [][]float64) (deviations [][]float64, means []float64) {
	deviations, means = make([][]float64, len(columns)), make([]float64, len(columns))
	for k, column := range columns {
		means[k], _ = stats.MeanSD(column)
		deviations[k] = make([]float64, len(column))
		for i, x := range column {
			deviations[k][i] = x - means[k]
		}
	}
	return deviations, means
}
