package preprocess

import (
	"context"
	"maps"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/prep"
	"github.com/foldwise/foldwise/analytics/report"
)

// Plan says which steps to learn.
type Plan struct {
	// Steps are applied in the order of [prep.Steps], however they are listed.
	Steps []prep.Step
	// Automatic adds the imputation and scaling that Needs asks for. A numeric learner gets
	// dummy coding either way.
	Automatic bool
	Needs     learn.Needs
	// MaxFeatures bounds the columns after dummy coding. Zero means no bound.
	MaxFeatures int
	// Classes labels the outcome's classes, to name classDist's columns. It may be nil.
	Classes []string
	// Variation asks nzv to measure every feature in full, and not only until it is cleared.
	Variation bool
}

// fitter holds the training rows as the stages so far have left them.
type fitter struct {
	*Pipeline
	plan    Plan
	options map[string]learn.Params // by step, for each that is to run
	data    *learn.Data             // the outcome alone
	x       *learn.Frame
	seed    uint64
}

// Fit learns a plan from training rows, and gives those rows preprocessed. Only classDist and the
// scoring of free text read the outcome, and only the latter reads the weights.
func Fit(ctx context.Context, d *learn.Data, plan Plan, seed uint64) (*Pipeline, *learn.Frame, error) {
	if err := Check(plan.Steps); err != nil {
		return nil, nil, err
	}
	f := &fitter{Pipeline: &Pipeline{inputs: len(d.X.Features)}, plan: plan, options: plan.resolve(), data: d.With(nil), x: own(d.X), seed: seed}
	f.learned = Learned{Removed: map[string][]string{}, Lambdas: map[string]float64{}}
	if err := f.scoreText(ctx); err != nil {
		return nil, nil, err
	}
	for _, step := range sequence {
		options, wanted := f.options[step.name]
		if !wanted {
			continue
		}
		s, err := step.learn(f, ctx, options)
		if err == nil && s != nil {
			f.stages = append(f.stages, s)
			f.x, err = s.apply(ctx, f.x)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	f.outputs = len(f.x.Features)
	return f.Pipeline, f.x, nil
}

// Two stages serve several steps.
const (
	rescaling = "(rescale)" // center, scale and range, in one pass
	filling   = "(fill)"    // medianImpute, and the fallback for any missing value that is left
)

// sequence is the fixed order. A step with nothing to do learns a nil stage.
var sequence = []struct {
	name  string
	learn func(*fitter, context.Context, learn.Params) (stage, error)
}{
	{"dummy", (*fitter).dummy},
	{"zv", (*fitter).zeroVariance},
	{"nzv", (*fitter).nearZeroVariance},
	{"corr", (*fitter).correlated},
	{"lincomb", (*fitter).linearCombinations},
	{"BoxCox", (*fitter).boxCox},
	{"YeoJohnson", (*fitter).yeoJohnson},
	{"expoTrans", (*fitter).exponential},
	{rescaling, (*fitter).rescale},
	{"knnImpute", (*fitter).nearestRows},
	{"bagImpute", (*fitter).baggedTrees},
	{filling, (*fitter).fill},
	{"pca", (*fitter).principalComponents},
	{"ica", (*fitter).independentComponents},
	{"classDist", (*fitter).classDistances},
	{"spatialSign", (*fitter).spatialSign},
}

// wholeRowSteps combine the numbers in a row, so they cannot pass a missing value on.
var wholeRowSteps = []string{"pca", "ica", "classDist", "spatialSign"}

// resolve gives the options of each step that is listed or implied.
func (p Plan) resolve() map[string]learn.Params {
	options := map[string]learn.Params{}
	for _, s := range p.Steps {
		options[s.Name] = s.Options
	}
	has := func(names ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { _, listed := options[name]; return listed })
	}
	implied := map[string]learn.Params{}
	if p.Needs.Numeric && !has("dummy") {
		implied["dummy"] = nil
	}
	if p.Automatic && p.Needs.Scaled || has("pca", "ica", "knnImpute", "spatialSign") {
		implied["center"], implied["scale"] = nil, nil
	}
	maps.Copy(options, implied)
	if has("center", "scale", "range") {
		options[rescaling] = nil
	}
	if p.Needs.Complete || p.imputes() || has(wholeRowSteps...) {
		options[filling] = nil
	}
	for _, step := range prep.Steps() {
		if has(step.Name) {
			options[step.Name] = (&learn.Description{Params: step.Options}).WithDefaults(options[step.Name])
		}
	}
	return options
}

func (p Plan) imputes() bool { return slices.ContainsFunc(p.Steps, imputes) }

func (f *fitter) has(step string) bool {
	_, wanted := f.options[step]
	return wanted
}

func (f *fitter) note(code, column, format string, args ...any) {
	f.notes = append(f.notes, report.Notef(code, column, format, args...))
}
