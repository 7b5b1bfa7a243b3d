package projection

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// model is a freshly fitted model, in the features' own units.
type model struct {
	affine.Model
	affine.Warnings
	importance []float64
}

func (c *centred) model(components []component) *model {
	m := &model{Model: affine.Model{Link: affine.Identity}, importance: make([]float64, len(c.x))}
	for k, mean := range c.means {
		slopes := c.slopes(components, k)
		floats.Div(slopes, c.scale)
		m.Scores = append(m.Scores, slices.Insert(slopes, 0, mean-vec.Dot(slopes, c.centre)))
		vec.Axpy(1/float64(len(c.means)), c.importance(components, k), m.importance)
	}
	return m
}

// importance averages the size of what each component adds to the slopes, weighted by how much of the
// outcome that component explains.
func (c *centred) importance(components []component, outcome int) []float64 {
	sums, total := make([]float64, len(c.x)), 0.0
	for _, component := range components {
		effect := component.effects[outcome]
		explained := effect * effect * component.variance
		for j, weight := range component.weights {
			sums[j] += explained * math.Abs(effect*weight)
		}
		total += explained
	}
	floats.Scale(1/cmp.Or(total, 1), sums)
	return sums
}

// Importance implements [learn.Ranker].
func (m *model) Importance() []float64 { return m.importance }

// Uses implements [learn.Sparse].
func (m *model) Uses() []bool { return m.Used() }

// finish turns the fitted scores into a model of the outcome.
func (m *model) finish(ctx context.Context, d *learn.Data, probabilities string) (learn.Model, error) {
	switch {
	case d.Task().IsRegression():
		return &regression{model: m, terms: affine.Terms(d.X)}, nil
	case probabilities == "Bayes" && len(m.Scores) > 1:
		return fitBayes(ctx, d, m)
	}
	scores := m.Scores
	m.Model = affine.Classes(d.Shape())
	for at, k := range affine.Present(d) {
		m.Scores[k] = scores[at]
	}
	return m, nil
}

type regression struct {
	*model
	terms []string
}

// Coefficients implements [learn.Linear].
func (r *regression) Coefficients() []learn.Coefficient {
	return affine.Slopes(r.terms, r.Scores[0], nil, "")
}
