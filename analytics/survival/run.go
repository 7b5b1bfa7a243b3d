package survival

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/survival/internal/lifetime"
	"github.com/foldwise/foldwise/analytics/task"
)

// Check implements [analysis.Spec].
func (s *Spec) Check(ctx context.Context, in *analysis.Input) (*analysis.Preflight, error) {
	st, err := s.study(ctx, in)
	if err != nil {
		return nil, err
	}
	width := len(st.all.x.Features) + 3
	found := &analysis.Preflight{Notes: st.notes, Fits: st.fits(), Bytes: int64(4 * 8 * st.all.Len() * width)}
	folds := st.fits()/len(st.methods) - 1
	for _, m := range st.methods {
		found.Seconds += m.cost * float64(width*(st.all.Len()+folds*st.judged.Len()))
	}
	return found, nil
}

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	st, err := s.study(ctx, in)
	if err != nil {
		return nil, err
	}
	r := &Result{Unit: st.outcome.column, Event: st.outcome.event, Horizon: st.horizons[0], Best: st.methods[0].name}
	if r.Unit == "" {
		r.Unit = days
	}
	r.Rows, r.Outcome, r.Categories = st.all.Len(), r.Unit, design.Categories(st.design)
	r.KaplanMeier = st.describe(st.all.Sample, slices.Max(st.horizons))
	if r.Groups, err = st.groupings(ctx); err != nil {
		return nil, err
	}

	fits, e, err := st.fitAll(ctx, in.Progress)
	if err != nil {
		return nil, err
	}
	for m, f := range fits {
		model := unscored(st.methods[m])
		model.Settings, model.Coefficients = f.settings, st.coefficients(f)
		if f.Name == coxName {
			if model.Proportionality, err = st.proportionality(ctx, f); err != nil {
				return nil, err
			}
		}
		r.Models = append(r.Models, model)
	}
	if e != nil {
		in.Progress(analysis.Progress{Fraction: 0.9, Stage: "Measuring importance"})
		if err := e.rank(ctx, r); err != nil {
			return nil, err
		}
	}
	r.Notes = slices.Concat(st.notes, st.fitNotes(r, fits))
	st.conclude(r)

	model := st.newModel(fits, r.Best)
	outlook, err := model.outlook(ctx, st)
	return &analysis.Output{Result: r, Model: model, Table: outlook}, err
}

func unscored(m method) Model {
	none := Metrics{report.Undefined(), report.Undefined(), report.Undefined()}
	return Model{Method: m.name, Label: m.label, Metrics: none, Lower: none, Upper: none}
}

// fitAll fits each method to all rows and, unless the evaluation is nil, to each split.
func (st *study) fitAll(ctx context.Context, progress func(analysis.Progress)) ([]*fitted, *evaluation, error) {
	fits := make([]*fitted, len(st.methods))
	var e *evaluation
	count := len(fits)
	if st.splits != nil {
		e = st.newEvaluation()
		count += len(e.folds) * st.splits.Count()
	}
	var reporting sync.Mutex
	done := 0
	err := task.Here(ctx, count, func(ctx context.Context, i int) (err error) {
		if rest := i - len(fits); rest >= 0 {
			err = e.score(ctx, rest%len(e.folds), rest/len(e.folds))
		} else if fits[i], err = st.methods[i].fit(ctx, st.all, task.Seed(*st.Seed, fitStream)); err == nil {
			fits[i].Name = st.methods[i].name
		}
		reporting.Lock()
		defer reporting.Unlock()
		done++
		progress(analysis.Progress{Fraction: 0.9 * float64(done) / float64(count), Stage: "Fitting the models"})
		return err
	})
	return fits, e, err
}

// rank scores the models, and takes for the best the one with the least integrated Brier score,
// which judges the predicted chances and not only their order.
func (e *evaluation) rank(ctx context.Context, r *Result) (err error) {
	best := 0
	for m := range r.Models {
		if e.summarise(m, &r.Models[m]); r.Models[m].Metrics.IntegratedBrier < r.Models[best].Metrics.IntegratedBrier {
			best = m
		}
	}
	r.Best, r.BrierTimes, r.Baseline = r.Models[best].Method, report.Nums(e.times), new(unscored(noPredictors))
	e.summarise(len(r.Models), r.Baseline)
	for m := range e.folds {
		if m != best {
			r.Differences = append(r.Differences, compare.Pair(e.series(best, integratedOf), e.series(m, integratedOf), "integrated_brier", e.testShare(), len(r.Models)))
		}
	}
	r.Importance, err = e.importance(ctx, best)
	return err
}

// coefficients gives Wald intervals and tests, in the predictors' own units.
func (st *study) coefficients(f *fitted) (all []Coefficient) {
	for j, beta := range f.Beta {
		c := learn.NewCoefficient(st.all.x.Features[j].Name, beta)
		switch fit := f.regression; {
		case fit.StdErrors == nil && beta == 0:
			continue
		case fit.StdErrors == nil:
		case fit.Unbounded[j] || math.IsNaN(fit.StdErrors[j]):
			c.Estimate = report.Undefined()
		default:
			stdError := fit.StdErrors[j] / f.scales[j]
			c.StdError = report.Num(stdError)
			c.Lower, c.Upper = report.Num(beta-lifetime.Z95*stdError), report.Num(beta+lifetime.Z95*stdError)
			c.P = report.Num(2 * distuv.UnitNormal.CDF(-math.Abs(beta/stdError)))
		}
		c.Ratio = "hazard"
		all = append(all, Coefficient{c, report.Num(math.Exp(float64(c.Estimate)))})
	}
	return all
}

func (st *study) proportionality(ctx context.Context, f *fitted) ([]Test, error) {
	terms := append(termsOf(st.all.x), term{columns: stats.Sequence(len(f.Beta))})
	sets := make([][]int, len(terms))
	for t := range terms {
		sets[t] = slices.DeleteFunc(terms[t].columns, func(j int) bool { return f.regression.Unbounded[j] || math.IsNaN(f.regression.StdErrors[j]) })
	}
	z, _, _ := standardise(st.all.x)
	found, err := lifetime.Proportionality(ctx, st.all.Sample, z, f.regression.Beta, sets)
	tests := make([]Test, len(found))
	for t := range found {
		tests[t] = newTest(terms[t].name, found[t])
	}
	return tests, err
}

// fitNotes says what was amiss in the first unpenalised fit.
func (st *study) fitNotes(r *Result, fits []*fitted) (notes []report.Note) {
	first := slices.IndexFunc(st.methods, func(m method) bool { return m.unpenalised })
	if first < 0 {
		return nil
	}
	var unbounded, aliased []string
	for j, feature := range st.all.x.Features {
		if fit := fits[first].regression; fit.Unbounded[j] {
			unbounded = append(unbounded, feature.Name)
		} else if math.IsNaN(fit.StdErrors[j]) {
			aliased = append(aliased, feature.Name)
		}
	}
	if len(unbounded) > 0 {
		notes = append(notes, report.Notef("separation", "", "No hazard ratio can be estimated for %s, as happens where a group has no event. The penalised Cox regression gives a finite one.",
			phrase.Terms(r.Categories, unbounded, 5)))
	}
	if len(aliased) > 0 {
		notes = append(notes, report.Notef("aliased", "", "There is no hazard ratio for %s, since the other predictors already say the same.", phrase.Terms(r.Categories, aliased, 5)))
	}
	if changing := r.changingTerms(); len(changing) > 0 {
		notes = append(notes, report.Notef("not_proportional", "",
			"The effect of %s changes over time, so a hazard ratio is only an average. The curves by group show how, and boosted trees can follow such a change.", phrase.Names(changing, 3)).Warn())
	}
	return notes
}

// changingTerms lists those that fail the test of proportionality, after Bonferroni's correction.
func (r *Result) changingTerms() (terms []string) {
	for _, m := range r.Models {
		for _, test := range m.Proportionality {
			if test.Term != "" && float64(test.P)*float64(len(m.Proportionality)-1) < 0.05 {
				terms = append(terms, test.Term)
			}
		}
	}
	return terms
}
