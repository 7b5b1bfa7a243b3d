package leaderboard

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// everyMetricUpTo is the number of models up to which all metrics get paired differences.
const everyMetricUpTo = 10

// Entry is a run's models in order of merit.
type Entry struct {
	Board scorecard.Board
	// Ranked holds the models that were fitted, best first. It is never empty.
	Ranked   []*FinalFit
	Baseline *FinalFit

	judge *Evaluator
}

// Compare ranks the finalists against each other and a baseline, which may be one of them. It
// fails only if none was fitted.
func (j *Evaluator) Compare(finalists []*FinalFit, baseline *FinalFit) (*Entry, error) {
	st := &Entry{Board: j.Study.Board(j.Goal.Metric.Name), Baseline: baseline, judge: j}
	st.Ranked = slices.DeleteFunc(slices.Clone(finalists), func(f *FinalFit) bool { return f.Member == nil })
	if len(st.Ranked) == 0 {
		return nil, fault.Invalidf("%s could not be fitted. %s", finalists[0].Card.Label, sentence(finalists[0].Card.Error))
	}
	board := &st.Board
	board.Differences = []compare.Difference{}
	for _, m := range metric.For(j.Study.Data.Classes) {
		if st.paired() && (m == j.Goal.Metric || len(st.Ranked) <= everyMetricUpTo) {
			board.Differences = append(board.Differences, compare.Differences(series(st.Ranked, m.Name), m.Name, board.Splits.TestShare)...)
		}
	}
	board.Likeness = compare.Liken(series(st.Ranked, board.Metric))

	for _, f := range append([]*FinalFit{baseline}, st.Ranked...) {
		lower, upper := compare.Limits(f.Card.Resamples[board.Metric], board.Splits.TestShare)
		shift := f.Card.Metrics.Get(board.Metric) - (lower+upper)/2 // boot632 is not the resamples' mean
		f.Card.Lower, f.Card.Upper = j.Goal.Metric.Clamp(lower+shift), j.Goal.Metric.Clamp(upper+shift)
	}
	for _, f := range finalists {
		board.Models = append(board.Models, f.Card)
	}
	slices.SortStableFunc(st.Ranked, func(a, b *FinalFit) int { return cmp.Compare(st.loss(a), st.loss(b)) })
	board.BestModel, board.Baseline = st.Ranked[0].Card.Name, &baseline.Card
	return st, nil
}

func series(finalists []*FinalFit, metricName string) (all []compare.Series) {
	for _, f := range finalists {
		all = append(all, compare.Series{Name: f.Card.Name, Scores: f.Card.Resamples[metricName]})
	}
	return all
}

// paired reports whether there are resamples to compare.
func (st *Entry) paired() bool {
	splits := st.judge.Study.Splits
	return splits.Count() > 1 && !splits.Pooled()
}

// resampled reports whether any training rows were held out.
func (st *Entry) resampled() bool {
	splits := st.judge.Study.Splits
	return splits.Count() > 0 || splits.Pooled()
}

// scores gives a model's resampled metrics, or the holdout's where there was no resampling.
func (st *Entry) scores(f *FinalFit) metric.Scores {
	if !st.resampled() {
		return f.Card.TestMetrics
	}
	return f.Card.Metrics
}

// loss orders the models. Of those with no score, the baseline comes last.
func (st *Entry) loss(f *FinalFit) float64 {
	if score := st.scores(f).Get(st.Board.Metric); score.Defined() {
		return st.judge.Goal.Metric.Loss(float64(score))
	}
	if f == st.Baseline {
		return math.Inf(1)
	}
	return math.MaxFloat64
}

// Predictor is the saved model: every fitted model, the best first.
func (st *Entry) Predictor() *workflow.Predictor {
	var members []*workflow.Member
	for _, f := range st.Ranked {
		members = append(members, f.Member)
	}
	return workflow.New(st.judge.Study, members)
}

// Prefer makes a fitted model the one that heads the result and predicts, whatever its score.
func (st *Entry) Prefer(f *FinalFit) {
	st.Ranked = append([]*FinalFit{f}, slices.DeleteFunc(st.Ranked, func(other *FinalFit) bool { return other == f })...)
	st.Board.BestModel = f.Card.Name
}
