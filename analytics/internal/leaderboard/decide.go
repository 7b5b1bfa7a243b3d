package leaderboard

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// leastThreshold flags nearly every row. A threshold of 0 would mean the likelier class.
const leastThreshold = 1e-12

// breakEven is the probability from which flagging is expected to cost less than not (Elkan 2001).
func breakEven(c *scorecard.Costs) float64 { return c.FalseAlarm / (c.FalseAlarm + c.Missed) }

// fixedThreshold is the part of a rule that needs no rows. It is 0 for a capacity alone.
func fixedThreshold(rule *scorecard.Rule) float64 {
	switch {
	case rule.Threshold != nil:
		return *rule.Threshold
	case rule.Costs != nil:
		return breakEven(rule.Costs)
	}
	return 0
}

// capacityThreshold is a threshold that flags as many of the scores as the share allows. It lies
// midway between the last score flagged and the next, and never parts tied scores.
func capacityThreshold(scores []float64, share float64) float64 {
	sorted := stats.Sorted(scores)
	spared := len(sorted) - int(share*float64(len(sorted))+1e-9)
	if spared <= 0 {
		return 0
	}
	highestSpared := sorted[spared-1]
	above := math.Nextafter(highestSpared, 2)
	if next, _ := slices.BinarySearch(sorted, above); next < len(sorted) {
		return max(above, (highestSpared+sorted[next])/2)
	}
	return above + 1e-9
}

func column(p learn.Predictions, class int) []float64 {
	values := make([]float64, p.Rows())
	for i := range values {
		values[i] = p.Row(i)[class]
	}
	return values
}

func flagged(scores []float64, threshold float64) []float64 {
	flags := make([]float64, len(scores))
	for i, score := range scores {
		if score >= threshold {
			flags[i] = 1
		}
	}
	return flags
}

// chooseThreshold gives a rule's threshold for a model, and sets the rows' flags as thresholds chosen
// without their blocks would. Costs give the break-even probability. Where the model is not
// calibrated and a recalibration would help, they give the score that recalibrates to it.
func (h *heldOutRows) chooseThreshold(rule *scorecard.Rule, calibrated bool) float64 {
	event := h.outcome.Positive
	threshold, scores := fixedThreshold(rule), h.crossFitted
	cut := threshold
	if rule.Costs != nil && rule.Threshold == nil && !calibrated {
		if calibration, crossFitted := h.recalibration(false); calibration != nil {
			threshold, scores = calibration.Inverse(cut, event), crossFitted
		}
	}
	h.flags = flagged(column(scores, event), cut)
	if rule.Capacity != nil {
		final := column(h.final, event)
		threshold = max(threshold, capacityThreshold(final, *rule.Capacity))
		h.eachBlock(func(own, others []int) {
			limit := capacityThreshold(stats.Gather(final, others), *rule.Capacity)
			for _, i := range own {
				if final[i] < limit {
					h.flags[i] = 0
				}
			}
		})
	}
	return max(threshold, leastThreshold)
}

// decided is the flags as predictions.
func (h *heldOutRows) decided() learn.Predictions {
	p, event := learn.NewPredictions(len(h.flags), 2), h.outcome.Positive
	for i, flag := range h.flags {
		p.Row(i)[event], p.Row(i)[1-event] = flag, 1-flag
	}
	return p
}

// countsClasses reports whether a metric is worked out from predicted classes.
func countsClasses(name string) bool {
	return slices.Contains([]string{"accuracy", "kappa", "sens", "spec", "f1", "balanced_accuracy"}, name)
}

// decide gives a model its threshold under the run's rule. Its confusion matrix follows it, and so
// do the metrics of classes, except one by which the models are tuned and ranked.
func (ev *Evaluator) decide(f *FinalFit, learned, judged *heldOutRows) {
	s, card := ev.Study, &f.Card
	rule := s.Use.Decision
	if rule == nil {
		return
	}
	f.Member.Threshold = learned.chooseThreshold(rule, s.Use.Calibrate || isBaseline(f.record.Entry))
	if judged != learned {
		judged.flags = flagged(column(judged.final, s.Data.Positive), f.Member.Threshold)
	}
	follows := func(name string) bool { return countsClasses(name) && name != ev.Goal.Metric.Name }
	if learned.part == &s.Part {
		ev.rescore(card.Metrics, card.Resamples, learned, learned.decided(), follows)
	}
	if s.Holdout != nil {
		ev.rescore(card.TestMetrics, nil, judged, judged.decided(), follows)
	}
	counts, event := judged.outcome.Count(judged.decided()), s.Data.Positive
	card.Confusion, card.ResampledConfusion = counts.Confusion(s.Classes, event, nil), nil
	card.Decision = &scorecard.Decision{
		Rule: *rule, Threshold: f.Member.Threshold,
		TP: counts[event][event], FP: counts[event][1-event], FN: counts[1-event][event], TN: counts[1-event][1-event],
	}
	price(card.Decision)
	if rule.Costs != nil && judged.groups != nil {
		judged.widenForGroups(card.Decision)
	}
}

// decideUnjudged sets the threshold of a model that had no rows held out. A capacity is then met on
// its training rows.
func (ev *Evaluator) decideUnjudged(ctx context.Context, f *FinalFit) error {
	s := ev.Study
	rule := s.Use.Decision
	if rule == nil {
		return nil
	}
	f.Member.Threshold = max(fixedThreshold(rule), leastThreshold)
	if rule.Capacity != nil {
		p, err := f.Member.Predict(ctx, s.Data.X)
		if err != nil {
			return err
		}
		f.Member.Threshold = max(f.Member.Threshold, capacityThreshold(column(p, s.Data.Positive), *rule.Capacity))
	}
	f.Card.Decision = &scorecard.Decision{Rule: *rule, Threshold: f.Member.Threshold}
	price(f.Card.Decision)
	return nil
}

// blindShare is the share of rows that the best policy without a model flags: none, or else as many
// as the rule allows.
func blindShare(d *scorecard.Decision) float64 {
	switch {
	case d.CostFlaggingNone <= d.CostFlaggingAll:
		return 0
	case d.Rule.Capacity != nil:
		return *d.Rule.Capacity
	}
	return 1
}

// rowSaving is what the decision saves on one row against the best policy without a model.
func rowSaving(d *scorecard.Decision, event bool, flag float64) float64 {
	if event {
		return d.Rule.Costs.Missed * (flag - blindShare(d))
	}
	return d.Rule.Costs.FalseAlarm * (blindShare(d) - flag)
}

// price works out a decision's rates and costs from its counts. The saving has t limits.
func price(d *scorecard.Decision) {
	n, none := d.Rows(), report.Undefined()
	d.FlagRate = report.Num(d.TP+d.FP) / report.Num(n)
	d.Cost, d.CostFlaggingNone, d.CostFlaggingAll = none, none, none
	d.Saving, d.SavingLower, d.SavingUpper = none, none, none
	costs := d.Rule.Costs
	if costs == nil || n == 0 {
		return
	}
	d.Cost = costs.PerRow(d.FN, d.FP, n)
	d.CostFlaggingNone = costs.PerRow(d.TP+d.FN, 0, n)
	d.CostFlaggingAll = costs.PerRow(0, d.FP+d.TN, n)
	counts := []int{d.TP, d.FN, d.FP, d.TN}
	savings := []float64{rowSaving(d, true, 1), rowSaving(d, true, 0), rowSaving(d, false, 1), rowSaving(d, false, 0)}
	var mean, squares float64
	for cell, count := range counts {
		mean += float64(count) * savings[cell] / float64(n)
	}
	for cell, count := range counts {
		squares += float64(count) * (savings[cell] - mean) * (savings[cell] - mean)
	}
	d.Saving = report.Num(mean)
	setSavingLimits(d, squares, n)
}

// setSavingLimits takes the sum of squared deviations of so many independent units' total savings.
func setSavingLimits(d *scorecard.Decision, squares float64, units int) {
	if units < 2 {
		d.SavingLower, d.SavingUpper = report.Undefined(), report.Undefined()
		return
	}
	df := float64(units - 1)
	margin := distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(0.975) * math.Sqrt(squares*float64(units)/df) / float64(d.Rows())
	d.SavingLower, d.SavingUpper = d.Saving-report.Num(margin), d.Saving+report.Num(margin)
}

// widenForGroups takes groups, and not rows, as the independent units of the saving.
func (h *heldOutRows) widenForGroups(d *scorecard.Decision) {
	totals := make([]float64, slices.Max(h.groups)+1)
	for i, group := range h.groups {
		totals[group] += rowSaving(d, int(h.outcome.Y[i]) == h.outcome.Positive, h.flags[i]) - float64(d.Saving)
	}
	squares := 0.0
	for _, total := range totals {
		squares += total * total
	}
	setSavingLimits(d, squares, len(slices.Compact(slices.Sorted(slices.Values(h.groups)))))
}
