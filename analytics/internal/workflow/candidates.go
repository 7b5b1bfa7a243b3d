package workflow

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// PredictEach gives each candidate's predictions for x, which has been through the pipeline, or its
// failure. With outOfBag they are for the training rows instead. One fit serves all candidates if it
// can. If that fails they are tried one by one, so that one bad value fails one candidate.
func (p *Prepared) PredictEach(ctx context.Context, candidates []learn.Params, x *learn.Frame, outOfBag bool) ([]learn.Predictions, []error) {
	failures := make([]error, len(candidates))
	if p.Learner.Sweep != nil && !outOfBag && len(candidates) > 1 {
		var predictions []learn.Predictions
		err := task.Safely(func() (err error) {
			predictions, err = p.sweep(ctx, candidates, x, failures)
			return err
		})
		if err == nil {
			return predictions, failures
		}
	}

	predictions := make([]learn.Predictions, len(candidates))
	var notices []learn.Notice
	for c, params := range candidates {
		failures[c] = task.Safely(func() (err error) {
			if outOfBag {
				predictions[c], err = p.outOfBag(ctx, params)
				return err
			}
			fitted, err := p.fit(ctx, params)
			if err != nil {
				return err
			}
			p.Last = fitted
			notices = append(notices, fitted.Notices...)
			if predictions[c], err = fitted.Model.Predict(ctx, x); err != nil {
				return err
			}
			return p.finishOn(fitted.Log, predictions[c])
		})
	}
	p.Notices = append(p.Notices, notices...)
	return predictions, failures
}

// finishOn finishes the predictions of a candidate that has its own way back from the log scale.
func (p *Prepared) finishOn(scale *LogScale, predictions learn.Predictions) error {
	candidate := p.Fitted
	candidate.Log = scale
	return candidate.finish(predictions)
}

// sweep fills in the failures of single candidates. On the log scale it predicts some training rows
// too, for each candidate's smearing factor.
func (p *Prepared) sweep(ctx context.Context, candidates []learn.Params, x *learn.Frame, failures []error) ([]learn.Predictions, error) {
	rows := x.Rows
	var sample *learn.Data
	if p.log {
		sample = p.smearSample()
		x = stacked(x, sample.X)
	}
	predictions, notices, err := p.Learner.Sweep(ctx, p.data, candidates, x, p.seed)
	if err != nil {
		return nil, err
	}
	p.Notices = append(p.Notices, notices...)
	for c := range predictions {
		var scale *LogScale
		if p.log {
			scale = p.logScale(sample, predictions[c].Values[rows:])
			predictions[c].Values = predictions[c].Values[:rows]
		}
		failures[c] = p.finishOn(scale, predictions[c])
	}
	return predictions, nil
}

func (p *Prepared) outOfBag(ctx context.Context, params learn.Params) (learn.Predictions, error) {
	predictions, err := p.Learner.OutOfBag(ctx, p.data, params, p.seed)
	switch {
	case err != nil:
		return predictions, err
	case slices.ContainsFunc(predictions.Values, math.IsNaN):
		return predictions, fault.Invalidf("Some rows were in every member's sample, so they have no out-of-bag prediction. Use 50 members or more, or cv.")
	case !p.log:
		return predictions, p.finish(predictions)
	}
	fitted, err := p.fit(ctx, params) // for the smearing factor that the saved model will have
	if err != nil {
		return predictions, err
	}
	return predictions, p.finishOn(fitted.Log, predictions)
}
