package workflow

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Spread is how the size of a model's residuals varies from row to row. Conformal scores are
// residuals divided by it, which makes intervals locally adaptive (Lei et al. 2018, section 5.2).
// The zero Spread gives every row the same width.
type Spread struct {
	// Log measures a residual as log(y) − log(prediction) − Centre.
	Log    bool    `json:"log,omitempty"`
	Centre float64 `json:"centre,omitempty"`
	// Factors multiply to give a row's scale.
	Factors []Factor `json:"factors,omitempty"`
}

// OfPrediction is the [Factor.Feature] that stands for the prediction itself.
const OfPrediction = -1

// Factor is a positive function of one feature of the design. It is 1 for a missing value.
type Factor struct {
	Feature int `json:"feature"`
	// Knots rise. Values are interpolated between them, and constant beyond. A category has no
	// knots, and a value for each level.
	Knots  []float64 `json:"knots,omitempty"`
	Values []float64 `json:"values"`
}

// At evaluates the factor.
func (f *Factor) At(x float64) float64 {
	switch {
	case math.IsNaN(x):
		return 1
	case f.Knots == nil && x >= 0 && x < float64(len(f.Values)):
		return f.Values[int(x)]
	case f.Knots == nil:
		return 1
	}
	above, _ := slices.BinarySearch(f.Knots, x)
	if above == 0 || above == len(f.Knots) {
		return f.Values[max(0, above-1)]
	}
	share := (x - f.Knots[above-1]) / (f.Knots[above] - f.Knots[above-1])
	return f.Values[above-1] + share*(f.Values[above]-f.Values[above-1])
}

// Uniform reports whether every row gets the same width.
func (s *Spread) Uniform() bool { return !s.Log && len(s.Factors) == 0 }

// Scale gives the size of residual expected for one row of the design's frame.
func (s *Spread) Scale(predicted float64, x *learn.Frame, row int) float64 {
	scale := 1.0
	for i := range s.Factors {
		if f := &s.Factors[i]; f.Feature == OfPrediction {
			scale *= f.At(predicted)
		} else if values := x.Features[f.Feature].Values; row < len(values) {
			scale *= f.At(values[row])
		}
	}
	return scale
}

// Residual is signed, and not yet divided by the scale.
func (s *Spread) Residual(y, predicted float64) float64 {
	if s.Log {
		return math.Log(y/predicted) - s.Centre
	}
	return y - predicted
}

// Limits gives the outcomes whose residual is at most half in size.
func (s *Spread) Limits(predicted, half float64) (lower, upper float64) {
	if s.Log {
		return predicted * math.Exp(s.Centre-half), predicted * math.Exp(s.Centre+half)
	}
	return predicted - half, predicted + half
}

func (s *Spread) valid(features int) bool {
	return !slices.ContainsFunc(s.Factors, func(f Factor) bool {
		return f.Feature < OfPrediction || f.Feature >= features || len(f.Values) == 0 || slices.Min(f.Values) <= 0 ||
			(f.Knots != nil && (len(f.Knots) != len(f.Values) || !slices.IsSorted(f.Knots)))
	})
}
