package leaderboard

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// blockCount is the most sets into which held-out rows are divided. Whatever is learned from held-out
// rows (a calibration, a threshold, a width) is judged on each block after being learned from the others.
const blockCount = 10

// heldOutRows is rows that a model did not learn from, and its predictions for them.
type heldOutRows struct {
	part    *study.Part
	rows    []int // of part, rising
	outcome metrics.Outcome
	weights []float64 // may be nil
	groups  []int32   // may be nil
	blocks  []int
	// raw is the learner's predictions, and final the same after the saved model's corrections. In
	// crossFitted, each block has corrections that were learned without it.
	raw, final, crossFitted learn.Predictions
	// flags is 1 for each row that the decision flags, and otherwise 0. It is nil without a decision.
	flags []float64
}

// newHeldOutRows makes blocks of the folds, or else of the groups, or else of rows taken in turn.
// folds and groups are by row of part, and may be nil.
func newHeldOutRows(part *study.Part, rows []int, predictions learn.Predictions, folds, groups []int32) *heldOutRows {
	h := &heldOutRows{
		part: part, rows: rows, outcome: metrics.OutcomeOf(part.Data).Take(rows),
		weights: stats.Gather(part.Data.Weights, rows), groups: stats.Gather(groups, rows), blocks: make([]int, len(rows)),
		raw: predictions, final: predictions, crossFitted: predictions,
	}
	for _, labels := range [][]int32{stats.Gather(folds, rows), h.groups} {
		for i, label := range labels {
			h.blocks[i] = int(label) % blockCount
		}
		if slices.Max(h.blocks) > slices.Min(h.blocks) {
			return h
		}
	}
	for i := range h.blocks {
		h.blocks[i] = i % blockCount
	}
	return h
}

// sample gives at most so many of the rows, with their final predictions only.
func (h *heldOutRows) sample(most int) *heldOutRows {
	if len(h.rows) <= most {
		return h
	}
	at := stats.Stratified(len(h.rows), most)
	return &heldOutRows{part: h.part, rows: stats.Gather(h.rows, at), outcome: h.outcome.Take(at), blocks: stats.Gather(h.blocks, at), final: h.final.Take(at)}
}

// eachBlock visits the positions of each block that has rows, with those of all the other rows.
func (h *heldOutRows) eachBlock(visit func(own, others []int)) {
	var own, others []int
	for block := range blockCount {
		own, others = own[:0], others[:0]
		for i, b := range h.blocks {
			if b == block {
				own = append(own, i)
			} else {
				others = append(others, i)
			}
		}
		if len(own) > 0 {
			visit(own, others)
		}
	}
}

// assess finishes a final fit, given its member and its held-out predictions for some training rows.
// From those rows, or from the holdout where there are none, it learns the member's corrections,
// threshold and intervals. It then describes the model on the holdout, or else on those same rows.
func (ev *Evaluator) assess(ctx context.Context, f *FinalFit, rows []int, heldOut learn.Predictions) error {
	s, card := ev.Study, &f.Card
	if err := f.Member.KeepReferences(ctx, s.Design, s.Data.X); err != nil {
		return err
	}
	f.resampled = evidence{rows: rows, predictions: heldOut}
	var learned, judged *heldOutRows
	if len(rows) > 0 {
		var folds []int32
		if s.Splits.Count() > 1 && !s.Splits.Pooled() {
			folds = ev.Problem.FirstSplits()
		}
		learned = newHeldOutRows(&s.Part, rows, heldOut, folds, s.Rows.Groups)
		judged, card.JudgedOn = learned, "resamples"
	}
	if s.Holdout != nil {
		predictions, err := f.Member.Predict(ctx, s.Holdout.Data.X)
		if err != nil {
			return err
		}
		judged, card.JudgedOn = newHeldOutRows(s.Holdout, stats.Sequence(predictions.Rows()), predictions, nil, s.HoldoutGroups), "holdout"
	}
	if judged == nil {
		return ev.decideUnjudged(ctx, f)
	}
	if learned == nil {
		learned = judged
	}

	corrected := ev.correct(f, learned, judged)
	if len(rows) > 0 {
		f.resampled.predictions = learned.final
		if corrected {
			ev.rescore(card.Metrics, card.Resamples, learned, learned.crossFitted, dependsOnScale)
			card.ResampledConfusion = nil // it was counted before the correction
		}
	}
	if s.Holdout != nil {
		f.holdout = evidence{rows: judged.rows, predictions: judged.final}
		card.TestMetrics = metrics.ByName(judged.outcome.Score(judged.final), s.Data.Classes)
		if corrected && judged == learned {
			ev.rescore(card.TestMetrics, nil, judged, judged.crossFitted, dependsOnScale)
		}
	}
	card.Assessment = judged.outcome.AssessInBins(judged.final, s.Classes, s.Use.CalibrationBins)
	if s.Classes == nil {
		setIntervals(f, learned, judged)
	} else {
		ev.describeCalibration(f, judged)
		ev.decide(f, learned, judged)
	}
	return ev.scoreSegments(ctx, f, judged)
}

// correct gives the member whichever correction applies, and reports whether there is one.
func (ev *Evaluator) correct(f *FinalFit, learned, judged *heldOutRows) bool {
	m := f.Member
	switch {
	case isBaseline(f.record.Entry):
		return false
	case m.Logged():
		factor := learned.resmear(m.Parts[0].Bounds)
		m.Weights = slices.Clone(m.Weights)
		for i := range m.Weights {
			m.Weights[i] *= factor
		}
		if judged != learned {
			judged.final = scaled(judged.raw, factor, m.Parts[0].Bounds)
			judged.crossFitted = judged.final
		}
		return true
	case ev.Study.Use.Calibrate && ev.Study.Classes != nil:
		calibration, crossFitted := learned.recalibration(m.Parts[0].Prior != nil)
		if m.Calibration = calibration; calibration == nil {
			return false
		}
		judged.final = calibration.Applied(judged.raw)
		judged.crossFitted = judged.final
		learned.final, learned.crossFitted = calibration.Applied(learned.raw), crossFitted
		return true
	}
	return false
}

// resmear gives the mean of outcome over prediction, and corrects the predictions by it. A flexible
// model's smearing factor is too small, since it comes from rows that the model has fitted.
func (h *heldOutRows) resmear(bounds workflow.Bounds) float64 {
	factor := func(rows []int) float64 {
		var sum, total float64
		for _, i := range rows {
			if predicted := h.raw.Values[i]; predicted > 0 {
				weight := h.part.Data.Weight(h.rows[i])
				// The cap keeps one row that was predicted near zero from multiplying every prediction.
				sum += weight * min(h.outcome.Y[i]/predicted, max(10, float64(len(rows))/20))
				total += weight
			}
		}
		if total == 0 {
			return 1
		}
		return sum / total
	}
	h.crossFitted = learn.NewPredictions(len(h.rows), 0)
	h.eachBlock(func(own, others []int) {
		by := factor(others)
		for _, i := range own {
			h.crossFitted.Values[i] = bounds.Clamp(by * h.raw.Values[i])
		}
	})
	all := factor(stats.Sequence(len(h.rows)))
	h.final = scaled(h.raw, all, bounds)
	return all
}

func scaled(p learn.Predictions, factor float64, bounds workflow.Bounds) learn.Predictions {
	out := learn.NewPredictions(p.Rows(), 0)
	for i, v := range p.Values {
		out.Values[i] = bounds.Clamp(factor * v)
	}
	return out
}

// dependsOnScale is false for the metrics that a correction leaves as they are, or nearly so.
func dependsOnScale(name string) bool {
	return !slices.Contains([]string{"rsq", "roc_auc", "pr_auc"}, name)
}

// rescore replaces some scores by those of other predictions for the same rows. Where each row was
// held out once, every resample is scored again. Otherwise only the first pass was kept, and its
// rows are scored together; the run's own metric then stays, since the models are compared by it.
func (ev *Evaluator) rescore(scores metric.Scores, resamples map[string][]report.Num, h *heldOutRows, p learn.Predictions, replace func(name string) bool) {
	var folds [][]int
	if len(resamples) > 0 {
		folds = ev.wholeFolds(h.rows)
	}
	for name := range scores {
		switch {
		case !replace(name):
		case folds != nil:
			series := make([]float64, len(folds))
			for split, rows := range folds {
				series[split] = h.outcome.Take(rows).ScoreBy(name, p.Take(rows))
			}
			scores[name], resamples[name] = report.Num(stats.Mean(series)), report.Nums(series)
		case len(resamples) == 0 || name != ev.Goal.Metric.Name:
			scores[name] = report.Num(h.outcome.ScoreBy(name, p))
		}
	}
}

// wholeFolds gives each split's positions among the held-out rows, or nil if splits share any.
func (ev *Evaluator) wholeFolds(rows []int) [][]int {
	splits, first := ev.Study.Splits, ev.Problem.FirstSplits()
	folds := make([][]int, splits.Count())
	for at, row := range rows {
		folds[first[row]] = append(folds[first[row]], at)
	}
	for split, fold := range folds {
		if len(fold) != len(splits.Split(split).Test) {
			return nil
		}
	}
	return folds
}
