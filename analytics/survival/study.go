package survival

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/survival/internal/lifetime"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// fewestEvents is the least from which anything is learned about predictors.
	fewestEvents = 5
	// mostJudged bounds the rows on which the models are compared.
	mostJudged   = 50_000
	mostHorizons = 20
)

// The random streams of a run's seed.
const (
	judgedStream = iota + 10
	fitStream
	shuffleStream
)

// rows is some of the data, in order of time.
type rows struct {
	lifetime.Sample
	x *learn.Frame
}

func (r rows) take(which []int) rows { return rows{r.Take(which), r.x.Take(which)} }

// study is a spec that has been checked against its table.
type study struct {
	*Spec
	outcome *outcome
	data    *table.Table
	// source is each row's place in data.
	source []int
	all    rows
	design *design.Design
	// horizons begins with the one that the verdict uses.
	horizons []float64
	methods  []method
	// judged is the rows that splits divides. splits is nil where nothing is judged.
	judged rows
	splits *resampling.Plan
	notes  []report.Note
}

func (s *Spec) study(ctx context.Context, in *analysis.Input) (*study, error) {
	if s.Weights != "" {
		return nil, fault.Fieldf("weights", "This analysis takes no case weights. Leave them out.")
	}
	f, args, err := formula.ParseSurvival(s.Formula)
	if err != nil {
		return nil, err
	}
	st := &study{Spec: s, data: in.Data}
	if st.outcome, err = s.readOutcome(f, args, in.Data); err != nil {
		return nil, err
	}
	st.notes = st.outcome.notes
	if err := st.orderRows(); err != nil {
		return nil, err
	}
	if err := st.readPredictors(ctx, f, args, in.Limits); err != nil {
		return nil, err
	}
	for _, name := range s.By {
		if _, err := st.grouping(name); err != nil {
			return nil, fault.InField("by", err)
		}
	}
	for _, step := range []func() error{st.chooseHorizons, st.chooseMethods, st.planSplits} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if fits := st.fits(); fits > in.Limits.Fits {
		return nil, fault.New(fault.TooLarge, "This takes %s, over the limit of %s (--max-fits). Use fewer folds or repeats.", report.Count(fits, "model fit"), report.Integer(in.Limits.Fits))
	}
	return st, nil
}

func (st *study) orderRows() error {
	var known []int
	for row, t := range st.outcome.times {
		if !math.IsNaN(t) {
			known = append(known, row)
		}
	}
	for _, i := range stats.Order(stats.Gather(st.outcome.times, known)) {
		st.source = append(st.source, known[i])
	}
	st.all.Sample = lifetime.Sample{Time: stats.Gather(st.outcome.times, st.source), Event: stats.Gather(st.outcome.events, st.source)}
	if left := st.data.Rows() - len(known); left > 0 {
		st.notes = append(st.notes, report.Notef("rows_dropped", "", "The analysis leaves out %s with no known time or event.", report.Count(left, "row")))
	}
	switch {
	case st.all.Events() == 0:
		return fault.Fieldf("formula", "No row has had the event (%s), so there is nothing to learn about how long it takes. Use data in which it has happened.", st.outcome.event)
	case st.all.Time[0] == st.all.Last():
		return fault.Fieldf("formula", "Every row has the same time, so there is no curve to draw. Check the column of times, or predict the event with \"Predict a column\".")
	}
	return nil
}

func (st *study) readPredictors(ctx context.Context, f *formula.Formula, args []*formula.Expr, limits analysis.Limits) error {
	var own []string
	for _, arg := range args {
		own = append(own, arg.Columns()...)
	}
	used := st.data
	if len(st.source) < used.Rows() {
		used = used.Take(slices.Sorted(slices.Values(st.source)))
	}
	options := design.Options{Exclude: append(slices.Clone(own), st.Resampling.Group), MaxFeatures: limits.Features, MaxBytes: limits.Memory / 4, TrendOnly: true}
	d, notes, err := design.New(ctx, f, used, options)
	if err != nil {
		return fault.InField("formula", err)
	}
	if st.outcome.column == "" {
		own = own[1:] // a start date is known from the start
	}
	if i := slices.IndexFunc(own, func(name string) bool { return slices.Contains(d.Columns(), name) }); i >= 0 {
		return fault.Fieldf("formula", "%q is part of the outcome, so it cannot also be a predictor. Remove it from the right of the ~.", own[i])
	}
	x, _, err := d.Matrix(ctx, st.data)
	if err != nil {
		return fault.InField("formula", err)
	}
	st.design, st.all.x, st.notes = d, x.Take(st.source), append(st.notes, notes...)
	if events := st.all.Events(); len(x.Features) > 0 && events < fewestEvents {
		return fault.Fieldf("formula", "There are only %s, too few to say what explains them. Untick every predictor to see the curve alone.", report.Count(events, "event"))
	}
	st.noteMissing()
	st.noteGrowing()
	return nil
}

func (st *study) noteMissing() {
	var terms []string
	for _, feature := range st.all.x.Features {
		if slices.ContainsFunc(feature.Values, math.IsNaN) && !slices.Contains(terms, feature.Term) {
			terms = append(terms, feature.Term)
		}
	}
	if len(terms) > 0 {
		st.notes = append(st.notes, report.Notef("imputed", "",
			"There are missing values in %s. The regressions fill them with the mean, so that no row is lost, and their intervals do not allow for that.", phrase.Names(terms, 5)))
	}
}

// noteGrowing warns of a predictor such as total spending. How long a row without the event has been
// followed is a matter of the calendar, so what was known at the start should say little about it.
func (st *study) noteGrowing() {
	const fewestRows, strong = 30, 0.7
	var censored []int
	for _, i := range stats.Evenly(st.all.Len(), 20_000) {
		if !st.all.Event[i] {
			censored = append(censored, i)
		}
	}
	for _, feature := range st.all.x.Features {
		present := slices.DeleteFunc(slices.Clone(censored), func(i int) bool { return math.IsNaN(feature.Values[i]) })
		if len(present) < fewestRows || !(stat.Correlation(stats.Gather(feature.Values, present), stats.Gather(st.all.Time, present), nil) > strong) {
			continue
		}
		column := st.design.Sources(feature.Term)[0]
		st.notes = append(st.notes, report.Notef("leak", column,
			"%q grows with the time for which a row has been followed, so it was probably not known at the start, and would give the answer away.", column).
			Warn().WithRemedy("Leave it out", "formula", st.design.Without(st.Formula, column)))
	}
}

func (st *study) chooseHorizons() error {
	if len(st.Horizons) > mostHorizons {
		return fault.Fieldf("horizons", "Give at most %d times to report.", mostHorizons)
	}
	for _, h := range st.Horizons {
		if !(h > 0 && h <= st.all.Last()) {
			return fault.Fieldf("horizons", "A time to report must be above 0 and at most %s, the longest that any row was followed, and %s is not.",
				table.FormatNumber(st.all.Last()), table.FormatNumber(h))
		}
		if !slices.Contains(st.horizons, h) {
			st.horizons = append(st.horizons, h)
		}
	}
	if len(st.horizons) > 0 {
		return nil
	}
	for _, share := range []float64{0.6, 0.25, 0.9} {
		if h := st.roundDown(stats.Quantile(st.all.Time, share)); h > 0 && !slices.Contains(st.horizons, h) {
			st.horizons = append(st.horizons, h)
		}
	}
	if len(st.horizons) == 0 {
		st.horizons = []float64{st.all.Last()}
	}
	return nil
}

// roundDown gives whole weeks, months or years of days, and otherwise keeps one significant digit.
func (st *study) roundDown(t float64) float64 {
	if st.outcome.column == "" && t >= 7 {
		for _, days := range []float64{180, 90, 60, 30, 14, 7} {
			if t < 365 && t >= days {
				return days
			}
		}
		return 365 * math.Floor(t/365)
	}
	if t <= 0 {
		return 0
	}
	digits := math.Floor(math.Log10(t))
	if digits < 0 {
		return math.Floor(t*math.Pow(10, -digits)) / math.Pow(10, -digits)
	}
	return math.Floor(t/math.Pow(10, digits)) * math.Pow(10, digits)
}

func (st *study) planSplits() (err error) {
	r := st.Resampling
	if !slices.Contains([]string{"", resample.CV, resample.RepeatedCV, resample.None}, r.Method) {
		return fault.Fieldf("resampling.method", "The method must be cv, repeatedcv or none, not %q.", r.Method)
	}
	if r.Method == resample.None || len(st.all.x.Features) == 0 {
		return nil
	}
	picked := stats.Sample(st.all.Len(), mostJudged, task.Rand(*st.Seed, judgedStream))
	if st.judged = st.all; len(picked) < st.all.Len() {
		st.judged = st.all.take(picked)
		st.notes = append(st.notes, report.Notef("sampled", "", "The models are compared on %s drawn at random, and the regressions are then fitted to all.", report.Count(mostJudged, "row")))
	}
	folds := 10
	if st.judged.Events() < 50 || st.judged.Len() > 20_000 {
		folds = 5
	}
	strata := byEvent(st.judged.Sample)
	if r.Group != "" {
		group, err := st.data.Column(r.Group)
		if err != nil {
			return fault.InField("resampling.group", err)
		}
		strata.Groups = stats.Gather(group.AsCategory().Codes, stats.Gather(st.source, picked))
		if slices.Contains(strata.Groups, -1) {
			return fault.Fieldf("resampling.group", "%q is blank in some rows, so they belong to no group. Fill them in, or keep no groups together.", r.Group)
		}
	}
	var notes []report.Note
	st.splits, notes, err = resampling.NewPlan(resample.Spec{Method: r.Method, Number: cmp.Or(r.Number, &folds), Repeats: r.Repeats}, strata, *st.Seed)
	st.notes = append(st.notes, notes...)
	return err
}

// byEvent makes every fold get its share of the events.
func byEvent(s lifetime.Sample) resampling.Rows {
	classes := make([]float64, s.Len())
	for i, event := range s.Event {
		if event {
			classes[i] = 1
		}
	}
	return resampling.Rows{Outcome: classes, Classes: 2}
}

func (st *study) fits() int {
	if st.splits == nil {
		return len(st.methods)
	}
	return len(st.methods) * (st.splits.Count() + 1)
}
