// Package leaderboard turns tuned models into the result that package scorecard declares: it fits each on
// all training rows, scores and explains it, compares them, and words the verdict.
package leaderboard

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics/internal/explain"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/task"
)

// Evaluator evaluates the models of one run.
type Evaluator struct {
	Study   *study.Study
	Problem *tune.Problem
	Goal    tune.Goal
	Explain bool // permutation importance and effect curves
	Meter   *tune.Meter
	// Effort bounds the work of explaining. It is zero for a run whose models the user chose.
	Effort Effort
}

// FinalFit is one model after tuning.
type FinalFit struct {
	Card scorecard.Model
	// Member is nil if the model failed.
	Member *workflow.Member
	Notes  []report.Note

	record      *tune.Record
	ingredients []Ingredient // of a blend
	// resampled has the training rows that were held out, and holdout the rows set aside.
	resampled, holdout evidence
}

// Screen gives what could mislead in the study's data, and then the given notes.
func (ev *Evaluator) Screen(ctx context.Context, more []report.Note) ([]report.Note, error) {
	constraints, err := ev.screenConstraints()
	if err != nil {
		return nil, err
	}
	notes, err := ev.Study.Screened(ctx)
	return Distinct(slices.Concat(notes, more, constraints)), err
}

// Plan tells the meter of the work that [Evaluator.Finish] will do for an entry, and gives it.
func (ev *Evaluator) Plan(e *tune.Entry) (fits int, seconds float64) {
	fits = 1
	if ev.explains(e) {
		fits += ev.shuffleRounds()
	}
	seconds = float64(fits) * typicalSeconds(e)
	ev.Meter.Plan(e, seconds)
	return fits, seconds
}

func typicalSeconds(e *tune.Entry) float64 { return e.Cost([]int{len(e.Candidates) / 2}).Seconds }

// Finish fits, scores and explains each record's chosen candidate. A model that fails says why
// on its card.
func (ev *Evaluator) Finish(ctx context.Context, records []*tune.Record) ([]*FinalFit, error) {
	fits := make([]*FinalFit, len(records))
	err := task.Here(ev.Problem.Sparing(ctx), len(records), func(ctx context.Context, i int) error {
		start, r := time.Now(), records[i]
		f := &FinalFit{record: r, Card: ev.tuningCard(r)}
		if f.Card.Error == "" {
			if err := task.Safely(func() error { return ev.finish(ctx, f) }); err != nil {
				f.Card.Error, f.Member = err.Error(), nil
			}
		}
		f.Notes, fits[i] = ev.notes(f), f
		ev.Meter.Record(r.Entry, "Fitting on all rows: "+f.Card.Label, typicalSeconds(r.Entry), time.Since(start).Seconds())
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	return fits, ev.explain(ctx, fits)
}

func (ev *Evaluator) finish(ctx context.Context, f *FinalFit) error {
	s, r, card := ev.Study, f.record, &f.Card
	start := time.Now()
	parts, err := r.Final(ctx)
	if err != nil {
		return err
	}
	fitted := parts[0]
	card.Seconds = time.Since(start).Seconds()
	f.Member = &workflow.Member{Name: card.Name, Parts: parts, Weights: slices.Repeat([]float64{1 / float64(len(parts))}, len(parts))}

	rows, heldOut := r.HeldOut(r.Chosen)
	if isBaseline(r.Entry) && len(rows) > 0 {
		if heldOut, err = ev.steadyBaseline(ctx, f, rows); err != nil {
			return err
		}
	}
	if err := ev.assess(ctx, f, rows, heldOut); err != nil || isBaseline(r.Entry) {
		return err
	}

	if linear, ok := fitted.Model.(learn.Linear); ok {
		card.Coefficients = ev.coefficients(linear, fitted.Learner.Method)
	}
	if drawable, ok := fitted.Model.(learn.Drawable); ok {
		card.Tree = fitted.InOutcomeUnits(drawable.Tree(), f.Member.Weights[0])
	}
	card.Rules, card.Terms = fitted.Rules(), termsOf(fitted.Model)
	card.Uses = explain.Uses(s, fitted)
	card.Words = explain.Words(s, fitted)
	card.Importance, card.ImportanceFrom, err = explain.Importance(ctx, s, fitted)
	return err
}

func isBaseline(e *tune.Entry) bool { return e.Learner.Method == workflow.Baseline }

// steadyBaseline gives the baseline one prediction for every row. Leaving a row out moves the
// average away from it, so pooled baseline predictions would rank the rows perfectly backwards.
func (ev *Evaluator) steadyBaseline(ctx context.Context, f *FinalFit, rows []int) (learn.Predictions, error) {
	one, err := f.Member.Predict(ctx, ev.Study.Data.X.Take([]int{0}))
	if err != nil {
		return one, err
	}
	steady := one.Take(make([]int, len(rows)))
	if ev.Study.Splits.Pooled() {
		scores := metrics.ByName(metrics.OutcomeOf(ev.Study.Data).Take(rows).Score(steady), ev.Study.Data.Classes)
		for name, score := range scores {
			if name == "rsq" || ev.Study.Classes != nil {
				f.Card.Metrics[name], f.Card.Candidates[0].Metrics[name] = score, score
			}
		}
	}
	return steady, nil
}

// tuningCard describes what tuning found.
func (ev *Evaluator) tuningCard(r *tune.Record) scorecard.Model {
	e, classes := r.Entry, ev.Study.Data.Classes
	card := scorecard.Model{
		Name: e.Name, Label: e.Label(), Method: e.Learner.Method, Params: learn.Params{}, TuningSeconds: r.Seconds,
		Metrics: metrics.ByName(nil, classes), Lower: report.Undefined(), Upper: report.Undefined(), Resamples: map[string][]report.Num{},
	}
	for c, candidate := range r.Candidates {
		means, sds := r.Summary(c)
		card.Candidates = append(card.Candidates, scorecard.Candidate{
			Params: e.Candidates[c], Metrics: metrics.ByName(means, classes), SD: metrics.ByName(sds, classes), Chosen: c == r.Chosen, Error: candidate.Failure,
			Resamples: len(slices.DeleteFunc(slices.Clone(candidate.Scores), func(scores []float64) bool { return scores == nil })),
		})
		if r.Chosen < 0 {
			card.Error = cmp.Or(card.Error, candidate.Failure)
		}
	}
	if r.Chosen < 0 {
		return card
	}
	chosen := &r.Candidates[r.Chosen]
	means, _ := r.Summary(r.Chosen)
	card.Params, card.Metrics, card.ParamsInWords = e.Candidates[r.Chosen], metrics.ByName(means, classes), paramsInWords(e, r.Chosen)
	card.ResampledConfusion = percentages(chosen.Counts)
	if !ev.Study.Splits.Pooled() && chosen.Scores != nil {
		for index, m := range metric.For(classes) {
			card.Resamples[m.Name] = report.Nums(chosen.Series(index))
		}
	}
	return card
}

func percentages(counts metrics.Counts) (shares [][]float64) {
	total := 0
	for _, count := range slices.Concat(counts...) {
		total += count
	}
	for _, row := range counts {
		percents := make([]float64, len(row))
		for i, count := range row {
			percents[i] = 100 * float64(count) / float64(total)
		}
		shares = append(shares, percents)
	}
	return shares
}
