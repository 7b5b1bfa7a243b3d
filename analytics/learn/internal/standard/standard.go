// Package standard centres and scales predictors inside a learner, and keeps what it learned
// with the model.
package standard

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/internal/stats"
)

// Scaler maps each feature x to (x − centre)/scale. It is part of saved models.
type Scaler struct {
	Centre codec.Floats `json:"centre"`
	Scale  codec.Floats `json:"scale"`
}

// Moments gives the mean and the n − 1 standard deviation, or 1 for values that do not vary.
func Moments(values []float64) (centre, scale float64) {
	centre, scale = stats.MeanSD(values)
	if !(scale > 0) || math.IsInf(scale, 0) {
		scale = 1
	}
	return centre, scale
}

// Identity leaves features as they are.
func Identity(features int) Scaler {
	return Scaler{Centre: make([]float64, features), Scale: slices.Repeat([]float64{1}, features)}
}

// Fit learns each feature's [Moments].
func Fit(x *learn.Frame) Scaler {
	s := Identity(len(x.Features))
	for j, f := range x.Features {
		s.Centre[j], s.Scale[j] = Moments(f.Values)
	}
	return s
}

// Rows gives the standardised values row by row.
func (s Scaler) Rows(x *learn.Frame) vec.Matrix {
	m := vec.View(x.RowMajor(), x.Rows, len(x.Features))
	for i := range m.Rows {
		row := m.Row(i)
		for j, v := range row {
			row[j] = (v - s.Centre[j]) / s.Scale[j]
		}
	}
	return m
}

// Frame gives the standardised values column by column.
func (s Scaler) Frame(x *learn.Frame) *learn.Frame {
	out := &learn.Frame{Rows: x.Rows, Features: slices.Clone(x.Features)}
	for j, f := range x.Features {
		values := make([]float64, x.Rows)
		for i, v := range f.Values {
			values[i] = (v - s.Centre[j]) / s.Scale[j]
		}
		out.Features[j].Values = values
	}
	return out
}

// Valid reports whether a loaded scaler serves this many features.
func (s Scaler) Valid(features int) bool {
	return len(s.Centre) == features && len(s.Scale) == features &&
		Finite(s.Centre...) && Finite(s.Scale...) && !slices.Contains(s.Scale, 0)
}

// Finite reports whether no value is NaN or infinite.
func Finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}
