package survival

import (
	"cmp"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/survival"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s sheet) models() panel.Blocks {
	ranked := slices.SortedStableFunc(slices.Values(s.Models), func(a, b survival.Model) int {
		return cmp.Compare(a.Metrics.IntegratedBrier, b.Metrics.IntegratedBrier)
	})
	chosen, control := s.view.Pick("model", "Calibration of", charts.Each(ranked, modelOption))
	withBaseline := slices.Concat(ranked, []survival.Model{*s.Baseline})
	return panel.Blocks{s.leaderboard(withBaseline), control, s.calibration(ranked[chosen]), s.brier(withBaseline)}
}

// colour is grey for the baseline.
func (s sheet) colour(m survival.Model) charts.Colour {
	return charts.Palette(slices.IndexFunc(s.Models, func(other survival.Model) bool { return other.Method == m.Method }))
}

func (s sheet) leaderboard(models []survival.Model) panel.Table {
	t := panel.Table{
		Title: "How well each model predicts held-out rows", Size: charts.Wide,
		Reading: "They are ranked by the integrated Brier score, where less is better. Each figure has its 95% interval underneath.",
		Columns: append(panel.Columns("Model", "Concordance", "Brier score at "+s.timeWords(s.Horizon)),
			panel.Column{Label: "Integrated Brier score", Help: "The mean Brier score from the start until nine tenths of the rows have left."},
			panel.Column{Label: "Against the best", Words: true}),
	}
	for _, m := range models {
		name, standing := panel.Cell{Text: m.Label, Detail: m.Settings, Colour: s.colour(m)}, panel.Cell{}
		for _, d := range s.Differences {
			if d.B == m.Method {
				standing = panel.Cell{Text: "Too close to call", Detail: "p-value " + panel.P(d.PCorrected).Text}
				if d.PCorrected < 0.05 && d.Estimate < 0 {
					standing.Text = "Worse"
				}
			}
		}
		if m.Method == s.Best {
			name.Strong, name.Badge, name.Tone = true, "Used to predict", views.Info
		}
		t.Add(name,
			panel.Estimate(m.Metrics.Concordance, m.Lower.Concordance, m.Upper.Concordance),
			panel.Estimate(m.Metrics.Brier, m.Lower.Brier, m.Upper.Brier),
			panel.Estimate(m.Metrics.IntegratedBrier, m.Lower.IntegratedBrier, m.Upper.IntegratedBrier), standing)
	}
	return t
}

func (s sheet) calibration(m survival.Model) charts.Chart {
	type bin = survival.Calibration
	return charts.Chart{
		Title:   "Calibration of " + m.Label + " at " + s.timeWords(s.Horizon),
		Reading: "Held-out rows are grouped by their predicted chance of lasting so long. On the diagonal, that many did.",
		X:       charts.Share("Predicted to last"), Y: charts.Share("Lasted"),
		Marks: []charts.Mark{charts.Diagonal("", 0, 1), charts.Intervals{
			Colour: s.colour(m),
			At:     charts.Each(m.Calibration, func(b bin) report.Num { return b.Predicted }),
			Values: charts.Each(m.Calibration, func(b bin) report.Num { return b.Observed.Estimate }),
			Lower:  charts.Each(m.Calibration, func(b bin) report.Num { return b.Observed.Lower }),
			Upper:  charts.Each(m.Calibration, func(b bin) report.Num { return b.Observed.Upper }),
			Notes:  charts.Each(m.Calibration, func(b bin) string { return report.Count(b.Rows, "row") }),
		}},
	}
}

func (s sheet) brier(models []survival.Model) charts.Chart {
	chart := charts.Chart{
		Title: "Error over time", Reading: "The Brier score of the chance of lasting beyond each time. A model helps where it lies below the dashed line.",
		X: s.timeAxis(), Y: charts.Axis{Name: "Brier score", Min: new(0.0)},
	}
	for _, m := range models {
		chart.Add(charts.Line{Name: m.Label, Colour: s.colour(m), X: s.BrierTimes, Y: m.BrierByTime, Dashed: m.Method == s.Baseline.Method})
	}
	return chart
}
