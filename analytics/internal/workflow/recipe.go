package workflow

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/task"
)

// Random streams of one fit's seed.
const (
	samplingStream = iota
	prepStream
	learnerStream
	rowsStream
)

// Recipe is all that is learned from a split's training rows, in order: sampling, preprocessing,
// and the learner.
type Recipe struct {
	Sampling string
	Plan     preprocess.Plan
	Learner  *learn.Learner
	Bounds   Bounds
	// Log fits the logarithm of the outcome, and predicts the mean of the outcome itself.
	Log bool
	// UndoSampling corrects probabilities to the balance of classes before sampling.
	UndoSampling bool
	// MostRows, if positive, bounds the rows that a fit learns from. They are drawn at random.
	MostRows int
}

// Bounds limit a predicted number. Either may be nil.
type Bounds struct {
	Low  *float64 `json:"low,omitempty"`
	High *float64 `json:"high,omitempty"`
	// Observed takes both from the training rows of each fit.
	Observed bool `json:"-"`
}

// Clamp moves x inside the bounds.
func (b Bounds) Clamp(x float64) float64 {
	if b.Low != nil {
		x = max(x, *b.Low)
	}
	if b.High != nil {
		x = min(x, *b.High)
	}
	return x
}

// Fitted is a recipe that was fitted. It predicts from the design's frame.
type Fitted struct {
	Learner  *learn.Learner
	Pipeline *preprocess.Pipeline
	Model    learn.Model
	Bounds   Bounds
	// Log and Prior, where set, turn the model's answer into the outcome's units and its own balance
	// of classes.
	Log   *LogScale
	Prior *Calibration
	// Reference is what exact contributions need of the training rows, or nil.
	Reference []byte
	// Features describes the learner's inputs, without their values, and Notices holds its
	// warnings. A loaded model has neither.
	Features []learn.Feature
	Notices  []learn.Notice
	// Importances stands in for those of a model that came in a [Parcel].
	Importances []float64
}

// Prepared is a recipe fitted up to its learner, so that many candidates can share the steps.
type Prepared struct {
	Fitted
	// Last is the latest single fit of [Prepared.PredictEach], or nil.
	Last *Fitted

	data *learn.Data
	seed uint64
	log  bool
	// smeared is the smear sample, once the predictors in data have been let go.
	smeared *learn.Data
}

// Prepare samples and preprocesses the training rows.
func (r *Recipe) Prepare(ctx context.Context, d *learn.Data, seed uint64) (p *Prepared, err error) {
	p = &Prepared{Fitted: Fitted{Learner: r.Learner, Bounds: r.Bounds}, seed: task.Seed(seed, learnerStream)}
	if r.MostRows > 0 && len(d.Y) > r.MostRows {
		d = d.Take(stats.Sample(len(d.Y), r.MostRows, task.Rand(seed, rowsStream)))
	}
	low, high := slices.Min(d.Y), slices.Max(d.Y)
	if r.Bounds.Observed {
		p.Bounds = Bounds{Low: &low, High: &high}
	}
	if r.Sampling != "" && low < high {
		unbalanced := d
		if d, err = preprocess.Rebalance(ctx, d, r.Sampling, task.Seed(seed, samplingStream)); err != nil {
			return nil, err
		}
		if r.UndoSampling {
			p.Prior = PriorShift(d, unbalanced)
		}
	}
	d, p.log = r.Scaled(d), r.Log
	hadFeatures := len(d.X.Features) > 0
	p.data = d.With(nil) // d is not used again, so each column that a step replaces can be freed at once
	if d.Survey != nil && !r.Learner.Weights {
		p.data.Weights = nil
	}
	if p.Pipeline, p.data.X, err = preprocess.Fit(ctx, d, r.Plan, task.Seed(seed, prepStream)); err != nil {
		return nil, err
	}
	x := p.data.X
	for _, f := range x.Features {
		p.Features = append(p.Features, learn.Feature{Name: f.Name, Term: f.Term, Levels: f.Levels})
	}

	switch {
	case r.Learner.Method == Baseline:
	case low == high:
		err = p.useBaseline("The training rows had only one value of the outcome")
	case len(x.Features) > 0:
	case !r.Learner.FitsIntercept || p.data.NoIntercept:
		err = p.useBaseline("No predictor was left")
	case hadFeatures:
		p.Notices = []learn.Notice{{Code: nothingToLearn, Message: "No predictor was left, so the model has only an intercept."}}
	}
	return p, err
}

const nothingToLearn = "nothing_to_learn"

func (p *Prepared) useBaseline(why string) (err error) {
	p.Notices = []learn.Notice{{Code: nothingToLearn, Message: why + ", so the baseline stood in."}}
	p.Learner, err = catalogue.Lookup(Baseline)
	return err
}

// Baseline is the method that ignores every predictor.
const Baseline = "null"

// Fit fits the recipe. A panic in the learner is an error.
func (r *Recipe) Fit(ctx context.Context, d *learn.Data, params learn.Params, seed uint64) (fitted *Fitted, err error) {
	err = task.Safely(func() error {
		p, err := r.Prepare(ctx, d, seed)
		if err == nil {
			fitted, err = p.fit(ctx, params)
		}
		return err
	})
	return fitted, err
}

func (p *Prepared) fit(ctx context.Context, params learn.Params) (*Fitted, error) {
	model, err := p.Learner.Fit(ctx, p.data, params, p.seed)
	if err != nil {
		return nil, err
	}
	return p.complete(ctx, model)
}

// complete adds what follows from the learner's model.
func (p *Prepared) complete(ctx context.Context, model learn.Model) (*Fitted, error) {
	fitted := p.Fitted
	fitted.Model = model
	if p.log {
		sample := p.smearSample()
		own, err := fitted.Model.Predict(ctx, sample.X)
		if err != nil {
			return nil, err
		}
		fitted.Log = p.logScale(sample, own.Values)
	} else if floored, ok := fitted.Model.(learn.Floored); ok && fitted.Bounds.Low == nil {
		if least, ok := floored.Floor(); ok {
			fitted.Bounds.Low = &least
		}
	}
	if noticer, ok := fitted.Model.(learn.Noticer); ok {
		fitted.Notices = slices.Concat(p.Notices, noticer.Notices())
	}
	return &fitted, nil
}

// Predict answers every row with finite numbers, or fails.
func (f *Fitted) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	x, err := f.Pipeline.Apply(ctx, x)
	if err != nil {
		return learn.Predictions{}, err
	}
	p, err := f.Model.Predict(ctx, x)
	if err != nil {
		return p, err
	}
	return p, f.finish(p)
}

// finish corrects and bounds the model's answers in place, and refuses any that is not a number.
func (f *Fitted) finish(p learn.Predictions) error {
	for i := 0; f.Prior != nil && i < p.Rows(); i++ {
		f.Prior.Apply(p.Row(i))
	}
	for i, v := range p.Values {
		if p.Values[i] = f.Bounds.Clamp(f.Log.Back(v)); math.IsNaN(p.Values[i]) || math.IsInf(p.Values[i], 0) {
			return fault.Invalidf("%s gave a prediction that is not a finite number. Look for extreme values in the predictors, or centre and scale them.", f.Learner.Label)
		}
	}
	return nil
}
