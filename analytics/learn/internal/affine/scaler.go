package affine

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// This file centres and scales predictors inside a learner, and keeps what it learned with the model.

// Scaler maps each feature x to (x − centre)/scale. It is part of saved models.
type Scaler struct {
	Centre codec.Floats `json:"centre"`
	Scale  codec.Floats `json:"scale"`
}

// CentreAndScale gives the mean and the n − 1 standard deviation, or 1 for values that do not vary.
func CentreAndScale(values []float64) (centre, scale float64) {
	centre, scale = stats.MeanSD(values)
	if !(scale > 0) || math.IsInf(scale, 0) {
		scale = 1
	}
	return centre, scale
}

// IdentityScaler leaves features as they are.
func IdentityScaler(features int) Scaler {
	return Scaler{Centre: make([]float64, features), Scale: slices.Repeat([]float64{1}, features)}
}

// FitScaler learns each feature's [Moments].
func FitScaler(ctx context.Context, x *learn.Frame) (Scaler, error) {
	s := IdentityScaler(len(x.Features))
	return s, task.For(ctx, len(x.Features), func(_, j int) error {
		s.Centre[j], s.Scale[j] = CentreAndScale(x.Features[j].Values)
		return nil
	})
}

// Rows gives the standardised values row by row, as they are read.
func (s Scaler) Rows(x *learn.Frame) vec.Source { return rows{s, x} }

type rows struct {
	Scaler
	x *learn.Frame
}

func (r rows) Shape() (rows, cols int) { return r.x.Rows, len(r.x.Features) }

func (r rows) Read(dst vec.Matrix, first int) {
	for j := range r.x.Features {
		centre, scale := r.Centre[j], r.Scale[j]
		for i, v := range r.x.Features[j].Values[first : first+dst.Rows] {
			dst.Data[i*dst.Stride+j] = (v - centre) / scale
		}
	}
}

// Matrix gives the standardised values row by row, all at once.
func (s Scaler) Matrix(ctx context.Context, x *learn.Frame) (vec.Matrix, error) {
	const block = 64 // rows whose cache lines stay warm while every column is visited
	m := vec.NewMatrix(x.Rows, len(x.Features))
	return m, task.For(ctx, (x.Rows+block-1)/block, func(_, b int) error {
		rows{s, x}.Read(m.Span(b*block, min((b+1)*block, x.Rows)), b*block)
		return nil
	})
}

// Frame gives the standardised values column by column.
func (s Scaler) Frame(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	out := &learn.Frame{Rows: x.Rows, Features: slices.Clone(x.Features)}
	for j, f := range x.Features {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		values := make([]float64, x.Rows)
		for i, v := range f.Values {
			values[i] = (v - s.Centre[j]) / s.Scale[j]
		}
		out.Features[j].Values = values
	}
	return out, nil
}

// FitScaledFrame learns a frame's moments and standardises it.
func FitScaledFrame(ctx context.Context, x *learn.Frame) (Scaler, *learn.Frame, error) {
	s, err := FitScaler(ctx, x)
	if err == nil {
		x, err = s.Frame(ctx, x)
	}
	return s, x, err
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
