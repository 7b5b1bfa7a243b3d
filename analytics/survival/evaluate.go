package survival

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/survival/internal/lifetime"
	"github.com/foldwise/foldwise/analytics/task"
)

// evaluation is the cross-validation of a study's methods, with the baseline last.
type evaluation struct {
	*study
	censoring lifetime.Censoring
	// times is where the Brier score is taken.
	times []float64
	// folds has the scores of each method on each split.
	folds [][]fold
}

// fold is one method on one split.
type fold struct {
	model       *fitted
	metrics     Metrics
	brierByTime []float64
	// survival is each held-out row's chance of lasting beyond the horizon.
	survival []float64
}

func (st *study) newEvaluation() *evaluation {
	e := &evaluation{study: st, censoring: lifetime.NewCensoring(st.judged.Sample), folds: make([][]fold, len(st.methods)+1)}
	// Beyond nine tenths of the rows, the weights for censoring grow too large to trust.
	const points = 20
	end := cmp.Or(stats.Quantile(st.judged.Time, 0.9), st.judged.Last())
	for i := range points {
		e.times = append(e.times, end*(float64(i)+0.5)/points)
	}
	for m := range e.folds {
		e.folds[m] = make([]fold, st.splits.Count())
	}
	return e
}

func (e *evaluation) method(m int) method {
	if m == len(e.methods) {
		return noPredictors
	}
	return e.methods[m]
}

// testShare is a split's held-out rows over its training rows.
func (e *evaluation) testShare() float64 { return 1 / float64(e.splits.Count()/e.splits.Passes()-1) }

// score fits method m to one split's training rows, and scores it on the others.
func (e *evaluation) score(ctx context.Context, m, i int) (err error) {
	split := e.splits.Split(i)
	train, test := e.judged.take(split.Train), e.judged.take(split.Test)
	if train.Events() == 0 || train.Last() == 0 {
		return fault.Fieldf("resampling", "One fold holds every event, so none is left to learn from. Keep no groups together, or use no resampling.")
	}
	f := &e.folds[m][i]
	if f.model, err = e.method(m).fit(ctx, train, task.Seed(*e.Seed, fitStream, i)); err != nil {
		return err
	}
	hazards, err := f.model.hazards(ctx, test.x)
	if err != nil {
		return err
	}
	for _, t := range e.times {
		f.brierByTime = append(f.brierByTime, e.censoring.Brier(test.Sample, t, hazards.Survival(t)))
	}
	f.survival = hazards.Survival(e.horizons[0])
	f.metrics = Metrics{
		Concordance:     report.Num(lifetime.Concordance(test.Sample, hazards.Risks())),
		Brier:           report.Num(e.censoring.Brier(test.Sample, e.horizons[0], f.survival)),
		IntegratedBrier: report.Num(stats.Mean(f.brierByTime)),
	}
	return nil
}

// metricFields picks each metric out of a set of them.
var metricFields = []func(*Metrics) *report.Num{concordanceOf, func(m *Metrics) *report.Num { return &m.Brier }, integratedOf}

func concordanceOf(m *Metrics) *report.Num { return &m.Concordance }
func integratedOf(m *Metrics) *report.Num  { return &m.IntegratedBrier }

func (e *evaluation) series(m int, field func(*Metrics) *report.Num) compare.Series {
	series := compare.Series{Name: e.method(m).name}
	for _, f := range e.folds[m] {
		series.Scores = append(series.Scores, *field(&f.metrics))
	}
	return series
}

func (e *evaluation) interval(scores []report.Num) Interval {
	lower, upper := compare.Limits(scores, e.testShare())
	return Interval{report.Num(stats.Mean(stats.Present(report.Floats(scores)))), lower, upper}
}

// summarise fills in the scores of method m.
func (e *evaluation) summarise(m int, model *Model) {
	for _, field := range metricFields {
		found := e.interval(e.series(m, field).Scores)
		*field(&model.Metrics) = found.Estimate
		*field(&model.Lower) = max(0, found.Lower)
		*field(&model.Upper) = min(1, found.Upper)
	}
	model.BrierByTime = make([]report.Num, len(e.times))
	for _, f := range e.folds[m] {
		for k, score := range f.brierByTime {
			model.BrierByTime[k] += report.Num(score / float64(len(e.folds[m])))
		}
	}
	if m < len(e.methods) {
		model.Calibration = e.calibration(m)
	}
}

// calibration bins the rows by their first held-out prediction, and gives each bin's own curve at
// the horizon.
func (e *evaluation) calibration(m int) []Calibration {
	predicted := make([]float64, e.judged.Len())
	for i, f := range e.folds[m][:e.splits.Count()/e.splits.Passes()] {
		for k, row := range e.splits.Split(i).Test {
			predicted[row] = f.survival[k]
		}
	}
	order, bins := stats.Order(predicted), min(10, max(2, e.judged.Events()/30))
	out := make([]Calibration, bins)
	for b := range out {
		var members []int
		for _, row := range order[b*len(order)/bins : (b+1)*len(order)/bins] {
			members = append(members, int(row))
		}
		slices.Sort(members)
		sample := e.judged.Take(members)
		seen := pointAt(sample, lifetime.KaplanMeier(sample), e.horizons[0])
		out[b] = Calibration{Rows: len(members), Predicted: report.Num(stats.Mean(stats.Gather(predicted, members))), Observed: Interval{seen.Survival, seen.Lower, seen.Upper}}
	}
	return out
}

// term is a term of the formula and the columns that it makes.
type term struct {
	name    string
	columns []int
}

func termsOf(x *learn.Frame) (terms []term) {
	for j, feature := range x.Features {
		if j == 0 || feature.Term != x.Features[j-1].Term {
			terms = append(terms, term{name: feature.Term})
		}
		last := &terms[len(terms)-1]
		last.columns = append(last.columns, j)
	}
	return terms
}

// importance shuffles each term among the held-out rows of each split, and ranks the terms by the
// rise in method m's integrated Brier score.
func (e *evaluation) importance(ctx context.Context, m int) ([]Importance, error) {
	const mostShown = 30
	terms := termsOf(e.judged.x)
	rises := make([][]report.Num, len(terms))
	for t := range rises {
		rises[t] = make([]report.Num, e.splits.Count())
	}
	err := task.Here(ctx, e.splits.Count(), func(ctx context.Context, i int) error {
		return e.shuffle(ctx, e.folds[m][i].model, e.splits.Split(i), i, terms, rises)
	})
	ranked := make([]Importance, len(terms))
	for t := range terms {
		ranked[t] = Importance{terms[t].name, e.interval(rises[t])}
	}
	slices.SortStableFunc(ranked, func(a, b Importance) int { return cmp.Compare(b.Estimate, a.Estimate) })
	return ranked[:min(len(ranked), mostShown)], err
}

func (e *evaluation) shuffle(ctx context.Context, model *fitted, split resampling.Split, i int, terms []term, rises [][]report.Num) error {
	const mostRows, enoughRows = 2000, 200
	random := task.Rand(*e.Seed, shuffleStream, i)
	test := e.judged.take(stats.Gather(split.Test, stats.Sample(len(split.Test), mostRows, random)))
	brier := func(x *learn.Frame) (float64, error) {
		hazards, err := model.hazards(ctx, x)
		if err != nil {
			return math.NaN(), err
		}
		var scores []float64
		for k := 2; k < len(e.times); k += 5 { // a few of the times are enough for a difference
			scores = append(scores, e.censoring.Brier(test.Sample, e.times[k], hazards.Survival(e.times[k])))
		}
		return stats.Mean(scores), ctx.Err()
	}
	whole, err := brier(test.x)
	if err != nil {
		return err
	}
	shuffles := max(1, min(5, enoughRows/test.Len()))
	for t, term := range terms {
		if model.trees == nil && !slices.ContainsFunc(term.columns, func(j int) bool { return model.Beta[j] != 0 }) {
			continue // the penalty has left it out
		}
		for range shuffles {
			x, order := &learn.Frame{Rows: test.Len(), Features: slices.Clone(test.x.Features)}, random.Perm(test.Len())
			for _, j := range term.columns {
				x.Features[j].Values = stats.Gather(x.Features[j].Values, order)
			}
			shuffled, err := brier(x)
			if err != nil {
				return err
			}
			rises[t][i] += report.Num((shuffled - whole) / float64(shuffles))
		}
	}
	return nil
}
