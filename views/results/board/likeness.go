package board

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	mostLikened   = 15
	mostResamples = 1000
)

func (s *Sheet) headToHead(by metric.Metric) panel.Blocks {
	models := where(s.contenders(), s.resampled)
	if len(models) < 2 {
		return nil
	}
	chosen, pickFirst := s.view.Pick("a", "Compare", modelOptions(models))
	a := models[chosen]
	rivals := slices.Delete(models, chosen, chosen+1)
	chosen, pickSecond := s.view.Pick("b", "With", modelOptions(rivals))
	b := rivals[chosen]

	scoresA, scoresB, notes := together(by, a, b)
	if len(notes) < 2 {
		return nil
	}
	differences, means := minus(scoresA, scoresB), make([]report.Num, len(notes))
	for i := range means {
		means[i] = (scoresA[i] + scoresB[i]) / 2
	}
	mean, sd := stat.MeanStdDev(report.Floats(differences), nil)
	return panel.Blocks{
		panel.Heading("Head to head", ""), pickFirst, pickSecond, against(by, a, b),
		charts.Chart{
			Title:   "Their difference against their mean (Bland-Altman)",
			Reading: "A slope means that the difference between the two depends on how hard a split is.",
			X:       charts.Axis{Name: "Mean of the two scores"}, Y: charts.Axis{Name: a.Label + " − " + b.Label},
			Marks: []charts.Mark{
				charts.AtY(report.Num(mean), "Mean difference"), charts.AtY(report.Num(mean+1.96*sd), "+1.96 SD"), charts.AtY(report.Num(mean-1.96*sd), "−1.96 SD"),
				charts.Points{X: means, Y: differences, Notes: notes, Colour: charts.Ink},
			},
		},
	}
}

// together gives two models' scores on the resamples where both have one, and names those.
func together(by metric.Metric, a, b *model) (scoresA, scoresB []report.Num, notes []string) {
	for i, difference := range first(minus(a.Resamples[by.Name], b.Resamples[by.Name]), mostResamples) {
		if difference.Defined() {
			scoresA, scoresB = append(scoresA, a.Resamples[by.Name][i]), append(scoresB, b.Resamples[by.Name][i])
			notes = append(notes, "Resample "+report.Integer(i+1))
		}
	}
	return scoresA, scoresB, notes
}

func against(by metric.Metric, a, b *model) charts.Chart {
	scoresA, scoresB, notes := together(by, a, b)
	both := slices.Concat(scoresA, scoresB)
	if len(both) == 0 {
		return charts.Chart{}
	}
	return charts.Chart{
		Title:   "One model against another",
		Reading: "Each dot is one resample's " + inSentence(by) + "; above the diagonal, the figure for " + a.Label + " is the higher.",
		X:       charts.Axis{Name: b.Label}, Y: charts.Axis{Name: a.Label},
		Marks: []charts.Mark{charts.Diagonal("", slices.Min(both), slices.Max(both)), charts.Points{X: scoresB, Y: scoresA, Notes: notes, Colour: charts.Ink}},
	}
}

// likeness is worked out afresh without the baseline, which is so unlike the rest that it would
// crowd them into a corner.
func (s *Sheet) likeness() panel.Blocks {
	models := first(where(s.contenders(), s.resampled), mostLikened)
	l := compare.Liken(charts.Each(models, func(m *model) compare.Series {
		return compare.Series{Name: m.Label, Scores: m.Resamples[s.by.Name]}
	}))
	if l == nil {
		return nil
	}
	blocks := panel.Blocks{
		panel.Heading("Cost and likeness", "These go by "+inSentence(s.by)+"."+topOf(len(models), len(s.contenders()), "model")),
		s.timing(models),
		charts.Chart{
			Title:   "Which models rise and fall together",
			Reading: "A correlation near 1 means that two models find the same splits hard.",
			X:       charts.Axis{Name: "Model", Labels: l.Names}, Y: charts.Axis{Name: "Model", Labels: l.Names},
			Marks: []charts.Mark{charts.HeatMap{Measure: "Correlation", Values: l.Correlation, Diverging: true}},
		},
	}
	if len(models) < 3 {
		return blocks
	}
	side, tree := charts.Dendrogram("Model", l.Names, l.Merges)
	component := func(c int) []report.Num {
		return charts.Each(l.Components, func(place [2]report.Num) report.Num { return place[c] })
	}
	return append(blocks,
		charts.Chart{
			Title: "Which models score alike", Reading: "The sooner two branches join, the closer their scores are on every split.",
			X: charts.Axis{Name: "Distance between scores", Min: new(0.0)}, Y: side, Marks: []charts.Mark{tree},
		},
		charts.Chart{
			Title: "A map of the models", Reading: "Models that lie close together on the first two principal components score alike.",
			X:     charts.Axis{Name: "First component (" + report.Percent(float64(l.Explained[0])) + " of the variance)"},
			Y:     charts.Axis{Name: "Second component (" + report.Percent(float64(l.Explained[1])) + ")"},
			Marks: []charts.Mark{charts.Points{X: component(0), Y: component(1), Colours: s.coloursOf(models), Notes: l.Names, Large: true, Labelled: true}},
		})
}

func (s *Sheet) timing(models []*model) charts.Chart {
	return charts.Chart{
		Title:   "Score against time",
		Reading: "Further left is quicker to fit; times depend on what else the machine was doing.",
		X:       charts.Axis{Name: "Seconds for one fit on all rows", Scale: charts.Log}, Y: charts.Axis{Name: MetricName(s.by, s.outcome)},
		Marks: []charts.Mark{charts.Points{
			X:       charts.Each(models, func(m *model) report.Num { return report.Num(m.Seconds) }),
			Y:       charts.Each(models, func(m *model) report.Num { return m.Score(s.by.Name) }),
			Colours: s.coloursOf(models), Notes: labelsOf(models), Large: true, Labelled: true,
		}},
	}
}
