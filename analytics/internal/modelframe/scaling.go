package modelframe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Scaling standardises columns, and converts coefficients to match. Columns are centred only if a
// constant one can take up the shift, and are otherwise divided by their root mean square. The
// zero Scaling changes nothing.
type Scaling struct {
	centres, scales []float64
	constant        int // or -1
}

// Constant is the index of the first column that has one value throughout, or -1.
func Constant(columns [][]float64) int {
	return slices.IndexFunc(columns, func(c []float64) bool { return slices.Min(c) == slices.Max(c) })
}

// NewScaling learns from columns that are linearly independent. weights may be nil.
func NewScaling(columns [][]float64, weights []float64) Scaling {
	s := Scaling{constant: Constant(columns)}
	for k, column := range columns {
		centre, scale := stat.PopMeanStdDev(column, weights)
		if k == s.constant {
			centre, scale = 0, column[0]
		} else if s.constant < 0 {
			centre, scale = 0, math.Hypot(centre, scale)
		}
		s.centres, s.scales = append(s.centres, centre), append(s.scales, scale)
	}
	return s
}

// Columns gives the standardised columns.
func (s Scaling) Columns(columns [][]float64) [][]float64 {
	out := slices.Clone(columns)
	for k, scale := range s.scales {
		out[k] = make([]float64, len(columns[k]))
		for i, x := range columns[k] {
			out[k][i] = (x - s.centres[k]) / scale
		}
	}
	return out
}

// Forward turns coefficients, which lie stride apart, into those of the standardised columns.
func (s Scaling) Forward(coefficients []float64, stride int) {
	shift := 0.0
	for k, scale := range s.scales {
		shift += s.centres[k] * coefficients[k*stride]
		coefficients[k*stride] *= scale
	}
	if shift != 0 {
		coefficients[s.constant*stride] += shift
	}
}

// Back undoes [Scaling.Forward].
func (s Scaling) Back(coefficients []float64, stride int) {
	shift := 0.0
	for k, scale := range s.scales {
		coefficients[k*stride] /= scale
		shift += s.centres[k] * coefficients[k*stride]
	}
	if shift != 0 {
		coefficients[s.constant*stride] -= shift / s.scales[s.constant]
	}
}
