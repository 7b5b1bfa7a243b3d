package board

import (
	"cmp"
	"math"
	"slices"

	"github.com/a-h/templ"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// leastInBin keeps a bin's mean from standing for a single row, which a guest must not see.
const leastInBin = 10

func hasCalibration(m *model) bool {
	return len(m.Calibration) > 0 || len(m.ByClass) > 0 || (m.Points != nil && len(m.Points.Observed) >= 2*leastInBin)
}

func (s *Sheet) calibration() panel.Blocks {
	m, pickModel := s.pick(hasCalibration)
	if s.board.Classes == nil {
		return panel.Blocks{pickModel, s.binnedCurve([]*model{m}), s.overlaid(s.binnedFit())}
	}
	e, pickClass := s.pickEvent()
	return panel.Blocks{
		pickModel, pickClass, recalibrationNotice(m), s.calibrationBefore(e, m),
		s.calibrationCurve(e, []*model{m}), s.scoreHistogram(e, m), s.overlaid(s.calibrationCurve(e, s.leading(hasCalibration))),
	}
}

func corrected(m *model) bool { return m.Recalibration != nil && len(m.Recalibration.Before) > 0 }

// recalibrationNotice says what calibrating did to a model.
func recalibrationNotice(m *model) templ.Component {
	r := m.Recalibration
	if r == nil {
		return nil
	}
	done := "recalibrated on held-out rows"
	switch {
	case r.ForSampling && r.Recalibrated:
		done = "corrected for the sampling, and then " + done
	case r.ForSampling:
		done = "corrected for the sampling"
	case !r.Recalibrated:
		return views.Notice(views.Neutral, "Recalibrating did not improve the probabilities of "+m.Label+" on held-out rows, so they are left as they were.")
	}
	return views.Notice(views.Info, "The probabilities of "+m.Label+" were "+done+". Their log loss went from "+r.LogLossBefore.String()+" to "+r.LogLossAfter.String()+"; lower is better.")
}

func (s *Sheet) calibrationBefore(e event, m *model) charts.Chart {
	if !corrected(m) || e.index >= len(m.Recalibration.Before) {
		return charts.Chart{}
	}
	before := *m
	before.Calibration, before.ByClass = m.Recalibration.Before[e.index], nil
	chart := s.calibrationCurve(e, []*model{&before})
	chart.Title = "Before calibrating"
	return chart
}

// overlaid drops a chart of all the models where it would repeat that of the only one.
func (s *Sheet) overlaid(chart charts.Chart) charts.Chart {
	if len(s.leading(hasCalibration)) < 2 {
		return charts.Chart{}
	}
	return chart
}

func (s *Sheet) calibrationCurve(e event, models []*model) charts.Chart {
	chart := charts.Chart{
		Title:   "Can the probabilities be taken at face value?",
		Reading: "Rows are grouped by their probability of " + e.name + "; on the diagonal, it happens as often as predicted.",
		X:       charts.Share("Predicted probability"), Y: charts.Share("Observed share"),
	}
	if len(models) == 1 && corrected(models[0]) {
		chart.Title = "After calibrating"
	}
	s.addBins(&chart, models, func(m *model) []metric.Bin { return e.curves(m).Calibration })
	chart.Add(charts.Diagonal("Perfect calibration", 0, 1))
	return chart
}

// addBins draws one model with intervals, or several without, which would hide each other.
func (s *Sheet) addBins(chart *charts.Chart, models []*model, binsOf func(*model) []metric.Bin) {
	if len(models) > 1 {
		chart.Title, chart.Reading = "Calibration of the models, side by side", chart.Reading+s.crowded()
	} else {
		chart.Reading += " Upright lines are 95% intervals."
	}
	for _, m := range models {
		bins := where(binsOf(m), func(b metric.Bin) bool { return b.Count > 0 })
		predicted := charts.Each(bins, func(b metric.Bin) report.Num { return b.Predicted })
		observed := charts.Each(bins, func(b metric.Bin) report.Num { return b.Observed })
		counts := charts.Each(bins, func(b metric.Bin) string { return report.Count(b.Count, "row") })
		if len(models) > 1 {
			chart.Add(charts.Line{Name: m.Label, Colour: s.Colour(m.Name), X: predicted, Y: observed, Notes: counts, Dots: true})
			continue
		}
		chart.Add(charts.Intervals{
			Name: m.Label, Colour: s.Colour(m.Name), At: predicted, Values: observed, Notes: counts,
			Lower: charts.Each(bins, func(b metric.Bin) report.Num { return b.Lower }),
			Upper: charts.Each(bins, func(b metric.Bin) report.Num { return b.Upper }),
		})
	}
}

func (s *Sheet) scoreHistogram(e event, m *model) charts.Chart {
	chart := charts.Chart{
		Title:   "How far apart the scores fall",
		Reading: "The less the two overlap, the better " + m.Label + " tells them apart; each adds up to 100%.",
		X:       charts.Share("Predicted probability"), Y: charts.Axis{Name: "Share of the group's rows", Scale: charts.Percent},
	}
	add := func(name string, colour charts.Colour, h *metric.Histogram) {
		if h == nil {
			return
		}
		total := 0
		for _, count := range h.Counts {
			total += count
		}
		chart.Add(charts.Histogram{
			Name: name + " (" + report.Count(total, "row") + ")", Colour: colour, Min: report.Num(h.Min), Max: report.Num(h.Max),
			Heights: charts.Each(h.Counts, func(count int) report.Num { return report.Num(count) / report.Num(total) }),
		})
	}
	add("The others", charts.Grey, e.curves(m).OtherScores)
	add(e.name, cmp.Or(s.colours[m.Name], charts.Accent), e.curves(m).EventScores)
	return chart
}

func (s *Sheet) binnedFit() charts.Chart { return s.binnedCurve(s.leading(hasCalibration)) }

func (s *Sheet) binnedCurve(models []*model) charts.Chart {
	chart := charts.Chart{
		Title:   "Are the predictions right on average?",
		Reading: "A sample of rows is grouped by prediction; on the diagonal, a group's mean is what was predicted for it.",
		X:       charts.Axis{Name: "Mean predicted " + s.outcome}, Y: charts.Axis{Name: "Mean observed " + s.outcome},
	}
	low, high := report.Num(math.Inf(1)), report.Num(math.Inf(-1))
	s.addBins(&chart, models, func(m *model) []metric.Bin {
		bins := binByPrediction(m.Points)
		for _, b := range bins {
			low, high = min(low, b.Predicted, b.Observed), max(high, b.Predicted, b.Observed)
		}
		return bins
	})
	chart.Add(charts.Diagonal("Perfect calibration", low, high))
	return chart
}

// binByPrediction makes up to ten groups of equal size, with t limits for each observed mean.
func binByPrediction(p *metric.Points) (bins []metric.Bin) {
	if p == nil {
		return nil
	}
	order := make([]int, len(p.Observed))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p.Predicted[a], p.Predicted[b]) })
	count := min(10, len(order)/leastInBin)
	for b := range count {
		rows := order[b*len(order)/count : (b+1)*len(order)/count]
		mean, sd := stat.MeanStdDev(charts.Each(rows, func(i int) float64 { return float64(p.Observed[i]) }), nil)
		n := float64(len(rows))
		margin := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * sd / math.Sqrt(n)
		bins = append(bins, metric.Bin{
			Count: len(rows), Predicted: report.Num(stat.Mean(charts.Each(rows, func(i int) float64 { return float64(p.Predicted[i]) }), nil)),
			Observed: report.Num(mean), Lower: report.Num(mean - margin), Upper: report.Num(mean + margin),
		})
	}
	return bins
}
