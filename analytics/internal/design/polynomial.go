package design

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// polynomial is the basis that is orthonormal on the training values, as its recurrence
// (Forsythe 1957): Norms[k+1]·q(k+1) = (x − Centres[k])·q(k) − Norms[k]·q(k−1), q(0) = 1/Norms[0].
type polynomial struct {
	Centres codec.Floats `json:"centres"`
	Norms   codec.Floats `json:"norms"`
}

func learnPolynomial(e *formula.Expr, values []float64, degree int) (*polynomial, error) {
	x := stats.Present(values)
	if distinct := len(slices.Compact(stats.Sorted(x))); distinct <= degree {
		return nil, fault.Invalidf("%s needs more than %d different values and has %d. Lower the degree.", e, degree, distinct)
	}
	p := &polynomial{Norms: []float64{math.Sqrt(float64(len(x)))}}
	previous, current := p.start(len(x))
	for k := range degree {
		centre, squares := 0.0, 0.0
		for i, q := range current {
			centre += x[i] * q * q
		}
		for i, q := range current {
			next := (x[i]-centre)*q - p.Norms[k]*previous[i]
			squares += next * next
		}
		p.Centres, p.Norms = append(p.Centres, centre), append(p.Norms, math.Sqrt(squares))
		previous, current = current, p.next(k, x, previous, current)
	}
	if !p.valid(degree) {
		return nil, fault.Invalidf("The values are too large or too small for %s. Rescale the column.", e)
	}
	return p, nil
}

func (p *polynomial) start(rows int) (previous, current []float64) {
	return make([]float64, rows), slices.Repeat([]float64{1 / p.Norms[0]}, rows)
}

func (p *polynomial) next(k int, x, previous, current []float64) []float64 {
	out := make([]float64, len(x))
	for i := range out {
		out[i] = ((x[i]-p.Centres[k])*current[i] - p.Norms[k]*previous[i]) / p.Norms[k+1]
	}
	return out
}

// basis gives the columns of degree 1 and up. A nil polynomial gives plain powers.
func (p *polynomial) basis(x []float64, degree int) [][]float64 {
	out := make([][]float64, degree)
	if p == nil {
		out[0] = x
		for k := 1; k < degree; k++ {
			out[k] = product(out[k-1], x)
		}
		return out
	}
	previous, current := p.start(len(x))
	for k := range out {
		out[k] = p.next(k, x, previous, current)
		previous, current = current, out[k]
	}
	return out
}

func (p *polynomial) valid(degree int) bool {
	return len(p.Centres) == degree && len(p.Norms) == degree+1 &&
		!slices.ContainsFunc(p.Centres, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) &&
		!slices.ContainsFunc(p.Norms, func(x float64) bool { return !(x > 0) || math.IsInf(x, 0) })
}
