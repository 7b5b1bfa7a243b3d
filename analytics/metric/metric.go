// Package metric names the measures of predictions, and holds the evidence behind them as results carry it.
package metric

import (
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// Metric is one measure of predictions.
type Metric struct {
	Name   string `json:"name"`
	Label  string `json:"label"`
	Help   string `json:"help"`
	Higher bool   `json:"higher_is_better"`
}

// Loss orients a score so that less is better.
func (m Metric) Loss(score float64) float64 {
	if m.Higher {
		return -score
	}
	return score
}

// Scores is metrics by name.
type Scores map[string]report.Num

// Get gives a score, which is undefined where it is absent.
func (s Scores) Get(name string) report.Num {
	if score, ok := s[name]; ok {
		return score
	}
	return report.Undefined()
}

// For lists the metrics of an outcome. classes is 0 for a number.
func For(classes int) []Metric {
	if classes == 0 {
		return []Metric{
			{"rmse", "Root mean squared error", "The square root of the mean squared error, in the outcome's units. Large errors count most, so most rows are nearer than this.", false},
			{"rsq", "R squared", "The squared correlation of predicted with observed: 1 is perfect and 0 is no relation.", true},
			{"mae", "Mean absolute error", "The average size of an error, in the outcome's units.", false},
			{"rsq_traditional", "Variance explained", "One minus the squared error over the outcome's variance. It is below 0 when the average would do better.", true},
		}
	}
	return []Metric{
		{"accuracy", "Accuracy", "The share of rows whose class is predicted correctly.", true},
		{"kappa", "Kappa", "Accuracy beyond what chance agreement gives: 0 is chance and 1 is perfect.", true},
		{"sens", "Sensitivity", "The share of real events that are found.", true},
		{"spec", "Specificity", "The share of non-events that are left alone.", true},
		{"f1", "F1 score", "The harmonic mean of precision and sensitivity.", true},
		{"balanced_accuracy", "Balanced accuracy", "The mean of sensitivity and specificity, which a common class cannot inflate.", true},
		{"log_loss", "Log loss", "How surprised the model is by what happened. Confident mistakes cost most.", false},
		{"brier", "Brier score", "The mean squared difference between a probability and what happened.", false},
		{"roc_auc", "Area under ROC curve", "How often an event is scored above a non-event: 0.5 is guessing and 1 is perfect.", true},
		{"pr_auc", "Area under precision-recall curve", "The average precision as events are found. Guessing gives the events' share of rows.", true},
	}
}

// Choose finds a metric of an outcome, and its place in [For]. The empty name gives the default:
// rmse for a number, roc_auc for two classes, and accuracy for more.
func Choose(name string, classes int) (Metric, int, error) {
	outcome, usual := "classes", "accuracy"
	switch classes {
	case 0:
		outcome, usual = "a number", "rmse"
	case 2:
		usual = "roc_auc"
	}
	var names []string
	for i, m := range For(classes) {
		if m.Name == name || (name == "" && m.Name == usual) {
			return m, i, nil
		}
		names = append(names, m.Name)
	}
	return Metric{}, 0, fault.Fieldf("metric", "%q is not a metric for %s.%s Choose from %s.",
		name, outcome, fault.Suggest(name, names), strings.Join(names, ", "))
}

// Named gives the metric of any outcome that has this name.
func Named(name string) (Metric, bool) {
	for _, m := range append(For(0), For(2)...) {
		if m.Name == name {
			return m, true
		}
	}
	return Metric{}, false
}

// Clamp keeps a confidence limit inside the values that the metric can take.
func (m Metric) Clamp(limit report.Num) report.Num {
	switch {
	case !m.Higher:
		return max(0, limit)
	case m.Name == "kappa" || m.Name == "rsq_traditional":
		return min(1, limit)
	}
	return min(1, max(0, limit))
}

// Write words a score: a share of rows or of variance as a percentage, and any other at three digits.
func (m Metric) Write(score report.Num) string {
	switch m.Name {
	case "accuracy", "sens", "spec", "balanced_accuracy", "rsq_traditional":
		return report.Percent(float64(score))
	}
	return report.Figure(float64(score), 3)
}
