package gam

import (
	"context"
	"encoding/json"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
)

func ppr() *learn.Learner {
	l := additive("ppr", "Projection pursuit regression", "Adds up a few smooth curves, each of one blend of the columns.", learn.Param{
		Name: "nterms", Label: "Curves", Help: "More curves can follow a more intricate shape.", Type: learn.IntegerParam, Min: 1, Max: 100, Tuned: true,
	})
	l.Tasks, l.Fit, l.Load, l.Validate = []learn.Task{learn.Regression}, fitPursuit, loadPursuit, validate
	l.Grid = func(_ *learn.Data, length int) learn.Grid {
		return learn.Grid{"nterms": grids.Whole(1, 2*length, length)}
	}
	return l
}

// pursuit is a mean, and a curve of each of some linear scores.
type pursuit struct {
	Mean   float64 `json:"mean"`
	Ridges []ridge `json:"ridges"`
}

type ridge struct {
	Direction codec.Floats `json:"direction"` // an intercept and then the slopes
	spline
}

// ridgeFit is one term while it is fitted, on the standardised features.
type ridgeFit struct {
	direction     []float64
	curve         spline
	score, fitted []float64
	loss          float64
}

type pursuer struct {
	x      *linalg.Design
	shares []float64
}

// fitPursuit is Friedman and Stuetzle's (1981) method. Terms are added one at a time, each starting from the linear
// fit to the residuals, and after each addition all are refitted in turn. The smoother is a spline of 6 df.
func fitPursuit(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	const refits = 4
	standard := affine.Standardise(d)
	s := pursuer{x: linalg.NewDesign(d.X.Rows, standard.Columns), shares: standard.Shares}
	m := &pursuit{Mean: vec.Dot(s.shares, d.Y), Ridges: []ridge{}}
	residuals := affine.Standardised(d.Y, m.Mean, 1)
	var terms []*ridgeFit
	for len(terms) < p.Int("nterms") {
		term, err := s.start(ctx, residuals)
		if err != nil {
			return nil, err
		}
		if term == nil {
			break
		}
		terms = append(terms, term)
		floats.Sub(residuals, term.fitted)
		for turn := range refits * len(terms) {
			at := len(terms) - 1 - turn%len(terms)
			floats.Add(residuals, terms[at].fitted)
			if terms[at], err = s.improve(ctx, terms[at], residuals); err != nil {
				return nil, err
			}
			floats.Sub(residuals, terms[at].fitted)
		}
	}
	for _, term := range terms {
		m.Ridges = append(m.Ridges, ridge{Direction: standard.Restore(0, term.direction), spline: term.curve})
	}
	return m, ctx.Err()
}

// start tries the linear fit's direction and each feature alone, since the residuals of earlier terms often have
// no linear trend. It gives nil if no feature varies.
func (s pursuer) start(ctx context.Context, y []float64) (best *ridgeFit, err error) {
	const mostAxes = 30
	linear, err := s.regress(ctx, y, slices.Repeat([]float64{1}, len(y)))
	if err != nil {
		return nil, err
	}
	axes := glm.Vectors(min(s.x.Width(), mostAxes), s.x.Width())
	for j, axis := range axes {
		axis[j] = 1
	}
	for _, direction := range append(axes, linear) {
		term, err := s.along(ctx, direction, y)
		if err != nil {
			return nil, err
		}
		if term != nil && (best == nil || term.loss < best.loss) {
			best = term
		}
	}
	return best, nil
}

// along smooths y against a direction's scores. It gives nil where they do not vary.
func (s pursuer) along(ctx context.Context, direction, y []float64) (*ridgeFit, error) {
	const bends, df = 10, 6
	term := &ridgeFit{direction: direction, score: make([]float64, len(y)), fitted: make([]float64, len(y))}
	if length := floats.Norm(direction, 2); length > 0 {
		floats.Scale(1/length, direction)
	}
	s.x.Mul(term.score, direction)
	g, err := newGrid(ctx, term.score, bends)
	if g == nil || err != nil {
		return nil, err
	}
	smoother := smoothingSpline{grid: g, df: df}
	if err := smoother.weigh(ctx, s.shares); err != nil {
		return nil, err
	}
	term.curve = smoother.smooth(y, term.fitted)
	term.loss = glm.SumSquares(floats.SubTo(make([]float64, len(y)), y, term.fitted), s.shares)
	return term, nil
}

// improve takes Gauss-Newton steps in a term's direction, halving any that does not help.
func (s pursuer) improve(ctx context.Context, term *ridgeFit, y []float64) (*ridgeFit, error) {
	const mostSteps, mostHalvings, delta = 3, 3, 1e-4
	current, err := s.along(ctx, term.direction, y)
	if current == nil {
		return term, err
	}
	for range mostSteps {
		slopes := make([]float64, len(y))
		for i, z := range current.score {
			slopes[i] = (current.curve.at(locate(current.curve.Knots, z+delta)) - current.fitted[i]) / delta
		}
		step, err := s.regress(ctx, floats.SubTo(make([]float64, len(y)), y, current.fitted), slopes)
		if err != nil {
			return nil, err
		}
		before := current
		for halving := 0; halving < mostHalvings && current == before; halving++ {
			next, err := s.along(ctx, floats.AddTo(make([]float64, len(step)), current.direction, step), y)
			if err != nil {
				return nil, err
			}
			if next != nil && next.loss < current.loss {
				current = next
			}
			floats.Scale(0.5, step)
		}
		if current.loss > 0.995*before.loss {
			break
		}
	}
	return current, nil
}

// regress fits y on the features, each multiplied row by row by the given slopes.
func (s pursuer) regress(ctx context.Context, y, slopes []float64) ([]float64, error) {
	weights, targets, beta := make([]float64, len(y)), make([]float64, len(y)), make([]float64, s.x.Width())
	for i, slope := range slopes {
		weights[i], targets[i] = s.shares[i]*slope*slope, s.shares[i]*slope*y[i]
	}
	gram, err := s.x.Gram(ctx, weights)
	if err != nil {
		return nil, err
	}
	for j := range gram.Rows {
		gram.Row(j)[j] *= 1 + 1e-6
	}
	factor, err := linalg.Factorise(ctx, gram, linalg.Singular)
	if err != nil {
		return nil, err
	}
	s.x.MulTransposed(beta, targets)
	factor.Solve(beta)
	return beta, nil
}

// Predict implements [learn.Model].
func (m *pursuit) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	out := learn.Predictions{Width: 1, Values: slices.Repeat([]float64{m.Mean}, x.Rows)}
	for _, r := range m.Ridges {
		line := affine.Single(affine.Identity, r.Direction)
		scores, err := line.Predict(ctx, x)
		if err != nil {
			return learn.Predictions{}, err
		}
		for i, z := range scores.Values {
			out.Values[i] += r.at(locate(r.Knots, z))
		}
	}
	return out, nil
}

// Save implements [learn.Model].
func (m *pursuit) Save() (json.RawMessage, error) { return json.Marshal(m) }

func loadPursuit(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	var m pursuit
	broken := func(r ridge) bool { return !affine.Whole(r.Direction, s.Features+1) || !r.whole() }
	if json.Unmarshal(saved, &m) != nil || m.Ridges == nil || !s.Task().IsRegression() || slices.ContainsFunc(m.Ridges, broken) {
		return nil, learn.ErrDamaged
	}
	return &m, nil
}
