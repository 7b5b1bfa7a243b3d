package preprocess

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// affine maps x to (x − centre)/scale + offset. A constant has a scale of 1.
type affine struct {
	Features []int        `json:"features"`
	Centres  codec.Floats `json:"centres"`
	Scales   codec.Floats `json:"scales"`
	Offset   float64      `json:"offset"`
}

func (f *fitter) rescale(ctx context.Context, _ learn.Params) (stage, error) {
	features := numericFeatures(f.x)
	bounds := f.options["range"]
	s := &affine{Features: features, Centres: make([]float64, len(features)), Scales: make([]float64, len(features)), Offset: bounds.Float("lower")}
	return s, task.For(ctx, len(features), func(_, k int) error {
		feature := &f.x.Features[features[k]]
		centre, scale := 0.0, 0.0
		if bounds != nil { // whatever centring and scaling did first, the range undoes
			if values := stats.Present(feature.Values); len(values) > 0 {
				centre = slices.Min(values)
				scale = (slices.Max(values) - centre) / (bounds.Float("upper") - s.Offset)
			}
		} else {
			mean, sd := stats.MeanSD(feature.Values)
			if f.has("center") && report.Num(mean).Defined() {
				centre = mean
			}
			if f.has("scale") {
				scale = sd
			}
		}
		if s.Centres[k], s.Scales[k] = centre, 1; scale > 0 {
			s.Scales[k] = scale
		}
		if !report.Num(s.Scales[k]).Defined() {
			return fault.Invalidf("The values of %q are too large to scale. Divide the column by a large number, or take its logarithm.", feature.Name)
		}
		return nil
	})
}

func (*affine) kind() string { return "affine" }

func (s *affine) width(in int) (int, bool) {
	n := len(s.Features)
	return in, rising(s.Features, in) && finite(s.Centres, n) && finite(s.Scales, n) && !slices.Contains(s.Scales, 0)
}

func (s *affine) apply(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	return replace(ctx, x, s.Features, func(k int, values []float64) []float64 {
		out, centre, scale := make([]float64, len(values)), s.Centres[k], s.Scales[k]
		for i, v := range values {
			out[i] = (v-centre)/scale + s.Offset
		}
		return out
	})
}
