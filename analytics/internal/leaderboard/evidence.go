package leaderboard

import (
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
)

const (
	// mostBlocks is how many sets the held-out rows are dealt into where there are no resamples to pair.
	mostBlocks = 10
	// enoughOfAClass is the rows on each side from which a clean sweep is beyond luck.
	enoughOfAClass = 10
)

// evidence is a model's predictions for rows that it did not learn from.
type evidence struct {
	rows        []int // in rising order
	predictions learn.Predictions
}

// evidence is what the model's score rests on: held-out training rows or, with no resampling, the holdout.
func (f *FinalFit) evidence() evidence {
	if len(f.resampled.rows) > 0 {
		return f.resampled
	}
	return f.holdout
}

// tested describes the rows that [FinalFit.evidence] indexes.
func (l *Leaderboard) tested() (metrics.Outcome, resampling.Rows) {
	s := l.evaluator.Study
	if l.resampled() || s.Holdout == nil {
		return metrics.OutcomeOf(s.Data), s.Rows
	}
	return metrics.OutcomeOf(s.Holdout.Data), resampling.Rows{Outcome: s.Holdout.Data.Y, Classes: s.Data.Classes, Groups: s.HoldoutGroups}
}

// Beats reports whether a is shown to be better than b at the 5% level, when a was picked as the
// best of so many.
func (l *Leaderboard) Beats(a, b *FinalFit, pickedFrom int) bool {
	return l.beatsBy(l.evaluator.Goal.Metric, a, b, pickedFrom)
}

// beatsBy uses the corrected resampled test or, where resamples cannot be paired, a paired test
// over blocks of the held-out rows.
func (l *Leaderboard) beatsBy(by metric.Metric, a, b *FinalFit, pickedFrom int) bool {
	difference := func() compare.Difference {
		if !l.paired() {
			return l.overBlocks(by, a.evidence(), b.evidence())
		}
		both := series([]*FinalFit{a, b}, by.Name)
		return compare.Pair(both[0], both[1], by.Name, l.Board.Splits.TestShare, 1)
	}
	d := difference()
	if !d.Estimate.Defined() { // the baseline has no R squared
		by = metric.For(l.evaluator.Study.Data.Classes)[0]
		d = difference()
	}
	return l.shown(by, d, pickedFrom)
}

// shown reads a test. A difference that is the same on every resample has no p-value, as when a model is
// perfect on each, and counts only where there are plenty of rows.
func (l *Leaderboard) shown(by metric.Metric, d compare.Difference, pickedFrom int) bool {
	if !(by.Loss(float64(d.Estimate)) < 0) {
		return false
	}
	if d.PCorrected.Defined() {
		return float64(d.PCorrected)*float64(pickedFrom) < 0.05
	}
	outcome, _ := l.tested()
	return d.Pairs > 1 && smallerSide(outcome) >= enoughOfAClass
}

// smallerSide counts the rows outside the commonest class, or half the rows of a number.
func smallerSide(o metrics.Outcome) int {
	if o.Task().IsRegression() {
		return len(o.Y) / 2
	}
	counts := make([]int, o.Classes)
	for _, y := range o.Y {
		counts[int(y)]++
	}
	return len(o.Y) - slices.Max(counts)
}

// overBlocks deals the rows into stratified blocks that keep groups whole, and pairs the scores on each.
func (l *Leaderboard) overBlocks(by metric.Metric, a, b evidence) compare.Difference {
	outcome, rows := l.tested()
	var ofA, ofB compare.Series
	count := min(mostBlocks, max(2, smallerSide(outcome)))
	// It fails only for a single row or group, which leaves nothing to pair.
	if blocks, _, err := resampling.NewPlan(resample.Spec{Number: &count}, rows, l.evaluator.Study.Seed); err == nil {
		for i := range blocks.Count() {
			block := blocks.Split(i).Test
			ofA.Scores, ofB.Scores = append(ofA.Scores, a.score(by, outcome, block)), append(ofB.Scores, b.score(by, outcome, block))
		}
	}
	testShare := 0.0
	if l.resampled() { // each block's models learned from the other blocks, as in cross-validation
		testShare = 1 / float64(count-1)
	}
	return compare.Pair(ofA, ofB, by.Name, testShare, 1)
}

// score gives a metric on those of the rows that were predicted.
func (e evidence) score(by metric.Metric, outcome metrics.Outcome, rows []int) report.Num {
	var places []int
	for _, row := range rows {
		if place, found := slices.BinarySearch(e.rows, row); found {
			places = append(places, place)
		}
	}
	if places == nil {
		return report.Undefined()
	}
	scores := outcome.Take(stats.Gather(e.rows, places)).Score(e.predictions.Take(places))
	return metrics.ByName(scores, outcome.Classes).Get(by.Name)
}

// Informative reports whether a model is shown to do better than ignoring every column. By some
// metrics the baseline can be beaten blind: the median beats the mean on absolute error, and a coin
// beats the commonest class on sensitivity or F1. The test is then a harder one, which how explains
// in a sentence that starts with a space.
func (l *Leaderboard) Informative(f *FinalFit, pickedFrom int) (shown bool, how string) {
	switch by := l.evaluator.Goal.Metric; by.Name {
	case "sens", "spec", "f1", "pr_auc":
		area, _ := metric.Named("roc_auc")
		return l.beatsBy(area, f, l.Baseline, pickedFrom), fmt.Sprintf(
			" Blind guessing can move that measure, so the test is on the area under the ROC curve: %s, against 0.5 for guessing.", phrase.Figure(l.scores(f).Get(area.Name)))
	case "mae":
		outcome, _ := l.tested()
		median := learn.Predictions{Width: 1, Values: []float64{stats.Quantile(stats.Sorted(l.evaluator.Study.Data.Y), 0.5)}}
		blind := evidence{f.evidence().rows, median.Take(make([]int, len(f.evidence().rows)))}
		return l.Beats(f, l.Baseline, pickedFrom) && l.shown(by, l.overBlocks(by, f.evidence(), blind), pickedFrom),
			fmt.Sprintf(" Always guessing the median misses by %s.", phrase.Figure(blind.score(by, outcome, blind.rows)))
	}
	return l.Beats(f, l.Baseline, pickedFrom), ""
}
