package leaderboard

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
)

// level is that of every test behind a verdict.
const level = 0.05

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

// resampled reports whether any training rows were held out.
func (ev *Evaluator) resampled() bool { return ev.Study.Splits.Count() > 0 || ev.Study.Splits.Pooled() }

// sample describes the rows of a model's evidence, which are the same for every model of a run.
func (ev *Evaluator) sample(f *FinalFit) metrics.Sample {
	s, rows := ev.Study, f.evidence().rows
	if !ev.resampled() && s.Holdout != nil {
		return metrics.Sample{Outcome: metrics.OutcomeOf(s.Holdout.Data), Clusters: renumbered(s.HoldoutGroups)}
	}
	sample := metrics.Sample{Outcome: metrics.OutcomeOf(s.Data).Take(rows), Clusters: renumbered(stats.Gather(s.Rows.Groups, rows))}
	if s.Classes != nil && !s.Splits.Pooled() {
		sample.Folds = rankable(renumbered(stats.Gather(ev.Problem.FirstSplits(), rows)), sample.Outcome)
	}
	if s.Splits.Method() != resample.TimeSlice {
		sample.Predictors = max(1, len(s.Data.X.Features))
	} else if sample.Clusters == nil {
		sample.Clusters = stretches(len(rows))
	}
	return sample
}

// rankable gives the folds back if rows can be ranked within them: if most of the rows outside the
// commonest class share a fold with another class. Otherwise it gives nil.
func rankable(folds []int32, o metrics.Outcome) []int32 {
	counts := make([]int, o.Classes)
	class, mixed := slices.Repeat([]int{-1}, len(folds)), make([]bool, len(folds))
	for row, y := range o.Y {
		fold := folds[row]
		mixed[fold] = mixed[fold] || (class[fold] >= 0 && class[fold] != int(y))
		class[fold] = int(y)
		counts[int(y)]++
	}
	commonest, balance := slices.Index(counts, slices.Max(counts)), 0
	for row, y := range o.Y {
		switch {
		case int(y) == commonest:
		case mixed[folds[row]]:
			balance++
		default:
			balance--
		}
	}
	if balance <= 0 {
		return nil
	}
	return folds
}

// renumbered numbers groups from 0, in order of first appearance.
func renumbered(groups []int32) []int32 {
	if len(groups) == 0 {
		return nil
	}
	least, count := slices.Min(groups), int32(0)
	number, clusters := slices.Repeat([]int32{-1}, int(slices.Max(groups)-least)+1), make([]int32, len(groups))
	for row, group := range groups {
		if number[group-least] < 0 {
			number[group-least] = count
			count++
		}
		clusters[row] = number[group-least]
	}
	return clusters
}

// stretches cuts rows in time order into about √n runs, and at least ten. Neighbours' errors are
// alike, while the means of long runs are nearly independent: the method of batch means.
func stretches(rows int) []int32 {
	count := min(rows, max(10, int(math.Sqrt(float64(rows)))))
	clusters := make([]int32, rows)
	for row := range clusters {
		clusters[row] = int32(row * count / rows)
	}
	return clusters
}

// source says in a few words which rows the run's scores come from.
func (ev *Evaluator) source() string {
	switch splits := ev.Study.Splits; {
	case !ev.resampled():
		return "on the holdout"
	case splits.Passes() > 0:
		return "cross-validated"
	case splits.Method() == resample.TimeSlice:
		return "forward in time"
	case splits.Method() == resample.OutOfBag:
		return "out of bag"
	}
	return "resampled"
}

// Beats reports whether a is shown to be better than b by a two-sided test: the corrected resampled
// t-test or, where that cannot be made, one that is paired by row.
func (l *Leaderboard) Beats(a, b *FinalFit) bool {
	by := l.evaluator.Goal.Metric
	if l.paired() {
		both := series([]*FinalFit{a, b}, by.Name)
		if d := compare.Pair(both[0], both[1], by.Name, l.Board.Splits.TestShare, 1); d.PCorrected.Defined() {
			return by.Loss(float64(d.Estimate)) < 0 && d.PCorrected < level
		}
	}
	sample := l.evaluator.sample(a)
	ofA := sample.Measure(by.Name, a.evidence().predictions)
	return ofA.Beats(sample.Measure(by.Name, b.evidence().predictions), level/2) && ofA.Associated(level/2)
}
