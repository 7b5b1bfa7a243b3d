package board

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const mostRanked = 25

func (s *Sheet) leaderboard() panel.Blocks {
	blocks := panel.Blocks{s.Ranking(), s.portrait(), s.leaderboardTable(), s.holdout()}
	for _, m := range s.board.Models {
		if m.Error != "" {
			blocks = append(blocks, views.Notice(views.Warn, m.Label+" could not be fitted. "+m.Error))
		}
	}
	return append(blocks, panel.Fold("Every measure", s.measures()))
}

// Ranking draws each model's score and its interval.
func (s *Sheet) Ranking() charts.Chart {
	models := first(s.contenders(), mostRanked)
	chart := charts.Chart{
		Title:   "How the models score",
		Reading: "Each dot is a model's score, the best at the top.",
		X:       charts.Axis{Name: MetricName(s.by, s.outcome)},
		Y:       charts.Axis{Name: "Model", Labels: labelsOf(models)},
	}
	if slices.ContainsFunc(models, func(m *model) bool { return m.Lower.Defined() }) {
		chart.Reading = "Each dot is a model's score, the best at the top, and its line is a 95% confidence interval."
	}
	chart.Reading += topOf(len(models), len(s.contenders()), "model")
	if base := s.board.Baseline; base != nil {
		chart.Add(charts.AtX(base.Score(s.by.Name), "Baseline"))
	}
	chart.Add(charts.Intervals{
		Colours: s.coloursOf(models),
		Values:  charts.Each(models, func(m *model) report.Num { return m.Score(s.by.Name) }),
		Lower:   charts.Each(models, func(m *model) report.Num { return m.Lower }),
		Upper:   charts.Each(models, func(m *model) report.Num { return m.Upper }),
	})
	return chart
}

// portrait is the one chart that best shows what the leader's score means in practice.
func (s *Sheet) portrait() charts.Chart {
	switch leader := s.contenders()[0]; {
	case leader.ROC == nil && leader.Confusion != nil:
		return s.confusion(leader)
	case leader.Points != nil && !s.view.Guest:
		return s.observedAgainstPredicted(leader)
	}
	return s.Overlay()
}

// Overlay is the one chart that best sets the leading models against each other.
func (s *Sheet) Overlay() charts.Chart {
	switch len(s.board.Classes) {
	case 0:
		if slices.ContainsFunc(s.ranked, hasCoverage) {
			return s.intervalWidth()
		}
		return s.binnedFit()
	case 2:
		return s.gain(s.event(0))
	}
	return s.boxes(s.by)
}

// Companions lists the measures that are worth showing beside the run's own.
func (s *Sheet) Companions() []metric.Metric {
	return first(where(s.metrics(), func(m metric.Metric) bool {
		return m != s.by && slices.Contains([]string{"rmse", "rsq", "mae", "accuracy", "kappa", "log_loss", "roc_auc"}, m.Name)
	}), 3)
}

// metrics lists those that some model has a score for, the run's own first.
func (s *Sheet) metrics() []metric.Metric {
	return append([]metric.Metric{s.by}, where(metric.For(len(s.board.Classes)), func(by metric.Metric) bool {
		return by != s.by && slices.ContainsFunc(s.ranked, func(m *model) bool { return m.Score(by.Name).Defined() })
	})...)
}

// withBaseline is the ranked models and then the baseline, which need not be one of them.
func (s *Sheet) withBaseline() []*model {
	models := where(s.ranked, func(m *model) bool { return !s.isBaseline(m) })
	if s.board.Baseline != nil {
		models = append(models, s.board.Baseline)
	}
	return models
}

func (s *Sheet) nameCell(m *model) panel.Cell {
	cell := panel.Cell{Text: m.Label, Colour: s.Colour(m.Name), Detail: m.Method}
	if m == s.board.Baseline {
		cell.Colour, cell.Detail = charts.Grey, "ignores every predictor"
	}
	if m.Name == s.board.BestModel && m.Method != "" && len(s.ranked) > 1 {
		cell.Detail += " · makes the predictions"
	}
	return cell
}

func (s *Sheet) leaderboardTable() panel.Table {
	t := panel.Table{Title: "Leaderboard", Size: charts.Wide, Columns: []panel.Column{{Label: "Model"}, {Label: s.by.Label, Help: s.by.Help}}}
	paired := len(s.contenders()) > 1 && len(s.board.Differences) > 0
	if s.board.Splits.Count > 0 {
		t.Reading = "Scores are each model's own, from " + s.board.Splits.Description + ". The headline pools the rows and allows for picking the best, so it can differ."
	} else if s.contenders()[0].Method != "" && s.board.Splits.HoldoutRows > 0 {
		t.Reading = "Scores are from the holdout."
	}
	if paired {
		t.Reading += " A model is behind only if the corrected test, on the same splits, says so."
		t.Columns = append(t.Columns, panel.Column{Label: "Against the top score", Words: true})
	}
	others := s.Companions()
	t.Columns = append(t.Columns, MetricColumns(others)...)
	for _, m := range s.withBaseline() {
		row := []panel.Cell{s.nameCell(m), panel.Estimate(m.Score(s.by.Name), m.Lower, m.Upper)}
		if paired {
			row = append(row, s.AgainstLeader(m))
		}
		t.Add(append(row, s.ScoreCells(m, others)...)...)
	}
	return t
}

// AgainstLeader says how a model stands against the one with the top score.
func (s *Sheet) AgainstLeader(m *model) panel.Cell {
	leader := s.contenders()[0]
	if m.Name == leader.Name {
		if base := s.board.Baseline; base != nil && s.lossOf(base.Score(s.by.Name)) <= s.lossOf(m.Score(s.by.Name)) {
			return panel.Cell{Badge: "No better than the baseline", Tone: views.Warn}
		}
		return panel.Cell{Badge: "Top score", Tone: views.Good}
	}
	d, ok := s.difference(leader, m, s.by.Name)
	switch {
	case !ok || !d.PCorrected.Defined() || m == s.board.Baseline:
		return panel.Cell{}
	case d.PCorrected < 0.05 && s.by.Loss(float64(d.Estimate)) > 0:
		return panel.Cell{Badge: "Ahead on held-out rows", Tone: views.Warn}
	case d.PCorrected < 0.05:
		return panel.Cell{Badge: "Behind"}
	}
	return panel.Cell{Badge: "Too close to call", Tone: views.Info}
}

// MetricColumns gives a table's headings for some metrics.
func MetricColumns(metrics []metric.Metric) []panel.Column {
	return charts.Each(metrics, func(m metric.Metric) panel.Column { return panel.Column{Label: m.Label, Help: m.Help} })
}

// ScoreCells gives a model's cells under [MetricColumns].
func (s *Sheet) ScoreCells(m *model, metrics []metric.Metric) []panel.Cell {
	return charts.Each(metrics, func(by metric.Metric) panel.Cell { return panel.Number(m.Score(by.Name)) })
}

func (s *Sheet) holdout() panel.Table {
	metrics := append([]metric.Metric{s.by}, s.Companions()...)
	t := panel.Table{
		Title:   "On the holdout",
		Reading: "These " + report.Count(s.board.Splits.HoldoutRows, "row") + " played no part in fitting or in choosing, so they are a last check.",
		Size:    charts.Wide, Columns: append(panel.Columns("Model"), MetricColumns(metrics)...),
	}
	for _, m := range s.withBaseline() {
		if len(m.TestMetrics) > 0 && s.board.Splits.Count > 0 {
			scores := charts.Each(metrics, func(by metric.Metric) panel.Cell { return panel.Number(m.TestMetrics.Get(by.Name)) })
			t.Add(append([]panel.Cell{s.nameCell(m)}, scores...)...)
		}
	}
	return t
}

func (s *Sheet) measures() panel.Table {
	t := panel.Table{Title: "Every measure", Size: charts.Wide, Columns: append(panel.Columns("Model"), MetricColumns(s.metrics())...)}
	for _, m := range s.withBaseline() {
		t.Add(append([]panel.Cell{{Text: m.Label, Colour: s.Colour(m.Name)}}, s.ScoreCells(m, s.metrics())...)...)
	}
	return t
}
