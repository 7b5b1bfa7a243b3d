package discriminant

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
)

func hdda() *learn.Learner {
	l := &learn.Learner{
		Description: describe("hdda", "High-dimensional discriminant analysis",
			"Gives each class a few directions of its own, and treats the rest as noise. It suits many columns.", learn.Param{
				Name: "threshold", Label: "Scree threshold", Type: learn.NumberParam, Max: 1, Tuned: true, HighIsSimple: true, Log: true,
				Help: "A class keeps its directions up to the last fall in variance that is this share of the largest fall.",
			}, learn.Param{
				Name: "model", Label: "What the classes share", Type: learn.ChoiceParam, Default: learn.Choice("AkjBkQkDk"),
				Choices: []string{"AkjBkQkDk", "AkBkQkDk", "ABkQkDk", "AkjBQkDk", "AkBQkDk", "ABQkDk"},
				Help:    "A is the variance in the kept directions, and B in the rest. Each varies by class where k follows it, and by direction where j does.",
			}),
		Grid: func(_ *learn.Data, length int) learn.Grid {
			return learn.Grid{"threshold": grids.Geometric(0.005, 0.2, length)}
		},
		Fit: fitSubspaces, Cost: covarianceCost(true), Load: loadQuadratic,
	}
	l.Needs.Scaled = true
	return l
}

// subspace is a class's covariance: variances along a few axes, and one variance for all other directions.
type subspace struct {
	axes      [][]float64
	variances []float64
	leftOver  float64 // the total variance in the other directions
}

// fitSubspaces follows Bouveyron, Girard and Schmid (2007), with Cattell's scree test for each class's dimension.
func fitSubspaces(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	m, err := newMoments(ctx, d, false)
	if err != nil {
		return nil, err
	}
	width := len(m.varying)
	spaces := make([]subspace, len(m.groups))
	var signal, noise, dimensions float64 // averaged over the classes
	for at, g := range m.groups {
		if spaces[at], err = m.subspace(ctx, d, at, p.Float("threshold")); err != nil {
			return nil, err
		}
		signal += g.prior * floats.Sum(spaces[at].variances)
		noise += g.prior * spaces[at].leftOver
		dimensions += g.prior * float64(len(spaces[at].axes))
	}
	out := &quadratic{Classes: make([]*normal, d.Classes)}
	for _, j := range m.varying {
		out.Features = append(out.Features, int32(j))
	}
	floor := 1e-6 * stats.Mean(stats.Gather(m.variances, m.varying))
	for at, s := range spaces {
		switch model := p.Choice("model"); {
		case strings.HasPrefix(model, "AB"):
			s.variances = slices.Repeat([]float64{signal / dimensions}, len(s.axes))
		case strings.HasPrefix(model, "AkB"):
			s.variances = slices.Repeat([]float64{stats.Mean(s.variances)}, len(s.axes))
		}
		b := noise / (float64(width) - dimensions)
		if strings.Contains(p.Choice("model"), "Bk") {
			b = s.leftOver / float64(width-len(s.axes))
		}
		class := s.normal(width, max(b, floor))
		class.Constant += math.Log(m.groups[at].prior)
		class.Mean = stats.Gather(m.means[at], m.varying)
		out.Classes[m.groups[at].class] = class
	}
	return out, nil
}

func (m *moments) subspace(ctx context.Context, d *learn.Data, at int, threshold float64) (subspace, error) {
	if len(m.varying) == 0 {
		return subspace{}, nil
	}
	g := m.groups[at]
	columns := make([][]float64, len(m.varying))
	for place, j := range m.varying {
		columns[place] = stats.Gather(d.X.Features[j].Values, g.rows)
		for i, share := range g.shares {
			columns[place][i] = (columns[place][i] - m.means[at][j]) * math.Sqrt(share)
		}
	}
	values, axes, err := linalg.SymmetricEigen(ctx, columns)
	if err != nil {
		return subspace{}, err
	}
	largestFall, kept := 0.0, 0
	for r := 1; r < len(values); r++ {
		largestFall = max(largestFall, values[r-1]-values[r])
	}
	for r := 1; r < len(values); r++ {
		if values[r-1]-values[r] > threshold*largestFall {
			kept = r
		}
	}
	return subspace{axes: axes[:kept], variances: values[:kept], leftOver: floats.Sum(values[kept:])}, nil
}

// normal has the whitener I/√b + Σ (1/√a − 1/√b)·qq', over the axes q with variances a.
func (s subspace) normal(width int, b float64) *normal {
	whitener, logDeterminant := vec.NewMatrix(width, width), 0.0
	for j := range width {
		whitener.Row(j)[j] = 1 / math.Sqrt(b)
		logDeterminant += math.Log(b)
	}
	for r, axis := range s.axes {
		logDeterminant += math.Log(s.variances[r] / b)
		for j, q := range axis {
			vec.Axpy(q*(1/math.Sqrt(s.variances[r])-1/math.Sqrt(b)), axis, whitener.Row(j))
		}
	}
	return &normal{Constant: -logDeterminant / 2, Whitener: whitener.Data}
}
