package workflow

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"fmt"

	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
)

// Start begins an iterative fit that predicts x, which has been through the pipeline. After it, p serves
// only for [Prepared.Adopt]: it lets go of the predictors, since many folds train side by side.
func (p *Prepared) Start(ctx context.Context, params learn.Params, x *learn.Frame) (learn.Training, error) {
	if p.Learner.Iterative == nil { // the baseline stands in
		model, err := p.Learner.Fit(ctx, p.data, params, p.seed)
		return finished{model, x}, err
	}
	training, err := p.Learner.Iterative.Start(ctx, p.data, params, x, p.seed)
	if p.log {
		p.smeared = p.smearSample()
	}
	p.data = p.data.With(&learn.Frame{})
	return training, err
}

// finished is a [learn.Training] with nothing left to do.
type finished struct {
	model learn.Model
	x     *learn.Frame
}

func (f finished) Advance(ctx context.Context, _ int) (learn.Predictions, error) {
	return f.model.Predict(ctx, f.x)
}

func (f finished) Model() learn.Model { return f.model }

// Adopt completes the recipe with a model from [Prepared.Start], and turns that model's predictions into
// the recipe's, in place.
func (p *Prepared) Adopt(ctx context.Context, model learn.Model, predictions learn.Predictions) (*Fitted, error) {
	fitted, err := p.complete(ctx, model)
	if err != nil {
		return nil, err
	}
	return fitted, fitted.finish(predictions)
}

// Parcel is a fitted recipe on its way back from a task.
type Parcel []byte

type parcel struct {
	Method                  string
	Pipeline, Model, Scales []byte
	Features                []inputName
	Notices                 []learn.Notice
	Importances             []float64
}

// inputName is what [Fitted.Features] holds of a feature.
type inputName struct {
	Name, Term string
	Levels     []string
}

// scales travels as JSON, because gob would drop a bound of zero.
type scales struct {
	Bounds Bounds
	Log    *LogScale
	Prior  *Calibration
}

// Pack writes the fit, with what a fresh model knows and a loaded one does not.
func (f *Fitted) Pack() (_ Parcel, err error) {
	p := parcel{Method: f.Learner.Method, Notices: f.Notices}
	for _, feature := range f.Features {
		p.Features = append(p.Features, inputName{feature.Name, feature.Term, feature.Levels})
	}
	if ranker, ok := f.Model.(learn.Ranker); ok {
		p.Importances = ranker.Importance()
	}
	if p.Pipeline, err = json.Marshal(f.Pipeline); err != nil {
		return nil, err
	}
	if p.Scales, err = json.Marshal(scales{f.Bounds, f.Log, f.Prior}); err != nil {
		return nil, err
	}
	if p.Model, err = f.Model.Save(); err != nil {
		return nil, err
	}
	var buffer bytes.Buffer
	err = gob.NewEncoder(&buffer).Encode(p)
	return buffer.Bytes(), err
}

// Open rebuilds a fit to data of the given shape.
func (packed Parcel) Open(shape learn.Shape) (_ *Fitted, err error) {
	var p parcel
	var s scales
	if err := gob.NewDecoder(bytes.NewReader(packed)).Decode(&p); err != nil {
		return nil, fmt.Errorf("open a fit: %w", err)
	}
	if err := json.Unmarshal(p.Scales, &s); err != nil {
		return nil, fmt.Errorf("open a fit: %w", err)
	}
	f := &Fitted{Bounds: s.Bounds, Log: s.Log, Prior: s.Prior, Notices: p.Notices, Importances: p.Importances}
	for _, name := range p.Features {
		f.Features = append(f.Features, learn.Feature{Name: name.Name, Term: name.Term, Levels: name.Levels})
	}
	if f.Learner, err = catalogue.Lookup(p.Method); err != nil {
		return nil, err
	}
	if f.Pipeline, err = preprocess.Load(p.Pipeline, shape.Features); err != nil {
		return nil, err
	}
	f.Model, err = f.Learner.Load(p.Model, learn.Shape{Features: f.Pipeline.Width(), Classes: shape.Classes})
	return f, err
}
