package board

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	// everyPairUpTo is the number of models beyond which only the leader's differences are shown.
	everyPairUpTo = 5
	mostFollowed  = 30
)

func (s *Sheet) resampled(m *model) bool { return len(m.Resamples[s.by.Name]) > 1 }

func (s *Sheet) resamples() panel.Blocks {
	metrics := where(s.metrics(), func(by metric.Metric) bool {
		return by == s.by || slices.ContainsFunc(s.ranked, func(m *model) bool { return len(m.Resamples[by.Name]) > 1 })
	})
	chosen, control := s.view.Pick("metric", "Measure", charts.Each(metrics, func(m metric.Metric) views.Option {
		return views.Option{Value: m.Name, Label: m.Label}
	}))
	return append(panel.Blocks{control}, s.Resamples(metrics[chosen])...)
}

// Resamples shows how the scores vary from split to split, and what that says of the models.
func (s *Sheet) Resamples(by metric.Metric) panel.Blocks {
	pairs := s.pairs(by)
	return slices.Concat(
		panel.Blocks{s.boxes(by), s.parallel(by), s.differenceChart(by, pairs), s.differenceTable(pairs), s.moreViews(by, pairs)},
		s.headToHead(by), s.likeness(),
	)
}

func (s *Sheet) boxes(by metric.Metric) charts.Chart {
	models := first(s.contenders(), mostRanked)
	return charts.Chart{
		Title:   "The score on each split",
		Reading: "Each dot is one resample and the box holds the middle half of them; a wide box means that the score depends on the rows." + topOf(len(models), len(s.contenders()), "model"),
		X:       charts.Axis{Name: MetricName(by, s.outcome)}, Y: charts.Axis{Name: "Model", Labels: labelsOf(models)},
		Marks: []charts.Mark{charts.Boxes{
			Colours: s.coloursOf(models), Dots: true,
			Samples: charts.Each(models, func(m *model) []report.Num { return m.Resamples[by.Name] }),
		}},
	}
}

func (s *Sheet) densities(by metric.Metric) charts.Chart {
	chart := charts.Chart{
		Title:   "The scores, smoothed",
		Reading: "A tall, narrow hill is a steady model." + s.crowded(),
		X:       charts.Axis{Name: MetricName(by, s.outcome)}, Y: charts.Axis{Name: "Density"},
	}
	for _, m := range s.leading(s.resampled) {
		line := charts.Density(m.Label, s.Colour(m.Name), m.Resamples[by.Name])
		for i, x := range line.X {
			if by.Clamp(x) != x { // no score lies there
				line.X[i] = report.Undefined()
			}
		}
		chart.Add(line)
	}
	return chart
}

// parallel is a parallel-coordinates plot. One model has no lines to draw, and gets its density.
func (s *Sheet) parallel(by metric.Metric) charts.Chart {
	models := first(where(s.contenders(), s.resampled), mostRanked)
	if len(models) < 2 {
		return s.densities(by)
	}
	all := len(models[0].Resamples[by.Name])
	chart := charts.Chart{
		Title:   "Each split, followed across the models",
		Reading: "Each line is one resample; lines that bend the same way mean a difference that holds whichever rows are tested." + topOf(min(all, mostFollowed), all, "resample"),
		X:       charts.Axis{Name: MetricName(by, s.outcome)}, Y: charts.Axis{Name: "Model", Labels: labelsOf(models)},
	}
	for i := range min(all, mostFollowed) {
		chart.Add(charts.Line{
			Colour: charts.Grey, Thin: true, Dots: true, Y: charts.Sequence(0, len(models)),
			Notes: slices.Repeat([]string{"Resample " + report.Integer(i+1)}, len(models)),
			X: charts.Each(models, func(m *model) report.Num {
				if scores := m.Resamples[by.Name]; i < len(scores) {
					return scores[i]
				}
				return report.Undefined()
			}),
		})
	}
	return chart
}

// difference gives a minus b, whichever way round the board has it.
func (s *Sheet) difference(a, b *model, metricName string) (compare.Difference, bool) {
	for _, d := range s.board.Differences {
		switch {
		case d.Metric != metricName:
		case d.A == a.Name && d.B == b.Name:
			return d, true
		case d.A == b.Name && d.B == a.Name:
			d.A, d.B, d.Estimate, d.Lower, d.Upper = d.B, d.A, -d.Estimate, -d.Upper, -d.Lower
			d.LowerCorrected, d.UpperCorrected = -d.UpperCorrected, -d.LowerCorrected
			return d, true
		}
	}
	return compare.Difference{}, false
}

type pair struct {
	compare.Difference
	label string
	a, b  *model
}

func (s *Sheet) pairs(by metric.Metric) (pairs []pair) {
	models := s.contenders()
	for i, a := range models {
		for _, b := range models[i+1:] {
			if d, ok := s.difference(a, b, by.Name); ok && d.Estimate.Defined() {
				pairs = append(pairs, pair{d, a.Label + " − " + b.Label, a, b})
			}
		}
		if len(models) > everyPairUpTo {
			break
		}
	}
	return pairs
}

func (s *Sheet) differenceChart(by metric.Metric, all []pair) charts.Chart {
	pairs := first(all, mostRanked)
	return charts.Chart{
		Title:   "Are the differences real?",
		Reading: "Each pair met the same splits; where its corrected 95% interval crosses zero, drawn in grey, the two are too close to call." + topOf(len(pairs), len(all), "pair"),
		X:       differenceAxis(by), Size: charts.Wide,
		Y: charts.Axis{Name: "Pair", Labels: charts.Each(pairs, func(p pair) string { return p.label })},
		Marks: []charts.Mark{charts.AtX(0, "No difference"), charts.Intervals{
			Values: charts.Each(pairs, func(p pair) report.Num { return p.Estimate }),
			Lower:  charts.Each(pairs, func(p pair) report.Num { return p.LowerCorrected }),
			Upper:  charts.Each(pairs, func(p pair) report.Num { return p.UpperCorrected }),
			Range:  "Corrected 95% interval",
			Notes:  charts.Each(pairs, func(p pair) string { return "Corrected p-value: " + panel.P(p.PCorrected).Text }),
			Colours: charts.Each(pairs, func(p pair) charts.Colour {
				if p.PCorrected < 0.05 {
					return charts.Ink
				}
				return charts.Grey
			}),
		}},
	}
}

func (s *Sheet) differenceTable(pairs []pair) panel.Table {
	t := panel.Table{
		Title: "Paired tests", Size: charts.Wide,
		Reading: "Verdicts rest on the corrected test. The plain one takes the splits to be independent, and so is too sure.",
		Columns: append(panel.Columns("Pair", "Difference", "Corrected p"),
			panel.Column{Label: "Plain p", Help: "The paired t-test over resamples."},
			panel.Column{Label: "Bonferroni p", Help: "The plain p-value times the number of pairs."},
			panel.Column{Label: "Bonferroni interval", Help: "The plain test's 95% interval, widened to hold for all pairs at once."}),
	}
	for _, p := range pairs {
		t.Add(panel.Text(p.label), panel.Estimate(p.Estimate, p.LowerCorrected, p.UpperCorrected),
			panel.P(p.PCorrected), panel.P(p.P), panel.P(p.PAdjusted), panel.Text(panel.Span(p.Lower, p.Upper)))
	}
	return t
}
