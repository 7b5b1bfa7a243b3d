package gam

import (
	"context"
	"slices"
	"sort"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// spline is a natural cubic spline: straight beyond its outer knots.
type spline struct {
	Knots  codec.Floats `json:"knots"`
	Values codec.Floats `json:"values"`
	// Curvatures are the second derivatives at the knots, as x runs from 0 to 1 over them.
	Curvatures codec.Floats `json:"curvatures"`
}

// stencil is how the value at some x follows from the values and curvatures at two knots.
type stencil struct {
	left               int
	values, curvatures [2]float64
}

// locate follows Wood (2017), section 5.3.1.
func locate(knots []float64, x float64) stencil {
	last := len(knots) - 1
	left := sort.SearchFloat64s(knots[1:last], x)
	width := knots[left+1] - knots[left]
	b, h := (x-knots[left])/width, width/(knots[last]-knots[0])
	a, unit := 1-b, h*h/6
	s := stencil{left: left, values: [2]float64{a, b}}
	switch {
	case b < 0:
		s.curvatures[1] = -b * unit
	case a < 0:
		s.curvatures[0] = -a * unit
	default:
		s.curvatures = [2]float64{(a*a*a - a) * unit, (b*b*b - b) * unit}
	}
	return s
}

func (s *spline) at(w stencil) float64 {
	return w.values[0]*s.Values[w.left] + w.values[1]*s.Values[w.left+1] +
		w.curvatures[0]*s.Curvatures[w.left] + w.curvatures[1]*s.Curvatures[w.left+1]
}

func (s *spline) whole() bool {
	n := len(s.Knots)
	return n >= 2 && affine.Whole(s.Knots, n) && affine.Whole(s.Values, n) && affine.Whole(s.Curvatures, n) &&
		slices.IsSorted(s.Knots) && len(slices.Compact(slices.Clone(s.Knots))) == n
}

// placeKnots spreads knots evenly through sorted, distinct values: one at each end and one for each
// bend.
func placeKnots(distinct []float64, bends int) []float64 {
	knots := make([]float64, bends+2)
	for k := range knots {
		knots[k] = stats.Quantile(distinct, float64(k)/float64(bends+1))
	}
	return knots
}

// cardinal gives the splines that are 1 at one inner knot and 0 at every other knot, and the matrix of
// their integrals ∫f″g″. With a straight line, they span the natural splines.
//
// Continuity of slope ties the inner curvatures δ to the values v by Bδ = Dv, where D takes second
// differences and B is tridiagonal. The integral is v'D'B⁻¹Dv.
func cardinal(ctx context.Context, knots []float64) (basis []spline, roughness vec.Matrix, err error) {
	bends := len(knots) - 2
	b, differences := vec.NewSquare(bends), glm.Vectors(len(knots), bends)
	span := knots[bends+1] - knots[0]
	for i := range bends {
		before, after := (knots[i+1]-knots[i])/span, (knots[i+2]-knots[i+1])/span
		differences[i][i], differences[i+1][i], differences[i+2][i] = 1/before, -1/before-1/after, 1/after
		if b.Row(i)[i] = (before + after) / 3; i > 0 {
			b.Row(i)[i-1] = before / 6
		}
	}
	factor, err := linalg.Factorise(ctx, b, linalg.Singular)
	if err != nil {
		return nil, roughness, err
	}
	roughness = vec.NewSquare(bends)
	for i := range bends {
		s := newSpline(knots)
		inner := s.Curvatures[1 : bends+1]
		s.Values[i+1] = 1
		copy(inner, differences[i+1])
		factor.Solve(inner)
		for j := range bends {
			roughness.Row(i)[j] = vec.Dot(inner, differences[j+1])
		}
		basis = append(basis, s)
	}
	return basis, roughness, nil
}

func newSpline(knots []float64) spline {
	return spline{Knots: knots, Values: make([]float64, len(knots)), Curvatures: make([]float64, len(knots))}
}
