// Package dbr shows a [dbr.Result]: what explains an answer on a scale.
//
// It is the application's wiring, not an API: its names may change in any release.
package dbr

import (
	"strings"

	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
	"github.com/foldwise/foldwise/views/results/posterior"
)

// mostBars is how many answers get bars before they become lines.
const mostBars = 15

// Tabs gives the tabs of a rating model.
func Tabs(v panel.View) []panel.Tab {
	r, ok := v.Result.(*dbr.Result)
	if !ok || len(r.Levels) == 0 {
		return nil
	}
	sheet := posterior.Sheet{View: v, Posterior: &r.Posterior, Parameters: labelled(r), Unit: "on the logit scale", Fit: panel.Blocks{shares(r)}}
	tabs := sheet.Tabs(panel.Tab{Path: CurvesTab, Label: "Effects", Blocks: func() panel.Blocks { return Curves(v, r, "") }})
	if len(r.Quantiles) > 0 {
		tabs = append(tabs, panel.Tab{Path: "quantiles", Label: "Quantiles", Blocks: func() panel.Blocks { return quantiles(r) }})
	}
	return tabs
}

func labelled(r *dbr.Result) []posterior.Parameter {
	labels := map[string]string{
		"beta[(Intercept)]": "Intercept", "log_precision": "Log precision", "left_buffer": "Lower buffer", "right_buffer": "Upper buffer",
	}
	out := make([]posterior.Parameter, len(r.Parameters))
	for i, p := range r.Parameters {
		out[i] = posterior.Parameter{Parameter: p, Label: labels[p.Name], Role: posterior.Other}
		if out[i].Label == "" {
			out[i].Label, out[i].Role = describe(r, p.Name)
		}
	}
	return out
}

func describe(r *dbr.Result, name string) (string, posterior.Role) {
	for _, g := range r.Groupings {
		for _, term := range g.Terms {
			if label, role, found := posterior.OfGrouping(r.Categories, name, g.Name, term); found {
				return label, role
			}
		}
	}
	switch symbol, inside, _ := strings.Cut(strings.TrimSuffix(name, "]"), "["); symbol {
	case "precision":
		return "Log precision, change with " + r.Categories.Label(inside), posterior.Other
	case "cut":
		return "Cut point between " + strings.Replace(inside, "|", " and ", 1), posterior.Other
	default:
		return posterior.Coefficient(r.Categories, inside), posterior.Effect
	}
}

func shares(r *dbr.Result) charts.Chart {
	chart := charts.Chart{
		Title: "How often each answer is given, and expected", Size: charts.Wide,
		Reading: "The better model is the one nearer to what was observed; a straight line, rounded to the scale, tends to underestimate answers that pile up at the ends.",
		X:       charts.Axis{Name: r.Outcome}, Y: charts.Axis{Name: "Share of rows", Min: new(0.0), Scale: charts.Percent},
	}
	if len(r.Levels) <= mostBars {
		chart.X.Labels = charts.Each(r.Levels, func(l dbr.Level) string { return l.Label })
	}
	add := func(name string, colour charts.Colour, share func(dbr.Level) report.Num) {
		if chart.X.Labels != nil {
			chart.Add(charts.Bars{Name: name, Colour: colour, Values: charts.Each(r.Levels, share)})
			return
		}
		values := charts.Each(r.Levels, func(l dbr.Level) report.Num { return report.Num(l.Value) })
		chart.Add(charts.Line{Name: name, Colour: colour, X: values, Y: charts.Each(r.Levels, share), Dots: colour == charts.Grey, Thin: colour == charts.Grey})
	}
	add("Observed", charts.Grey, func(l dbr.Level) report.Num { return l.Observed })
	add("This model", charts.Palette(0), func(l dbr.Level) report.Num { return l.Predicted })
	add("A rounded linear model", charts.Palette(1), func(l dbr.Level) report.Num { return l.Linear })
	return chart
}
