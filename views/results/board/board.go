// Package board shows a [scorecard.Board]: the models of one run, or those of several runs that
// were set side by side.
//
// It is the application's wiring, not an API: its names may change in any release.
package board

import (
	"math"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

type model = scorecard.Model

// Sheet is a board made ready to draw.
type Sheet struct {
	view    panel.View
	board   *scorecard.Board
	outcome string
	by      metric.Metric
	// ranked holds the models that were fitted, best first.
	ranked  []*model
	colours map[string]charts.Colour
}

// New ranks a board's models and gives each its colour.
func New(v panel.View, b *scorecard.Board, outcome string) *Sheet {
	s := &Sheet{view: v, board: b, outcome: outcome, ranked: b.Ranked()}
	s.by, _ = metric.Named(b.Metric)
	s.colours = assignColours(s.contenders())
	return s
}

// Tabs gives the tabs of a result that embeds a board, leaving out those with nothing to show.
func Tabs(v panel.View) []panel.Tab {
	scored, ok := v.Result.(scorecard.Scored)
	if !ok {
		return nil
	}
	s := New(v, scored.Scoreboard(), v.Result.Shared().Outcome)
	var tabs []panel.Tab
	offer := func(path, label string, has func(*model) bool, blocks func() panel.Blocks) {
		if slices.ContainsFunc(s.ranked, has) {
			tabs = append(tabs, panel.Tab{Path: path, Label: label, Blocks: blocks})
		}
	}
	offer("leaderboard", "Leaderboard", s.scored, s.leaderboard)
	offer("decide", "Decide", s.decidable, s.decide)
	offer("importance", "Importance", hasImportance, s.importance)
	offer("errors", "Errors", hasErrors, s.errors)
	offer("segments", "Segments", hasSegments, s.segments)
	offer("lift", "Lift", hasRanking, s.lift)
	offer("calibration", "Calibration", hasCalibration, s.calibration)
	offer("coverage", "Coverage", hasCoverage, s.coverage)
	offer("resamples", "Resamples", s.resampled, s.resamples)
	offer("model", "The model", hasFit, s.fit)
	return tabs
}

const (
	baselineMethod = "null"
	stackMethod    = "stack"
)

// isBaseline does not hold in a comparison of runs, where one's baseline is an entry like any other.
func (s *Sheet) isBaseline(m *model) bool {
	return s.board.Baseline != nil && m.Name == s.board.Baseline.Name && m.Method == baselineMethod
}

// lossOf orders scores from best to worst, and then the undefined.
func (s *Sheet) lossOf(score report.Num) float64 {
	if !score.Defined() {
		return math.Inf(1)
	}
	return s.by.Loss(float64(score))
}

func (s *Sheet) scored(m *model) bool { return m.JudgedOn != "" || m.Score(s.by.Name).Defined() }

// contenders leaves out the baseline, unless it stands alone.
func (s *Sheet) contenders() []*model {
	if others := where(s.ranked, func(m *model) bool { return !s.isBaseline(m) }); len(others) > 0 {
		return others
	}
	return s.ranked
}

// leading gives as many of the best contenders as have colours of their own.
func (s *Sheet) leading(has func(*model) bool) []*model {
	return where(s.contenders()[:min(len(s.contenders()), charts.Distinct)], has)
}

// crowded is a sentence for a chart that leaves models out.
func (s *Sheet) crowded() string {
	if len(s.contenders()) <= charts.Distinct {
		return ""
	}
	return " Only the best " + report.Integer(charts.Distinct) + " models are drawn."
}

// whence is a sentence that says which rows the leading models' curves describe, where a run has both a
// holdout and resamples.
func (s *Sheet) whence() string {
	if s.board.Splits.Count == 0 || s.board.Splits.HoldoutRows == 0 {
		return ""
	}
	return " These rows are the holdout, while the headline is from resampling."
}

// pick lets the reader choose a model. The one that predicts comes first. Some model must qualify.
func (s *Sheet) pick(has func(*model) bool) (*model, templ.Component) {
	models := where(s.contenders(), has)
	if len(models) == 0 {
		models = where(s.ranked, has)
	}
	if best := slices.IndexFunc(models, func(m *model) bool { return m.Name == s.board.BestModel }); best > 0 {
		models = slices.Concat(models[best:best+1], models[:best], models[best+1:])
	}
	chosen, control := s.view.Pick("model", "Model", modelOptions(models))
	return models[chosen], control
}

// heldOut names the rows that a model's curves and counts describe.
func (s *Sheet) heldOut(m *model) string {
	switch {
	case m.Method == "":
		return "the rows of the table"
	case m.JudgedOn == "holdout":
		return "the holdout"
	}
	return "the rows held out in resampling"
}

func modelOptions(models []*model) []views.Option {
	return charts.Each(models, func(m *model) views.Option { return views.Option{Value: m.Name, Label: m.Label} })
}

func labelsOf(models []*model) []string {
	return charts.Each(models, func(m *model) string { return m.Label })
}

func where[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func first[T any](items []T, most int) []T { return items[:min(len(items), most)] }

// topOf is a sentence for a chart that shows only the start of a list.
func topOf(shown, all int, noun string) string {
	if shown >= all {
		return ""
	}
	return " These are the first " + report.Integer(shown) + " of " + report.Count(all, noun) + "."
}

// inSentence gives a metric's label as it is written after other words.
func inSentence(by metric.Metric) string {
	if slices.Contains([]string{"rsq", "f1", "brier"}, by.Name) {
		return by.Label
	}
	return strings.ToLower(by.Label[:1]) + by.Label[1:]
}

// MetricName names a metric for an axis: its unit, and which way is better.
func MetricName(by metric.Metric, outcome string) string {
	unit := ""
	if by.Name == "rmse" || by.Name == "mae" {
		unit = " in " + outcome
	}
	if by.Higher {
		return by.Label + unit + " (higher is better)"
	}
	return by.Label + unit + " (lower is better)"
}

// Only narrows the sheet to some of its models, which keep their colours.
func (s *Sheet) Only(keep func(name string) bool) *Sheet {
	narrow := *s
	narrow.ranked = where(s.ranked, func(m *model) bool { return keep(m.Name) })
	return &narrow
}
