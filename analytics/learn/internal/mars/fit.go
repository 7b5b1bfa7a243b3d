package mars

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/baseline"
	"github.com/foldwise/foldwise/analytics/learn/internal/discriminant"
	"github.com/foldwise/foldwise/analytics/learn/internal/linear"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
)

// head is the classifier that turns the chosen terms into probabilities.
type head string

const (
	logisticHead head = "multinom"
	// Optimal scoring with a basis is linear discriminant analysis on that basis.
	discriminantHead head = "lda"
)

var headLearners = sync.OnceValue(func() learn.Lookup {
	return meta.Among(slices.Concat(baseline.Learners(), linear.Learners(), discriminant.Learners())...)
})

// path is the pruned subsets of every size.
type path struct {
	scaler  affine.Scaler
	x       *learn.Frame // standardised
	mean    float64
	subsets []subset
}

func (h head) path(ctx context.Context, d *learn.Data, p learn.Params) (*path, error) {
	scaler, x, err := affine.FitScaledFrame(ctx, d.X)
	if err != nil {
		return nil, err
	}
	out := &path{scaler: scaler, x: x}
	shares := affine.Shares(d)
	g := growth{settings: settingsOf(p, len(d.X.Features)), x: affine.Columns(out.x), y: h.outcomes(d, shares), roots: make([]float64, len(shares))}
	for i, share := range shares {
		g.roots[i] = math.Sqrt(share * float64(len(shares)))
	}
	for _, y := range g.y {
		out.mean, _ = affine.Moments(y, shares)
		floats.AddConst(-out.mean, y)
		vec.Times(y, y, g.roots)
	}
	if err = g.grow(ctx); err == nil {
		out.subsets, err = g.prune(ctx)
	}
	return out, err
}

// outcomes are the number, or an indicator for each class. Dividing an indicator by the root of its
// class's share gives the same sums of squares as any orthonormal set of scores.
func (h head) outcomes(d *learn.Data, shares []float64) [][]float64 {
	if d.Task().IsRegression() {
		return [][]float64{slices.Clone(d.Y)}
	}
	present := affine.Present(d)
	if len(present) == 2 {
		present = present[:1]
	}
	columns := make([][]float64, len(present))
	for k, class := range present {
		if columns[k] = affine.Indicator(d, class); h == discriminantHead {
			floats.Scale(1/math.Sqrt(vec.Dot(columns[k], shares)), columns[k])
		}
	}
	return columns
}

// finish makes the model of the last subset.
func (h head) finish(ctx context.Context, d *learn.Data, p *path, subsets []subset) (*model, error) {
	chosen := subsets[len(subsets)-1]
	m := &model{scaler: p.scaler, terms: chosen.terms[1:], importance: importance(subsets, len(d.X.Features))}
	if d.Task().IsRegression() {
		m.slopes = slices.Clone(chosen.slopes)
		m.slopes[0] += p.mean
		m.words = m.inWords(d.X)
		return m, nil
	}
	var given learn.Params
	switch {
	case len(m.terms) == 0:
		h = "null"
	case h == logisticHead:
		given = learn.Params{"decay": learn.Number(0.001)} // keeps slopes finite where the terms separate the classes
	}
	classifier, err := headLearners()(string(h))
	if err != nil {
		return nil, err
	}
	expanded := d.With(m.expand(p.x))
	if d.Weights != nil {
		expanded.Weights = stats.MeanOne(d.Weights, len(d.Y))
	}
	fitted, err := meta.Method{Learner: classifier, Given: given}.Train(ctx, expanded, 0)
	m.head = &fitted
	return m, err
}

func (h head) fit(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	pruned, err := h.path(ctx, d, p)
	if err != nil {
		return nil, err
	}
	m, err := h.finish(ctx, d, pruned, bestUpTo(pruned.subsets, p.Int("nprune")))
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (h head) sweep(ctx context.Context, d *learn.Data, candidates []learn.Params, test *learn.Frame, _ uint64) ([]learn.Predictions, []learn.Notice, error) {
	pruned, err := h.path(ctx, d, candidates[0])
	if err != nil {
		return nil, nil, err
	}
	answers := make([]learn.Predictions, len(candidates))
	var notices []learn.Notice
	for i, p := range candidates {
		m, err := h.finish(ctx, d, pruned, bestUpTo(pruned.subsets, p.Int("nprune")))
		if err != nil {
			return nil, nil, err
		}
		if answers[i], err = m.Predict(ctx, test); err != nil {
			return nil, nil, err
		}
		notices = append(notices, m.Notices()...)
	}
	return answers, meta.Summarise("", notices), nil
}
