package glm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Separated reports whether the likelihood has no finite maximum: there is then a direction
// that moves rows only towards their own outcome (Albert and Anderson 1984). Newton's steps
// settle on that direction and keep moving the linear predictor by about 1, where otherwise
// they vanish.
func (s *IRLS) Separated() bool {
	o := &s.outcome
	if o.Family != Binomial && o.Family != Poisson {
		return false
	}
	moves := make([]float64, s.x.Rows())
	s.x.Mul(moves, s.direction)
	towards, away := 0.0, 0.0
	for i, move := range moves {
		switch y := o.Y[i]; {
		case o.Weights != nil && o.Weights[i] == 0:
		case y == 0 && move < 0, y == 1 && move > 0 && o.Family == Binomial:
			towards = max(towards, math.Abs(move))
		default:
			away = max(away, math.Abs(move))
		}
	}
	return towards > 0.5 && (away < 0.01*towards || s.Deviance < 1e-3)
}

// diverging lists the columns whose coefficients, moving along direction, change the linear
// predictor by a fair share of the most that any does. The largest comes first.
func diverging(columns [][]float64, direction []float64) []int {
	reach, most := make([]float64, len(columns)), 0.0
	for j, column := range columns {
		reach[j] = math.Abs(direction[j]) * floats.Norm(column, math.Inf(1))
		most = max(most, reach[j])
	}
	var found []int
	for j := range columns {
		if reach[j] > 1e-3*most {
			found = append(found, j)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(reach[b], reach[a]) })
	return found
}
