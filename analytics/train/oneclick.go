package train

import (
	"cmp"
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
)

// This file chooses the models, folds and effort of a spec without models. All follow from the table's shape
// and none from the clock, so the numbers repeat.

// Tables with more rows than these get five folds, and then three.
const smallTable, largeTable = 1000, 100_000

// share divides the budget among the models. On a large table, what boosted curves and part of the forest would have
// had goes to the network, which gains most from many rows.
func share(method string, rows int) float64 {
	const linear = 0.04 // whose method depends on the outcome
	shares := map[string]float64{"gbdt": 0.44, "tabMLP": 0.25, "rf": 0.12, "ebm": 0.08, "glmnet": 0.03, "rpart": 0.04}
	if rows > largeTable {
		shares["tabMLP"], shares["rf"], shares["rpart"] = 0.38, 0.06, 0.025
	}
	return cmp.Or(shares[method], linear)
}

// budget is the estimated seconds on one core that all the fits may take. It is level up to two million or so
// values, and then grows a little more slowly than the table.
func budget(s learn.Shape) float64 {
	return max(9, 22*math.Pow(float64(s.Rows)*float64(s.Features)/6e6, 0.8))
}

// resampling gives a larger table fewer folds, unless the spec chooses its models or its splits.
func (s *Spec) resampling(rows int) *resample.Spec {
	r := *cmp.Or(s.Resampling, &resample.Spec{})
	if len(s.Models) > 0 || rows <= smallTable || r.Number != nil || r.Repeats != nil || r.Column != "" || cmp.Or(r.Method, resample.CV) != resample.CV {
		return s.Resampling
	}
	if r.Number = new(5); rows > largeTable {
		r.Number = new(3)
	}
	return &r
}

// addDefaults adds those of [DefaultMethods] that suit the study, each within its share of the budget.
func (p *plan) addDefaults(ctx context.Context, options tune.Options) error {
	d := p.Study.Data
	p.Effort = leaderboard.Effort{Rounds: 3, Predictions: 20_000}
	// The work of a model, in fits to all the rows: its splits, which hold some rows out, and its last fit.
	fits := 1 + float64(min(max(p.Study.Splits.Count(), 2), 10)-1)
	var sampled []string
	for _, method := range DefaultMethods(d.Task()) {
		m, wanted := p.defaultModel(method)
		if !wanted {
			continue
		}
		options.FitSeconds = budget(d.Shape()) * share(method, d.X.Rows) / fits
		entry, err := tune.NewEntry(ctx, p.Study, tune.Request(m), options, "models")
		switch {
		case fault.Is(err, fault.TooLarge) && len(p.Problem.Entries) > 0:
			p.note(report.Notef("model_skipped", "", "A default model was left out. %v", err))
			continue
		case err != nil:
			return err
		case entry.Learner.Iterative != nil && !pace(entry, d, options.FitSeconds):
			continue
		case entry.MostRows > 0:
			sampled = append(sampled, entry.Label()+" from "+report.Integer(entry.MostRows))
		}
		if method == "rf" { // text, or the spec's own steps, may have changed the number of columns
			entry.Candidates[0]["mtry"] = tune.Forest(entry.Shape, 1)["mtry"]
		}
		if err := p.add(entry, m, "models"); err != nil {
			return err
		}
	}
	if sampled != nil {
		p.note(report.Notef("rows_sampled", "", "To answer quickly, some models learn from a random sample of the rows: %s. Choose the models yourself to fit them to every row.",
			report.List(sampled, len(sampled))))
	}
	return nil
}

// defaultModel reports false for a method that does not suit the study.
func (p *plan) defaultModel(method string) (ModelSpec, bool) {
	d, splits := p.Study.Data, p.Study.Splits
	m, shape := ModelSpec{Method: method}, d.Shape()
	// On a large table a penalty matters little, and trying several would mean fitting the best one twice.
	single := splits.Method() == resample.None || shape.Rows*shape.Width() > 60_000
	if splits.Method() == resample.OutOfBag && method != "rf" && method != "null" {
		return m, false
	}
	switch method {
	case linearMethod(d.Task()): // with too many coefficients it would only overfit, and slowly
		columns := 0
		for _, f := range d.X.Features {
			columns += max(1, min(len(f.Levels), 100)-1)
		}
		return m, 2*columns <= shape.Rows && columns <= 2000 && (d.Classes < 3 || columns*(d.Classes-1) <= 250)
	case "glmnet":
		m.Params, m.TuneLength = learn.Params{"alpha": learn.Number(0.3)}, 8
		if single {
			m.TuneLength = 1
		} else if d.Task().IsMulticlass() { // the least penalties take the longest
			m.TuneLength = 4
		}
	case "rpart":
		if single && shape.Rows > smallTable {
			m.Params = learn.Params{"cp": learn.Number(0.001)}
		}
	case "rf":
		m.Params = tune.Forest(shape, min(max(400_000/shape.Rows, 60), 300))
	case "gbdt":
		if m.Params = tune.Boosting(shape); splits.Pooled() { // each of so many fits cannot find its own rounds
			m.Params["rounds"] = learn.Integer(150)
		}
	case "ebm":
		return m, !splits.Pooled() && shape.Rows <= largeTable
	case "tabMLP": // it is here for the blend, which needs folds
		return m, splits.Passes() == 1 && !splits.Pooled() && shape.Rows >= 200
	}
	return m, true
}

// pace gives a model that stops early the steps that it has time for, and reports whether they are enough to be
// worth taking. Boosting always is.
func pace(e *tune.Entry, d *learn.Data, seconds float64) bool {
	l, params := e.Learner, e.Candidates[0]
	if params.Has(l.Iterative.Steps) {
		return true
	}
	most := map[string]int{"gbdt": 1400, "ebm": 300, "tabMLP": 150}[l.Method]
	enough := map[string]float64{"ebm": 32, "tabMLP": 3}[l.Method]
	if l.Method == "tabMLP" && seconds < 12*e.StepSeconds(d, params) {
		params = params.With("layers", learn.Integer(2)).With("units", learn.Integer(80))
	}
	e.Candidates[0] = e.Paced(d, params, seconds, most)
	return seconds >= enough*e.StepSeconds(d, params)
}
