package board

import (
	"gonum.org/v1/gonum/stat"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// moreViews folds away the plots of the resamples that few readers need.
func (s *Sheet) moreViews(by metric.Metric, pairs []pair) templ.Component {
	if len(pairs) == 0 {
		return nil
	}
	blocks := panel.Blocks{s.differenceBoxes(by, pairs), s.differenceDensities(by, pairs), s.differenceMatrix(by), s.densities(by)}
	if len(pairs) > 1 { // Head to head already has the only pair
		for _, p := range first(pairs, mostScattered) {
			chart := against(by, p.a, p.b)
			chart.Title, chart.Size = p.a.Label+" against "+p.b.Label, charts.Small
			blocks = append(blocks, chart)
		}
	}
	return panel.Fold("More plots of the scores and their differences", blocks...)
}

const mostScattered = 10

func (p pair) differences(by metric.Metric) []report.Num {
	return minus(p.a.Resamples[by.Name], p.b.Resamples[by.Name])
}

func differenceAxis(by metric.Metric) charts.Axis {
	return charts.Axis{Name: "Difference in " + inSentence(by)}
}

func (s *Sheet) differenceBoxes(by metric.Metric, all []pair) charts.Chart {
	pairs := first(all, mostRanked)
	return charts.Chart{
		Title:   "The difference on each split",
		Reading: "Each dot is one resample; a box to one side of zero is a difference that most splits agree on." + topOf(len(pairs), len(all), "pair"),
		X:       differenceAxis(by), Y: charts.Axis{Name: "Pair", Labels: charts.Each(pairs, func(p pair) string { return p.label })},
		Marks: []charts.Mark{charts.AtX(0, "No difference"), charts.Boxes{
			Colour: charts.Grey, Dots: true, Samples: charts.Each(pairs, func(p pair) []report.Num { return p.differences(by) }),
		}},
	}
}

// differenceDensities keeps to the first model's differences, so that each curve can have its rival's colour.
func (s *Sheet) differenceDensities(by metric.Metric, pairs []pair) charts.Chart {
	leader := pairs[0].a
	chart := charts.Chart{
		Title:   "The differences from " + leader.Label + ", smoothed",
		Reading: "Each hill is its score less a rival's, split by split; one that straddles zero has no steady winner.",
		X:       differenceAxis(by), Y: charts.Axis{Name: "Density"}, Marks: []charts.Mark{charts.AtX(0, "No difference")},
	}
	for _, p := range first(where(pairs, func(p pair) bool { return p.a == leader }), charts.Distinct-1) {
		chart.Add(charts.Density(p.b.Label, s.Colour(p.b.Name), p.differences(by)))
	}
	return chart
}

func (s *Sheet) differenceMatrix(by metric.Metric) charts.Chart {
	all := where(s.contenders(), s.resampled)
	models := first(all, mostLikened)
	cells := charts.Each(models, func(a *model) []report.Num {
		return charts.Each(models, func(b *model) report.Num {
			differences := where(pair{a: a, b: b}.differences(by), report.Num.Defined)
			if a == b || len(differences) == 0 {
				return report.Undefined()
			}
			return report.Num(stat.Mean(report.Floats(differences), nil))
		})
	})
	return charts.Chart{
		Title:   "The mean difference between any two",
		Reading: "Each cell is the " + inSentence(by) + " of the model at the side, less that of the one below." + topOf(len(models), len(all), "model"),
		X:       charts.Axis{Name: "Less", Labels: labelsOf(models)}, Y: charts.Axis{Name: "Model", Labels: labelsOf(models)},
		Marks: []charts.Mark{charts.HeatMap{Measure: "Mean difference", Values: cells, Diverging: true}},
	}
}
