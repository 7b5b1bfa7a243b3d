package dbr

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// CurvesTab is the last segment of the address of [Curves].
const CurvesTab = "curves"

type point = dbr.EffectPoint

// Curves shows each predictor's effect at the result's context row. refusal, if it is not empty,
// says why that is not the row which was asked for.
func Curves(v panel.View, r *dbr.Result, refusal string) panel.Blocks {
	if len(r.Effects) == 0 {
		return panel.Blocks{views.Empty("This model has no predictors", "It describes only how the answers are spread: see Fit and coverage.")}
	}
	blocks := contextRow(v, r, refusal)
	var reach charts.Reach
	for _, e := range r.Effects {
		for _, p := range e.Points {
			if reach.Y == nil {
				reach.Y = []report.Num{p.Lower, p.Upper}
			}
			reach.Y[0], reach.Y[1] = min(reach.Y[0], p.Lower), max(reach.Y[1], p.Upper)
		}
	}
	for _, e := range r.Effects {
		if e.Categorical && len(e.Points) > mostSideBySide {
			blocks = append(blocks, manyLevels(r, e)...)
		} else {
			blocks = append(blocks, expected(r, e, reach))
		}
	}
	chosen, control := v.PickEach("along", "Along", panel.Options(charts.Each(r.Effects, func(e dbr.Effect) string { return e.Column })))
	return append(blocks, panel.Heading("The chance of each answer", ""), control, chances(r, ends(r.Effects[chosen])))
}

// expected shares its scale with the other predictors' charts, so that slopes can be compared.
func expected(r *dbr.Result, e dbr.Effect, reach charts.Reach) charts.Chart {
	chart := charts.Chart{Title: e.Column, X: along(e), Y: charts.Axis{Name: "Expected answer" + scoring(r)}}
	chart.Size = charts.Fitting(len(r.Effects))
	mean := charts.Each(e.Points, func(p point) report.Num { return p.Mean })
	lower := charts.Each(e.Points, func(p point) report.Num { return p.Lower })
	upper := charts.Each(e.Points, func(p point) report.Num { return p.Upper })
	if e.Categorical {
		chart.Reading = "Each dot is the average answer, and its line a 95% credible interval."
		chart.Add(reach, charts.Intervals{Values: mean, Lower: lower, Upper: upper})
	} else {
		chart.Reading = "The line is the average answer, and its band a 95% credible interval."
		chart.Add(reach, charts.Line{X: values(e), Y: mean, Lower: lower, Upper: upper})
	}
	return chart
}

// scoring says how worded answers are counted.
func scoring(r *dbr.Result) string {
	first, last := r.Levels[0], r.Levels[len(r.Levels)-1]
	if x, err := strconv.ParseFloat(first.Label, 64); err == nil && report.Num(x).String() == report.Num(first.Value).String() {
		return " (" + first.Label + " to " + last.Label + ")"
	}
	if strings.Contains(first.Label, plain(first.Value)) && strings.Contains(last.Label, plain(last.Value)) {
		return " (" + plain(first.Value) + " to " + plain(last.Value) + ")"
	}
	return " (" + first.Label + " = " + plain(first.Value) + ", " + last.Label + " = " + plain(last.Value) + ")"
}

func plain(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func labels(e dbr.Effect) []string {
	return charts.Each(e.Points, func(p point) string { return p.Label })
}

func values(e dbr.Effect) []report.Num {
	return charts.Each(e.Points, func(p point) report.Num { return p.Value })
}

func along(e dbr.Effect) charts.Axis {
	axis := charts.Axis{Name: e.Column}
	if e.Categorical {
		axis.Labels = labels(e)
	} else if dated(e) {
		axis.Scale = charts.Date
	}
	return axis
}

func dated(e dbr.Effect) bool {
	return slices.ContainsFunc(e.Points, func(p point) bool {
		_, err := time.Parse(time.DateOnly, p.Label[:min(len(p.Label), len(time.DateOnly))])
		return err == nil && p.Value.Defined()
	})
}

// chances gives each answer a colour, or where there are too many for that, a row of a heat map.
func chances(r *dbr.Result, e dbr.Effect) charts.Chart {
	chart := charts.Chart{
		Title: "The answers along " + e.Column, Size: charts.Wide,
		Reading: "At each value the chances add up to 100%.",
		X:       along(e), Y: charts.Axis{Name: "Chance of the answer", Min: new(0.0), Scale: charts.Percent},
	}
	var cells [][]report.Num
	for b, band := range r.Bands {
		chance := charts.Each(e.Points, func(p point) report.Num { return p.Probabilities[b] })
		switch {
		case len(r.Bands) > charts.Distinct:
			cells = append(cells, charts.Each(chance, panel.PerCent))
		case e.Categorical:
			chart.Add(charts.Bars{Name: band, Colour: charts.Palette(b), Values: chance})
		default:
			chart.Add(charts.Line{Name: band, Colour: charts.Palette(b), X: values(e), Y: chance})
		}
	}
	if cells != nil {
		chart.X, chart.Y = charts.Axis{Name: e.Column, Labels: labels(e)}, charts.Axis{Name: r.Outcome, Labels: slices.Clone(r.Bands)}
		chart.Reading = "Each cell is an answer's chance in per cent, so each column adds up to 100."
		slices.Reverse(chart.Y.Labels)
		slices.Reverse(cells)
		chart.Add(charts.HeatMap{Measure: "Chance, per cent", Values: cells})
	}
	return chart
}
