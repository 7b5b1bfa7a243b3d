package leastangle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Problem is to minimise Σ wᵢ(yᵢ − xᵢ'β)²/2 + Ridge·‖β‖²/2 + λ·‖β‖₁ for every λ. The columns and Y are centred,
// and the weights sum to 1.
type Problem struct {
	Columns    [][]float64
	Y, Weights []float64
	Ridge      float64
	// MostActive, if positive, ends the path where one more column would join.
	MostActive int
}

// Knot is a point of the path at which a column joins or leaves. The path is straight between knots.
type Knot struct {
	Beta   []float64
	Lambda float64
}

// homotopy is the state of least angle regression.
type homotopy struct {
	Problem
	x           *linalg.Design
	beta        []float64
	correlation []float64 // of each column with the residual
	lambda      float64
	active      []int
	gram        [][]float64 // each active column's products with all columns
	inverse     [][]float64 // of the active columns' products
	barred      []bool      // active, or explained by the active columns
}

// Path follows the lasso from β = 0 to λ = 0, by least angle regression with the lasso's modification (Efron,
// Hastie, Johnstone and Tibshirani 2004). A ridge makes it LARS-EN (Zou and Hastie 2005).
func (p Problem) Path(ctx context.Context) ([]Knot, error) {
	width := len(p.Columns)
	h := &homotopy{Problem: p, x: linalg.NewDesign(len(p.Y), p.Columns), beta: make([]float64, width), barred: make([]bool, width)}
	h.correlation = h.products(p.Y)
	h.lambda = floats.Norm(h.correlation, math.Inf(1))
	path := []Knot{h.knot()}
	if h.lambda == 0 {
		return path, ctx.Err()
	}
	h.join(slices.IndexFunc(h.correlation, func(c float64) bool { return math.Abs(c) == h.lambda }))
	for left := -1; h.lambda > 1e-13*path[0].Lambda && len(path) <= 50*width; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		joining, leaving := h.advance(left)
		path = append(path, h.knot())
		left = -1
		switch {
		case leaving >= 0:
			left = h.active[leaving]
			h.leave(leaving)
			path[len(path)-1].Beta[left] = 0
		case joining >= 0 && len(h.active) == p.MostActive:
			return path, nil
		case joining >= 0:
			h.join(joining)
		}
	}
	return path, nil
}

func (h *homotopy) knot() Knot { return Knot{Beta: slices.Clone(h.beta), Lambda: h.lambda} }

// products gives X'Wv.
func (h *homotopy) products(v []float64) []float64 {
	weighted, out := make([]float64, len(v)), make([]float64, len(h.Columns))
	vec.Times(weighted, v, h.Weights)
	h.x.MulTransposed(out, weighted)
	return out
}

// advance moves in the direction that keeps the active correlations equal, until another column catches up, a
// coefficient reaches 0, or λ does. It gives the column that joins, or the place of the one that leaves, or −1.
// The column that has just left cannot rejoin on the same side.
func (h *homotopy) advance(justLeft int) (joining, leaving int) {
	signs := make([]float64, len(h.active))
	for at, j := range h.active {
		signs[at] = math.Copysign(1, h.correlation[j])
	}
	direction, fall := make([]float64, len(h.active)), make([]float64, len(h.Columns))
	for at := range h.active {
		direction[at] = vec.Dot(h.inverse[at], signs)
		vec.Axpy(direction[at], h.gram[at], fall)
	}
	step := h.lambda
	joining, leaving = -1, -1
	for j, c := range h.correlation {
		for _, side := range [2]float64{1, -1} {
			if h.barred[j] || j == justLeft && side*c > 0 || side*fall[j] >= 1-1e-12 {
				continue
			}
			if meeting := max(0, h.lambda-side*c) / (1 - side*fall[j]); meeting < step*(1-1e-10) {
				step, joining = meeting, j
			}
		}
	}
	for at, j := range h.active {
		if crossing := -h.beta[j] / direction[at]; crossing > 0 && crossing < step {
			step, joining, leaving = crossing, -1, at
		}
	}
	for at, j := range h.active {
		h.beta[j] += step * direction[at]
	}
	vec.Axpy(-step, fall, h.correlation)
	h.lambda -= step
	return joining, leaving
}

// join borders the inverse with one more column, unless the active ones explain it.
func (h *homotopy) join(j int) {
	h.barred[j] = true
	products := h.products(h.Columns[j])
	products[j] += h.Ridge
	border, solved := make([]float64, len(h.active)), make([]float64, len(h.active))
	for at, k := range h.active {
		border[at] = products[k]
	}
	for at := range h.active {
		solved[at] = vec.Dot(h.inverse[at], border)
	}
	pivot := products[j] - vec.Dot(border, solved)
	if pivot <= 1e-10*products[j] {
		return
	}
	solved = append(solved, -1)
	for at := range h.inverse {
		h.inverse[at] = append(h.inverse[at], 0)
	}
	h.inverse = append(h.inverse, make([]float64, len(solved)))
	for at, row := range h.inverse {
		vec.Axpy(solved[at]/pivot, solved, row)
	}
	h.active = append(h.active, j)
	h.gram = append(h.gram, products)
}

// leave takes the active column at a place out of the inverse.
func (h *homotopy) leave(place int) {
	pivotRow := h.inverse[place]
	h.inverse = slices.Delete(h.inverse, place, place+1)
	for at, row := range h.inverse {
		vec.Axpy(-row[place]/pivotRow[place], pivotRow, row)
		h.inverse[at] = slices.Delete(row, place, place+1)
	}
	j := h.active[place]
	h.beta[j], h.barred[j] = 0, false
	h.active = slices.Delete(h.active, place, place+1)
	h.gram = slices.Delete(h.gram, place, place+1)
}

// at interpolates the path where a measure of its knots, which rises along it, takes the given value.
func at(path []Knot, value float64, measure func(step int) float64) []float64 {
	for step := 1; step < len(path); step++ {
		low, high := measure(step-1), measure(step)
		if value > high || high <= low {
			continue
		}
		share := max(0, (value-low)/(high-low))
		beta := make([]float64, len(path[step].Beta))
		vec.Axpy(1-share, path[step-1].Beta, beta)
		vec.Axpy(share, path[step].Beta, beta)
		return beta
	}
	return slices.Clone(path[len(path)-1].Beta)
}

// atFraction is the point whose ‖β‖₁ is the given share of the last knot's.
func atFraction(path []Knot, fraction float64) []float64 {
	norm := func(step int) float64 { return floats.Norm(path[step].Beta, 1) }
	return at(path, fraction*norm(len(path)-1), norm)
}

func atLambda(path []Knot, lambda float64) []float64 {
	return at(path, -lambda, func(step int) float64 { return -path[step].Lambda })
}
