package kernel

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// svm is the support vector machine of Cortes and Vapnik (1995), and its ε-insensitive
// regression.
type svm struct {
	kernel        function
	cost, epsilon float64
	rooms         *rooms
}

func svmLearner(k kind, description learn.Description, grid func(*learn.Data, int) learn.Grid) *learn.Learner {
	return &learn.Learner{
		Description: description, Grid: grid, Cost: svmCost, Load: load,
		Fit: func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
			s := svm{kernel: kernelOf(k, p), cost: p.Float("C"), rooms: &rooms{}}
			if d.Task().IsClassification() {
				return fit(ctx, d, s.kernel, seed, s.classify)
			}
			s.epsilon = p.Float("epsilon")
			return fit(ctx, d, s.kernel, seed, s.regress)
		},
	}
}

func kernelOf(k kind, p learn.Params) function {
	switch k {
	case radial:
		return function{Kind: k, Scale: p.Float("sigma")}
	case polynomial:
		return function{Kind: k, Scale: p.Float("scale"), Offset: 1, Degree: p.Int("degree")}
	default:
		return function{Kind: k, Scale: p.Float("scale"), Offset: p.Float("offset")}
	}
}

func (s svm) regress(ctx context.Context, p problem, _ uint64) (trained, error) {
	_, solved, err := s.solve(ctx, p, &room{}, func(_, limit float64) variable { return variable{low: -limit, high: limit} })
	return trained{solution: solved}, err
}

func (s svm) separate(ctx context.Context, p problem, r *room) (*dual, solution, error) {
	return s.solve(ctx, p, r, func(y, limit float64) variable {
		return variable{low: min(0, y*limit), high: max(0, y*limit)}
	})
}

// solve multiplies each row's cost by its case weight. The problem that it gives may keep values in r.
func (s svm) solve(ctx context.Context, p problem, r *room, bounds func(y, limit float64) variable) (d *dual, solved solution, err error) {
	g, variables := gram{kernel: s.kernel, x: p.x}, make([]variable, len(p.y))
	if heldWhole(p.x.Shape()) {
		if g, err = g.hold(ctx, stats.Sequence(g.size()), r); err != nil {
			return nil, solved, err
		}
		r = r.within()
	}
	for i, y := range p.y {
		variables[i] = bounds(y, s.cost*p.weights[i])
	}
	d = newSolver(g, s.epsilon).pose(g, variables, p.y)
	solved, err = d.solve(ctx, tolerance, r)
	return d, solved, err
}

func svmCost(s learn.Shape, p learn.Params) learn.Cost {
	n, features := float64(s.Rows), float64(s.Features)
	effort := 1 + math.Sqrt(p.Float("C"))
	seconds := effort * n * (5e-6 + n*(features+20)*3e-11)
	if s.Task().IsClassification() {
		seconds *= 2 // fewer support vectors, but a fit for each calibration fold
	}
	return learn.Cost{Seconds: seconds, Bytes: 8<<20 + 16*n*(features+16)} // the rows, and again as support vectors
}
