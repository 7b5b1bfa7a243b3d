package survival

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/survival/internal/lifetime"
)

// method is one way to model the hazard.
type method struct {
	name, label string
	// unpenalised methods need several events for each coefficient.
	unpenalised bool
	// cost is a rough number of seconds for each row and column of one fit.
	cost float64
	fit  func(ctx context.Context, r rows, seed uint64) (*fitted, error)
}

const coxName = "coxph"

// methods lists them from the simplest.
var methods = []method{
	{name: coxName, label: "Cox regression", unpenalised: true, cost: 6e-8, fit: regression(lifetime.Cox)},
	{name: "weibull", label: "Weibull regression", unpenalised: true, cost: 6e-8, fit: regression(lifetime.Weibull)},
	{name: "coxnet", label: "Penalised Cox regression", cost: 3e-6, fit: fitPenalised},
	{name: "boost", label: "Boosted trees", cost: 8e-6, fit: fitTrees},
}

// noPredictors gives every row the same curve. It is the baseline that the others must beat.
var noPredictors = method{name: "null", label: "One curve for all rows", fit: func(_ context.Context, r rows, _ uint64) (*fitted, error) {
	return &fitted{Baseline: lifetime.NelsonAalen(r.Sample)}, nil
}}

// mostCoefficients bounds an unpenalised model, whose cost grows with their cube.
const mostCoefficients = 1000

func (st *study) chooseMethods() error {
	width, events := len(st.all.x.Features), st.all.Events()
	for _, name := range st.Models {
		i := slices.IndexFunc(methods, func(m method) bool { return m.name == string(name) })
		switch {
		case i < 0:
			return fault.Fieldf("models", "There is no survival model named %q. Choose from coxph, coxnet, weibull and boost.", name)
		case methods[i].unpenalised && (width >= events || width > mostCoefficients):
			return fault.Fieldf("models", "%s cannot estimate %s from %s. Use fewer predictors, or the penalised Cox regression.",
				methods[i].label, report.Count(width, "coefficient"), report.Count(events, "event"))
		case !slices.ContainsFunc(st.methods, func(m method) bool { return m.name == string(name) }):
			st.methods = append(st.methods, methods[i])
		}
	}
	if width == 0 {
		st.methods = []method{noPredictors}
		if slices.Contains(st.Models, "weibull") {
			st.methods = []method{methods[1], noPredictors}
		}
		return nil
	}
	if len(st.methods) == 0 {
		crowded := 2*width > events || width > mostCoefficients/4
		st.methods = slices.DeleteFunc(slices.Clone(methods), func(m method) bool { return m.unpenalised && crowded })
	}
	// Ten events for each coefficient is the rule of Peduzzi and others (1995).
	if events < 10*width {
		st.notes = append(st.notes, report.Notef("few_rows", "",
			"There are only %s for %s, so the estimates are unsteady. Ten events for each is the usual least.", report.Count(events, "event"), report.Count(width, "coefficient")).Warn())
	}
	return nil
}

// fitted is a model of the hazard, in the form in which it is stored.
type fitted struct {
	Name     string            `json:"name"`
	Baseline lifetime.Baseline `json:"baseline"`
	// The hazard ratio of a regression is exp(Σ Beta·(x − Means)), to which a missing value adds nothing.
	Beta  codec.Floats `json:"beta,omitempty"`
	Means codec.Floats `json:"means,omitempty"`
	// Trees predicts the chance of the event in each of so many Periods, each Width of baseline hazard long.
	Trees   json.RawMessage `json:"trees,omitempty"`
	Periods int             `json:"periods,omitempty"`
	Width   float64         `json:"width,omitempty"`

	trees learn.Model
	// The rest is known only to a model that has just been fitted.
	regression *lifetime.Regression
	scales     []float64
	settings   string
}

// standardise gives each column a mean of 0 and a variance of 1, and a missing value the mean.
func standardise(x *learn.Frame) (z *linalg.Design, means, scales []float64) {
	columns := make([][]float64, len(x.Features))
	for j, feature := range x.Features {
		sum, count := 0.0, 0.0
		for _, value := range feature.Values {
			if !math.IsNaN(value) {
				sum += value
				count++
			}
		}
		mean := sum / max(1, count)
		columns[j] = centred(make([]float64, x.Rows), feature.Values, mean)
		scale := math.Sqrt(vec.Dot(columns[j], columns[j]) / float64(x.Rows))
		if scale <= 1e-12*math.Abs(mean) { // a constant, but for rounding
			scale = math.Inf(1)
		}
		for i := range columns[j] {
			columns[j][i] /= scale
		}
		means, scales = append(means, mean), append(scales, scale)
	}
	return linalg.NewDesign(x.Rows, columns), means, scales
}

func centred(out, values []float64, mean float64) []float64 {
	for i, value := range values {
		if out[i] = value - mean; math.IsNaN(value) {
			out[i] = 0
		}
	}
	return out
}

func regression(fit func(context.Context, lifetime.Sample, *linalg.Design) (*lifetime.Regression, error)) func(context.Context, rows, uint64) (*fitted, error) {
	return func(ctx context.Context, r rows, _ uint64) (*fitted, error) {
		z, means, scales := standardise(r.x)
		found, err := fit(ctx, r.Sample, z)
		if err != nil {
			return nil, err
		}
		f := &fitted{Baseline: found.Baseline, Means: means, regression: found, scales: scales}
		for j, beta := range found.Beta {
			f.Beta = append(f.Beta, beta/scales[j])
		}
		if shape := found.Baseline.Shape; shape != 0 {
			f.settings = "shape " + report.Figure(shape, 3)
		}
		return f, nil
	}
}

// innerSplits divides training rows to choose a penalty or a number of trees.
func innerSplits(s lifetime.Sample, count int, seed uint64) ([]resampling.Split, error) {
	plan, _, err := resampling.NewPlan(resample.Spec{Number: new(min(5, s.Len()))}, byEvent(s), seed)
	if err != nil {
		return nil, err
	}
	splits := make([]resampling.Split, min(count, plan.Count()))
	for i := range splits {
		splits[i] = plan.Split(i)
	}
	return splits, nil
}

func fitPenalised(ctx context.Context, r rows, seed uint64) (*fitted, error) {
	count := 5
	if r.Events() > 2000 { // one split is then steady enough
		count = 1
	}
	splits, err := innerSplits(r.Sample, count, seed)
	if err != nil {
		return nil, err
	}
	var training [][]int
	for _, split := range splits {
		training = append(training, split.Train)
	}
	lambda := 0.0
	f, err := regression(func(ctx context.Context, s lifetime.Sample, z *linalg.Design) (found *lifetime.Regression, err error) {
		found, lambda, err = lifetime.PenalisedCox(ctx, s, z, training)
		return found, err
	})(ctx, r, seed)
	if err == nil {
		f.settings = "penalty " + report.Figure(lambda, 2)
	}
	return f, err
}

// hazards predicts some rows.
func (f *fitted) hazards(ctx context.Context, x *learn.Frame) (lifetime.Hazards, error) {
	if f.trees != nil {
		return f.treeHazards(ctx, x)
	}
	const largest = 500 // keeps a wild value from overflowing
	ratios, column := make([]float64, x.Rows), make([]float64, x.Rows)
	for j, beta := range f.Beta {
		vec.Axpy(beta, centred(column, x.Features[j].Values, f.Means[j]), ratios)
	}
	for i, eta := range ratios {
		ratios[i] = math.Exp(max(-largest, min(largest, eta)))
	}
	return lifetime.Hazards{Baseline: &f.Baseline, Ratios: ratios}, nil
}
