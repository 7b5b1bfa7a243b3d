package discriminant

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/learn/internal/leastangle"
	"github.com/foldwise/foldwise/analytics/task"
)

func sparseLDA() *learn.Learner {
	return &learn.Learner{
		Description: describe("sparseLDA", "Sparse discriminant analysis",
			"Linear discriminant analysis whose directions each use only a few columns.", learn.Param{
				Name: "NumVars", Label: "Columns in each direction", Help: "How many columns each discriminant direction may use.",
				Type: learn.IntegerParam, Min: 1, Max: 1e4, Tuned: true,
			}, learn.Param{
				Name: "lambda", Label: "Ridge penalty", Help: "Higher shares an effect among overlapping columns.",
				Type: learn.NumberParam, Max: 1e6, Tuned: true, HighIsSimple: true, Log: true,
			}),
		Grid: func(d *learn.Data, length int) learn.Grid {
			return learn.Grid{"NumVars": affine.Counts(min(len(d.X.Features), d.X.Rows/2, 100), length), "lambda": grids.Geometric(1e-4, 0.1, length)}
		},
		Fit: fitSparse, Load: affine.Load,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			cells := float64(s.Rows) * float64(s.Features+1)
			return learn.Cost{Seconds: 1e-8 * cells * float64(s.Classes) * float64(1+min(p.Int("NumVars"), s.Features)), Bytes: 8 * cells}
		},
	}
}

// fitSparse is sparse optimal scoring (Clemmensen, Hastie, Witten and Ersbøll 2011), followed by Fisher's rule on the
// directions found.
func fitSparse(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
	standard := affine.Standardise(d)
	s := scoring{
		data: d, x: linalg.NewDesign(d.X.Rows, standard.Columns), priors: affine.ClassWeights(d),
		problem: leastangle.Problem{Columns: standard.Columns, Weights: standard.Shares, Ridge: p.Float("lambda"), MostActive: p.Int("NumVars")},
		scores:  [][]float64{slices.Repeat([]float64{1}, d.Classes)},
	}
	floats.Scale(1/floats.Sum(s.priors), s.priors)
	var directions [][]float64
	projected := &learn.Frame{Rows: d.X.Rows}
	for k := range min(len(affine.Present(d))-1, len(standard.Columns)) {
		direction, values, err := s.next(ctx, task.Seed(seed, k))
		if err != nil {
			return nil, err
		}
		directions = append(directions, standard.Restore(0, direction))
		projected.Features = append(projected.Features, learn.Feature{Values: values})
	}
	fitted, err := fitLinear(ctx, d.With(projected), nil, 0)
	if err != nil {
		return nil, err
	}
	m := affine.Classes(d.Shape())
	for class, score := range fitted.(*linear).Scores {
		m.Scores[class][0] = score[0]
		for k, direction := range directions {
			vec.Axpy(score[k+1], direction, m.Scores[class])
		}
	}
	return affine.NewShrunk(d, m), nil
}

// scoring alternates between a score for each class and an elastic net that predicts it.
type scoring struct {
	data    *learn.Data
	x       *linalg.Design
	problem leastangle.Problem
	priors  []float64
	scores  [][]float64 // the constant, and those found so far; orthonormal under the priors
}

// next gives one more direction, and the rows' values on it.
func (s *scoring) next(ctx context.Context, seed uint64) (direction, values []float64, err error) {
	const mostSteps, tolerance = 30, 1e-4
	random, theta := task.Rand(seed), make([]float64, s.data.Classes)
	for k := range theta {
		theta[k] = random.NormFloat64()
	}
	s.normalise(theta)
	s.problem.Y, values = make([]float64, s.data.X.Rows), make([]float64, s.data.X.Rows)
	for range mostSteps {
		for i, class := range s.data.Y {
			s.problem.Y[i] = theta[int(class)]
		}
		path, err := s.problem.Path(ctx)
		if err != nil {
			return nil, nil, err
		}
		direction = path[len(path)-1].Beta
		s.x.Mul(values, direction)
		means := make([]float64, len(theta))
		for i, class := range s.data.Y {
			means[int(class)] += s.problem.Weights[i] * values[i] / s.priors[int(class)]
		}
		if !s.normalise(means) || floats.EqualApprox(means, theta, tolerance) {
			break
		}
		theta = means
	}
	s.scores = append(s.scores, theta)
	return direction, values, nil
}

// normalise makes theta orthonormal to the earlier scores, and reports whether anything was left of it.
func (s *scoring) normalise(theta []float64) bool {
	for _, earlier := range s.scores {
		vec.Axpy(-vec.WeightedDot(s.priors, earlier, theta), earlier, theta)
	}
	length := math.Sqrt(vec.WeightedDot(s.priors, theta, theta))
	if length < 1e-12 {
		return false
	}
	floats.Scale(1/length, theta)
	return true
}
