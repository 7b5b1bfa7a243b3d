package leaderboard

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// everyMetricUpTo is the number of models up to which all metrics get paired differences.
const everyMetricUpTo = 10

// Leaderboard is a run's models in order of merit.
type Leaderboard struct {
	Board scorecard.Board
	// Ranked holds the models that were fitted, best first. It is never empty.
	Ranked   []*FinalFit
	Baseline *FinalFit

	evaluator *Evaluator
}

// Compare ranks the final fits against each other and a baseline, which may be one of them. It
// fails only if none was fitted.
func (ev *Evaluator) Compare(fits []*FinalFit, baseline *FinalFit) (*Leaderboard, error) {
	l := &Leaderboard{Board: ev.Study.Board(ev.Goal.Metric.Name), Baseline: baseline, evaluator: ev}
	l.Ranked = slices.DeleteFunc(slices.Clone(fits), func(f *FinalFit) bool { return f.Member == nil })
	if len(l.Ranked) == 0 {
		return nil, fault.Invalidf("%s could not be fitted. %s", fits[0].Card.Label, sentence(fits[0].Card.Error))
	}
	board := &l.Board
	board.Differences = []compare.Difference{}
	for _, m := range metric.For(ev.Study.Data.Classes) {
		if l.paired() && (m == ev.Goal.Metric || len(l.Ranked) <= everyMetricUpTo) {
			board.Differences = append(board.Differences, compare.Differences(series(l.Ranked, m.Name), m.Name, board.Splits.TestShare)...)
		}
	}
	board.Likeness = compare.Liken(series(l.Ranked, board.Metric))

	ev.setLimits(baseline)
	for _, f := range l.Ranked {
		if f != baseline {
			ev.setLimits(f)
		}
	}
	for _, f := range fits {
		board.Models = append(board.Models, f.Card)
	}
	board.Baseline = &baseline.Card
	for place, card := range board.Ranked() {
		l.Ranked[place] = fits[slices.IndexFunc(fits, func(f *FinalFit) bool { return f.Card.Name == card.Name })]
	}
	board.BestModel, board.Decision = l.Ranked[0].Card.Name, l.Ranked[0].Card.Decision
	return l, nil
}

// setLimits gives a model the interval of its pooled held-out rows. A mean over splits is a slightly
// different figure, so the interval is stretched to hold that too.
func (ev *Evaluator) setLimits(f *FinalFit) {
	score := f.Card.Score(ev.Goal.Metric.Name)
	if len(f.evidence().rows) == 0 || !score.Defined() {
		return
	}
	measure := ev.sample(f).Measure(ev.Goal.Metric.Name, f.evidence().predictions)
	measure.Value = ev.overAllSplits(f, measure)
	lower, upper := measure.Limits()
	f.Card.Lower, f.Card.Upper = min(lower, score), max(upper, score)
}

func series(fits []*FinalFit, metricName string) (all []compare.Series) {
	for _, f := range fits {
		all = append(all, compare.Series{Name: f.Card.Name, Scores: f.Card.Resamples[metricName]})
	}
	return all
}

// paired reports whether there are resamples to compare.
func (l *Leaderboard) paired() bool {
	splits := l.evaluator.Study.Splits
	return splits.Count() > 1 && !splits.Pooled()
}

// scores gives a model's resampled metrics, or the holdout's where there was no resampling.
func (l *Leaderboard) scores(f *FinalFit) metric.Scores {
	if !l.evaluator.resampled() {
		return f.Card.TestMetrics
	}
	return f.Card.Metrics
}

// Predictor is the saved model: every fitted model, the best first.
func (l *Leaderboard) Predictor() *workflow.Predictor {
	var members []*workflow.Member
	for _, f := range l.Ranked {
		members = append(members, f.Member)
	}
	return workflow.New(l.evaluator.Study, members)
}

// Prefer makes a fitted model the one that heads the result and predicts, whatever its score.
func (l *Leaderboard) Prefer(f *FinalFit) {
	l.Ranked = append([]*FinalFit{f}, slices.DeleteFunc(l.Ranked, func(other *FinalFit) bool { return other == f })...)
	l.Board.BestModel, l.Board.Decision = f.Card.Name, f.Card.Decision
}
