package bayes

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/task"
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
	return slices.IndexFunc(columns, func(c []float64) bool {
		return !slices.ContainsFunc(c, func(x float64) bool { return x != c[0] })
	})
}

// Standardise learns a scaling from columns that are linearly independent, and gives them
// standardised. weights may be nil.
func Standardise(ctx context.Context, columns [][]float64, weights []float64) (Scaling, [][]float64, error) {
	s := Scaling{constant: Constant(columns), centres: make([]float64, len(columns)), scales: make([]float64, len(columns))}
	out := make([][]float64, len(columns))
	return s, out, task.For(ctx, len(columns), func(_, k int) error {
		centre, scale := stat.PopMeanStdDev(columns[k], weights)
		if k == s.constant {
			centre, scale = 0, columns[k][0]
		} else if s.constant < 0 {
			centre, scale = 0, math.Hypot(centre, scale)
		}
		s.centres[k], s.scales[k], out[k] = centre, scale, make([]float64, len(columns[k]))
		for i, x := range columns[k] {
			out[k][i] = (x - centre) / scale
		}
		return nil
	})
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
