package leaderboard

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// FollowThreshold rewrites a result of two classes for a threshold that was saved after the run. The
// counts come from each model's ROC curve. They are exact at its points, which are the slider's stops,
// and within about 1% of either class between them.
func FollowThreshold(summary *analysis.Summary, board *scorecard.Board, threshold float64) {
	best := board.Model(board.BestModel)
	if board.Positive == "" || best == nil || best.ROC == nil {
		return
	}
	rule := scorecard.Rule{Threshold: &threshold}
	if board.Decision != nil {
		rule.Costs = board.Decision.Rule.Costs
		summary.Verdict = strings.Replace(summary.Verdict, " "+decisionSentence(board, summary.Outcome), "", 1)
	}
	for i := range board.Models {
		if m := &board.Models[i]; m.ROC != nil {
			recount(board, m, rule)
		}
	}
	board.Decision = best.Decision
	note := report.Notef("saved_threshold", "", "These figures follow the threshold of %s that was saved after the run. If it was picked on these same rows, it will do a little worse on new ones.", report.Figure(threshold, 3))
	if cutAt(best.ROC, threshold).Threshold != threshold {
		note.Message += " The counts are those of the nearest point above it on the ROC curve."
	}
	summary.Notes = slices.DeleteFunc(summary.Notes, func(n report.Note) bool { // they ask for a threshold
		return n.Code == "rare_event" || (n.Code == "common_class" && !n.Warning)
	})
	summary.Notes = append(summary.Notes, note)
	showDecision(summary, board)
}

// cutAt is the curve's lowest point at or above a threshold. Above them all, nothing is flagged.
func cutAt(roc *metric.ROC, threshold float64) (at metric.Cut) {
	for _, cut := range roc.Curve {
		if cut.Threshold >= threshold {
			at = cut
		}
	}
	return at
}

// recount gives a model the decision, confusion matrix and class metrics of a fixed threshold. Its
// segments' rows are not kept, so they lose the figures that depend on one.
func recount(board *scorecard.Board, m *scorecard.Model, rule scorecard.Rule) {
	cut := cutAt(m.ROC, *rule.Threshold)
	d := &scorecard.Decision{Rule: rule, Threshold: *rule.Threshold, TP: cut.TP, FP: cut.FP, FN: m.ROC.Events - cut.TP, TN: m.ROC.Others - cut.FP}
	price(d)
	counts, event := metrics.Counts{{d.TN, d.FN}, {d.FP, d.TP}}, 1
	if board.Positive == board.Classes[0] {
		counts, event = metrics.Counts{{d.TP, d.FP}, {d.FN, d.TN}}, 0
	}
	c := counts.Confusion(board.Classes, event, nil)
	m.Decision, m.Confusion, m.ResampledConfusion = d, c, nil
	scores := m.Metrics
	if m.JudgedOn == "holdout" {
		scores = m.TestMetrics
	}
	for name, score := range (metric.Scores{"accuracy": c.Accuracy, "kappa": c.Kappa, "sens": c.Sens, "spec": c.Spec, "f1": c.F1, "balanced_accuracy": c.BalancedAccuracy}) {
		if name == board.Metric || scores == nil {
			continue
		}
		scores[name] = score
		for i := range m.Segments {
			m.Segments[i].Metrics[name], m.Segments[i].FlagRate = report.Undefined(), report.Undefined()
		}
	}
}
