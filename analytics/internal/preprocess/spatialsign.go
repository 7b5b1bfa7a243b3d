package preprocess

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
)

// unitLength divides each row by its length (Serneels, De Nolf and Van Espen 2006). A row of
// zeros stays as it is.
type unitLength struct {
	Features []int `json:"features"`
}

func (f *fitter) spatialSign(context.Context, learn.Params) (stage, error) {
	return &unitLength{Features: numericFeatures(f.x)}, nil
}

func (*unitLength) kind() string { return "spatial_sign" }

func (s *unitLength) width(in int) (int, bool) { return in, rising(s.Features, in) }

func (s *unitLength) apply(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	squares := squaredLengths(columnsOf(x, s.Features), x.Rows)
	return replace(ctx, x, s.Features, func(_ int, values []float64) []float64 {
		out := make([]float64, len(values))
		for i, v := range values {
			if squares[i] > 0 {
				out[i] = v / math.Sqrt(squares[i])
			}
		}
		return out
	})
}

func squaredLengths(columns [][]float64, rows int) []float64 {
	squares := make([]float64, rows)
	for _, column := range columns {
		for i, x := range column {
			squares[i] += x * x
		}
	}
	return squares
}
