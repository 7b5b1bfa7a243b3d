package preprocess

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// largest keeps a wild new value, and its square, finite.
const largest = 1e100

// family is a set of transformations of the form sign·(exp(μ·u) − 1)/μ, where u is a function of
// the value and μ one of λ. The logarithm of the slope is then λ·sign·u, plus a term free of λ.
type family func(x float64) (u float64, mirrored bool)

var families = map[string]family{
	// Box and Cox (1964): (x^λ − 1)/λ.
	"BoxCox": func(x float64) (float64, bool) { return math.Log(x), false },
	// Yeo and Johnson (2000): ((1 + x)^λ − 1)/λ, or −((1 − x)^(2−λ) − 1)/(2 − λ) below zero.
	"YeoJohnson": func(x float64) (float64, bool) { return math.Log1p(math.Abs(x)), x < 0 },
	// Manly (1976): (exp(λx) − 1)/λ.
	"expoTrans": func(x float64) (float64, bool) { return x, false },
}

func transformed(u float64, mirrored bool, lambda float64) float64 {
	switch {
	case mirrored:
		return -transformed(u, false, 2-lambda)
	case lambda == 0:
		return u
	}
	return math.Expm1(lambda*u) / lambda
}

// power applies one family, with a λ for each feature.
type power struct {
	Family   string       `json:"family"`
	Features []int        `json:"features"`
	Lambdas  codec.Floats `json:"lambdas"`
	// Least is each feature's least training value. Box-Cox takes it for a value that is not positive.
	Least codec.Floats `json:"least"`
}

func (*power) kind() string { return "power" }

func (s *power) width(in int) (int, bool) {
	n := len(s.Features)
	return in, families[s.Family] != nil && rising(s.Features, in) && finite(s.Lambdas, n) && finite(s.Least, n)
}

func (s *power) apply(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	prepare, positive := families[s.Family], s.Family == "BoxCox"
	return replace(ctx, x, s.Features, func(k int, values []float64) []float64 {
		out := make([]float64, len(values))
		for i, v := range values {
			if positive && v <= 0 {
				v = s.Least[k]
			}
			u, mirrored := prepare(v)
			out[i] = max(-largest, min(largest, transformed(u, mirrored, s.Lambdas[k])))
		}
		return out
	})
}

// estimator gives a column's λ, or NaN, and the λ to apply, or NaN to leave the column as it is.
type estimator func(ctx context.Context, values []float64) (found, applied float64)

func (f *fitter) transform(ctx context.Context, step string, estimate estimator) (stage, error) {
	features := numericFeatures(f.x)
	type estimated struct{ found, applied, least float64 }
	results := make([]*estimated, len(features))
	err := task.For(ctx, len(features), func(_, k int) error {
		if values := stats.Present(f.x.Features[features[k]].Values); hasThreeValues(values) {
			found, applied := estimate(ctx, values)
			results[k] = &estimated{found, applied, slices.Min(values)}
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	s := &power{Family: step}
	var skipped []string
	for k, r := range results {
		name := f.x.Features[features[k]].Name
		switch {
		case r == nil:
		case math.IsNaN(r.found):
			skipped = append(skipped, name)
		default:
			if f.learned.Lambdas[name] = r.found; !math.IsNaN(r.applied) {
				s.Features, s.Lambdas, s.Least = append(s.Features, features[k]), append(s.Lambdas, r.applied), append(s.Least, r.least)
			}
		}
	}
	if skipped != nil {
		why := "their values vary too little for their size"
		if step == "BoxCox" {
			why = "it needs values above zero. YeoJohnson takes any"
		}
		f.note("not_transformed", "", "%s left %s unchanged (%s): %s.", step, report.Count(len(skipped), "column"), report.List(skipped, 8), why)
	}
	return s, nil
}

// hasThreeValues is false for a dummy: no transformation changes the shape of two values.
func hasThreeValues(values []float64) bool {
	second := slices.IndexFunc(values, func(x float64) bool { return x != values[0] })
	return second > 0 && slices.ContainsFunc(values, func(x float64) bool { return x != values[0] && x != values[second] })
}

func (f *fitter) boxCox(ctx context.Context, o learn.Params) (stage, error) {
	fudge := o.Float("fudge")
	// The lower end is inside and the upper is not, which is where caret's rounding errors fall.
	near := func(lambda, to float64) bool { return lambda == to || math.Abs(lambda-to+1e-9) < fudge }
	return f.transform(ctx, "BoxCox", func(ctx context.Context, values []float64) (found, applied float64) {
		if slices.Min(values) <= 0 {
			return math.NaN(), math.NaN()
		}
		found = math.Round(10*bestOnGrid(likelihood(ctx, families["BoxCox"], values), 2, 40)) / 10
		switch {
		case near(found, 0):
			return found, 0
		case near(found, 1):
			return found, math.NaN()
		}
		return found, found
	})
}

func (f *fitter) yeoJohnson(ctx context.Context, _ learn.Params) (stage, error) {
	return f.transform(ctx, "YeoJohnson", func(ctx context.Context, values []float64) (float64, float64) {
		lambda := maximise(likelihood(ctx, families["YeoJohnson"], values), 5)
		return lambda, lambda
	})
}

func (f *fitter) exponential(ctx context.Context, _ learn.Params) (stage, error) {
	return f.transform(ctx, "expoTrans", func(ctx context.Context, values []float64) (float64, float64) {
		_, sd := stats.MeanSD(values) // λ has the units of 1/x
		lambda := maximise(likelihood(ctx, families["expoTrans"], values), min(4, 4/sd))
		return lambda, lambda
	})
}
