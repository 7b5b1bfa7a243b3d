package sampler

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/mixed"
)

// groupScale is the prior mean of an SD between groups, on the logit scale.
const groupScale = 1

// NewGrouped prepares a problem whose cases come in groups. Its prior must be weak, and its buffers fixed.
func NewGrouped(ctx context.Context, p *Problem, groupings []*mixed.Grouping) (*mixed.Model, error) {
	terms, cases := len(p.X), len(p.Answers)
	m := &mixed.Problem{
		F: p.X, Offset: make([]float64, cases), Weights: p.Weights, Groupings: groupings, Y: make([]float64, cases),
		NewLikelihood: func() mixed.Likelihood { return p.NewLikelihood() },
		Precision:     make([]float64, terms*terms), Linear: make([]float64, terms), Scale: groupScale,
	}
	for k := range terms {
		m.Precision[k*terms+k] = p.priorCurvature()
	}
	buffers := HalfSteps(p.Levels)
	cells := Cut(nil, p.Levels, Edges(p.Levels, nil), buffers[0], buffers[1])
	for i, answer := range p.Answers {
		middle := cells[answer].middle
		m.Y[i] = min(max(math.Log(middle.x/middle.y), -2), 2)
	}
	return mixed.New(ctx, m)
}
