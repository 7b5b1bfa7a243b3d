package preprocess

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// independentComponents whitens the leading principal components and rotates them by FastICA.
func (f *fitter) independentComponents(ctx context.Context, o learn.Params) (stage, error) {
	s, variances, err := f.principalAxes(ctx, "ica", func([]float64) int { return o.Int("components") })
	if err != nil {
		return nil, err
	}
	for c, variance := range variances {
		times(1/math.Sqrt(variance), s.Loadings[c])
	}
	white, err := project(ctx, columnsOf(f.x, s.Features), s.Means, s.Loadings, f.x.Rows)
	if err != nil {
		return nil, err
	}
	rotation, converged, err := fastICA(ctx, white, f.seed)
	if err != nil {
		return nil, err
	}
	if !converged {
		f.note("not_converged", "", "ica did not settle, as happens when columns are close to normal. Its components are uncorrelated, but may differ with the seed.")
	}
	loadings := make([]codec.Floats, len(rotation))
	for c, w := range rotation {
		loadings[c] = oriented(combination(w, s.Loadings))
	}
	s.Prefix, s.Loadings, f.learned.Components = "IC", loadings, len(loadings)
	return s, nil
}

// fastICA is the symmetric fixed-point iteration with the log cosh contrast (Hyvärinen and Oja
// 2000): w ← E[z·tanh(w'z)] − E[1 − tanh²(w'z)]·w, then W ← (WW')^−½·W.
func fastICA(ctx context.Context, z [][]float64, seed uint64) (w [][]float64, converged bool, err error) {
	const iterations, tolerance = 200, 1e-6
	random := task.Rand(seed)
	w = newColumns(len(z), len(z))
	for _, row := range w {
		for k := range row {
			row[k] = random.NormFloat64()
		}
	}
	if w, err = orthonormal(ctx, w); err != nil {
		return nil, false, err
	}
	for range iterations {
		next := make([][]float64, len(w))
		if err := task.For(ctx, len(w), func(_, c int) error {
			next[c] = icaStep(w[c], z)
			return nil
		}); err != nil {
			return nil, false, err
		}
		if next, err = orthonormal(ctx, next); err != nil || next == nil {
			return w, false, err
		}
		change := 0.0
		for c := range w {
			change = max(change, 1-math.Abs(vec.Dot(w[c], next[c])))
		}
		if w = next; change < tolerance {
			return w, true, nil
		}
	}
	return w, false, nil
}

func icaStep(w []float64, z [][]float64) []float64 {
	g := combination(w, z)
	for i, u := range g {
		g[i] = math.Tanh(u)
	}
	n := float64(len(g))
	slope, next := 1-vec.Dot(g, g)/n, make([]float64, len(w))
	for k := range next {
		next[k] = vec.Dot(z[k], g)/n - slope*w[k]
	}
	return next
}

// orthonormal is (WW')^−½·W, or nil if W is singular.
func orthonormal(ctx context.Context, w [][]float64) ([][]float64, error) {
	values, axes, err := linalg.SymmetricEigen(ctx, w)
	if err != nil || len(values) < len(w) {
		return nil, err
	}
	out := newColumns(len(w), len(w))
	for e, axis := range axes {
		along := combination(axis, w)
		for c := range out {
			vec.Axpy(axis[c]/math.Sqrt(values[e]), along, out[c])
		}
	}
	return out, nil
}

// combination is the weighted sum of vectors.
func combination[V ~[]float64](weights []float64, vectors []V) []float64 {
	sum := make([]float64, len(vectors[0]))
	for k, v := range vectors {
		vec.Axpy(weights[k], v, sum)
	}
	return sum
}
