package gam

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// scatterSmoother fits a curve through a working outcome against one fixed variable.
type scatterSmoother interface {
	// weigh sets the rows' weights for the fits that follow.
	weigh(ctx context.Context, weights []float64) error
	// smooth gives the curve through y, and writes its value at each row.
	smooth(y, fitted []float64) spline
}

// fewestForCurve is the number of distinct values below which a variable gets a straight line.
const fewestForCurve = 11

// grid is a variable's knots, and each row's place among them.
type grid struct {
	knots    []float64
	stencils []stencil
	// units holds, for each knot, the natural spline that is 1 there and 0 at the others.
	units []spline
}

// newGrid gives nil for a constant, and two knots, which make a straight line, where there are few values.
func newGrid(ctx context.Context, x []float64, mostBends int) (*grid, error) {
	distinct := slices.Compact(stats.Sorted(x))
	if len(distinct) < 2 {
		return nil, ctx.Err()
	}
	bends := min(mostBends, len(distinct)-2)
	if len(distinct) < fewestForCurve {
		bends = 0
	}
	g := &grid{knots: slices.Compact(placeKnots(distinct, bends))}
	for _, v := range x {
		g.stencils = append(g.stencils, locate(g.knots, v))
	}
	inner, _, err := cardinal(ctx, g.knots)
	if err != nil {
		return nil, err
	}
	// An end's unit is the straight line that is 1 there and 0 at the other end, less its values at the inner knots.
	last := len(g.knots) - 1
	first, final := newSpline(g.knots), newSpline(g.knots)
	first.Values[0], final.Values[last] = 1, 1
	for b, unit := range inner {
		rise := (g.knots[b+1] - g.knots[0]) / (g.knots[last] - g.knots[0])
		vec.Axpy(rise-1, unit.Curvatures, first.Curvatures)
		vec.Axpy(-rise, unit.Curvatures, final.Curvatures)
	}
	g.units = slices.Concat([]spline{first}, inner, []spline{final})
	return g, nil
}

// through is the natural spline with the given values at the knots. It writes its value at each row.
func (g *grid) through(values, fitted []float64) spline {
	s := newSpline(g.knots)
	copy(s.Values, values)
	for k, unit := range g.units {
		vec.Axpy(values[k], unit.Curvatures, s.Curvatures)
	}
	for i, w := range g.stencils {
		fitted[i] = s.at(w)
	}
	return s
}

// products gives Σ wᵢyᵢ·u(xᵢ) for each unit u, in one pass over the rows.
func (g *grid) products(weights, y []float64) []float64 {
	onValues, onCurvatures := make([]float64, len(g.knots)), make([]float64, len(g.knots))
	for i, s := range g.stencils {
		amount := weights[i] * y[i]
		for side := range 2 {
			onValues[s.left+side] += amount * s.values[side]
			onCurvatures[s.left+side] += amount * s.curvatures[side]
		}
	}
	for k, unit := range g.units {
		onValues[k] += vec.Dot(unit.Curvatures, onCurvatures)
	}
	return onValues
}

// smoothingSpline minimises Σ w(y − f)² + λ∫f″², with λ set so that the smoother's trace is df.
type smoothingSpline struct {
	*grid
	df      float64
	lambda  float64 // 0 until the first weights have set it
	weights []float64
	factor  *linalg.Cholesky
}

func (s *smoothingSpline) weigh(ctx context.Context, weights []float64) (err error) {
	size := len(s.knots)
	gram, scratch := vec.NewMatrix(size, size), make([]float64, len(weights))
	for k, unit := range s.units {
		for i, w := range s.stencils {
			scratch[i] = unit.at(w)
		}
		copy(gram.Row(k), s.products(weights, scratch))
	}
	s.weights = weights
	roughness := s.roughness()
	factorise := func(lambda float64) (*linalg.Cholesky, error) {
		penalised := gram.Clone()
		vec.Axpy(lambda, roughness.Data, penalised.Data)
		return linalg.Factorise(ctx, penalised, linalg.Singular)
	}
	if s.lambda == 0 && size > 2 {
		low, high := math.Log(1e-12*floats.Sum(weights)), math.Log(10*floats.Sum(weights))
		for range 20 {
			s.lambda = math.Exp((low + high) / 2)
			if s.factor, err = factorise(s.lambda); err != nil {
				return err
			}
			if traceOf(s.factor, gram) > s.df {
				low = (low + high) / 2
			} else {
				high = (low + high) / 2
			}
		}
	}
	s.factor, err = factorise(s.lambda)
	return err
}

// traceOf is tr(A⁻¹G).
func traceOf(a *linalg.Cholesky, gram vec.Matrix) (trace float64) {
	for k := range gram.Rows {
		column := slices.Clone(gram.Row(k))
		a.Solve(column)
		trace += column[k]
	}
	return trace
}

// roughness is ∫u″v″ for each pair of units. Second derivatives are straight between knots.
func (g *grid) roughness() vec.Matrix {
	size := len(g.knots)
	out, integrated := vec.NewMatrix(size, size), glm.Vectors(size, size)
	for k, unit := range g.units {
		for left := range size - 1 {
			width := (g.knots[left+1] - g.knots[left]) / (g.knots[size-1] - g.knots[0])
			integrated[k][left] += width * (2*unit.Curvatures[left] + unit.Curvatures[left+1]) / 6
			integrated[k][left+1] += width * (unit.Curvatures[left] + 2*unit.Curvatures[left+1]) / 6
		}
		for l, other := range g.units {
			out.Row(k)[l] = vec.Dot(integrated[k], other.Curvatures)
		}
	}
	return out
}

func (s *smoothingSpline) smooth(y, fitted []float64) spline {
	values := s.products(s.weights, y)
	s.factor.Solve(values)
	return s.through(values, fitted)
}

// loess is local regression with tricube weights (Cleveland 1979). As in R, it is worked out at a few points and
// interpolated between them.
type loess struct {
	*grid
	x       []float64
	span    float64
	degree  int
	kernels [][]float64 // for each knot, the weights that give its value from y
}

func (l *loess) weigh(ctx context.Context, weights []float64) error {
	n, terms := len(l.x), l.degree+1
	l.kernels = glm.Vectors(len(l.knots), n)
	distances := make([]float64, n)
	for k, centre := range l.knots {
		for i, v := range l.x {
			distances[i] = math.Abs(v - centre)
		}
		reach := stats.Nth(distances, min(n-1, max(terms, int(l.span*float64(n))-1))) * max(1, l.span)
		reach = max(reach, 1e-3*(l.knots[len(l.knots)-1]-l.knots[0]))
		moments, kernel := vec.NewMatrix(terms, terms), l.kernels[k]
		for i, v := range l.x {
			u := (v - centre) / reach
			closeness := max(0, 1-math.Abs(u*u*u))
			kernel[i] = weights[i] * (closeness*closeness*closeness + 1e-12)
			powers := [3]float64{1, u, u * u}
			for a := range terms {
				vec.Axpy(kernel[i]*powers[a], powers[:terms], moments.Row(a))
			}
		}
		factor, err := linalg.Factorise(ctx, moments, 1e-7)
		if err != nil {
			return err
		}
		intercept := [3]float64{1}
		factor.Solve(intercept[:terms])
		for i, v := range l.x {
			u := (v - centre) / reach
			kernel[i] *= intercept[0] + u*(intercept[1]+u*intercept[2])
		}
	}
	return nil
}

func (l *loess) smooth(y, fitted []float64) spline {
	values := make([]float64, len(l.knots))
	for k, kernel := range l.kernels {
		values[k] = vec.Dot(kernel, y)
	}
	return l.through(values, fitted)
}

// add adds a multiple of a spline that has the same knots.
func (s *spline) add(factor float64, other spline) {
	vec.Axpy(factor, other.Values, s.Values)
	vec.Axpy(factor, other.Curvatures, s.Curvatures)
}
