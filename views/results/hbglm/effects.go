package hbglm

import (
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/hbglm"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	mostEffects   = 30
	listedEffects = 50
)

// ownUnit names the outcome's own unit, and gives what an effect is multiplied by to be in it.
func ownUnit(r *hbglm.Result) (name string, factor report.Num) {
	if r.Link == "logit" {
		return "percentage points of " + outcome(r), 100
	}
	return "units of " + r.Outcome, 1
}

func change(e hbglm.Effect) string {
	if e.Step > 0 {
		return e.Column + ", up by " + table.FormatNumber(float64(e.Step))
	}
	return e.Column + ": " + e.Level + " against " + e.Reference
}

func effects(v panel.View, r *hbglm.Result) panel.Blocks {
	name, factor := ownUnit(r)
	shown := r.Effects[:min(len(r.Effects), mostEffects)]
	each := func(value func(hbglm.Effect) report.Num) []report.Num {
		return charts.Each(shown, func(e hbglm.Effect) report.Num { return factor * value(e) })
	}
	chart := charts.Chart{
		Title: "What goes with " + outcome(r), Size: charts.Wide,
		Reading: "Each dot is the change when one predictor changes and the others stay, averaged over the rows; its line is a 95% credible interval.",
		X:       charts.Axis{Name: "Change, in " + name}, Y: charts.Axis{Labels: charts.Each(shown, change)},
		Marks: []charts.Mark{charts.AtX(0, "No effect"), charts.Intervals{
			Values: each(func(e hbglm.Effect) report.Num { return e.Mean }),
			Lower:  each(func(e hbglm.Effect) report.Num { return e.Lower }),
			Upper:  each(func(e hbglm.Effect) report.Num { return e.Upper }),
		}},
	}
	if len(shown) < len(r.Effects) {
		chart.Reading += " These are the first " + report.Integer(len(shown)) + "; the table has them all."
	}
	from, to, pager := v.Page("Effects", len(r.Effects), listedEffects)
	t := panel.Table{
		Title: "Effects and contrasts", Size: charts.Wide, Columns: panel.Columns("Change", "Effect", "95% interval"),
		Reading: "In " + name + ". With up to six levels every pair is compared, and with more, each with the first.",
	}
	for _, e := range r.Effects[from:to] {
		t.Add(panel.Text(change(e)), panel.Number(factor*e.Mean), panel.Text(panel.Span(factor*e.Lower, factor*e.Upper)))
	}
	return panel.Blocks{chart, t, pager}
}

func variation(r *hbglm.Result) charts.Chart {
	source := func(v hbglm.Variation) string {
		at := slices.IndexFunc(r.Groupings, func(g hbglm.Grouping) bool { return g.Name == v.Grouping })
		switch {
		case v.Source == "predictors":
			return "Explained by the predictors"
		case at < 0:
			return "Between rows of a group"
		case r.Groupings[at].Within != "":
			return "By " + strings.TrimSuffix(v.Grouping, ":"+r.Groupings[at].Within) + ", within " + r.Groupings[at].Within
		}
		return "By " + v.Grouping
	}
	each := func(value func(hbglm.Variation) report.Num) []report.Num { return charts.Each(r.Variation, value) }
	return charts.Chart{
		Title: "Where the variation lies", Size: charts.Wide,
		Reading: "Each bar is a share of the variance " + unit(r) + ", with its 95% credible interval.",
		X:       charts.Share("Share of the variance"), Y: charts.Axis{Labels: charts.Each(r.Variation, source)},
		Marks: []charts.Mark{charts.Bars{
			Values: each(func(v hbglm.Variation) report.Num { return v.Share.Mean }),
			Lower:  each(func(v hbglm.Variation) report.Num { return v.Share.Lower }),
			Upper:  each(func(v hbglm.Variation) report.Num { return v.Share.Upper }),
			Notes:  charts.Each(r.Variation, func(v hbglm.Variation) string { return "SD " + v.SD.Mean.String() }),
		}},
	}
}

func constraints(v panel.View, r *hbglm.Result) templ.Component {
	t := panel.Table{
		Title: "Constraints", Size: charts.Wide, Columns: []panel.Column{{Label: "Coefficient"}, {Label: "At least"}, {Label: "At most"}, {Label: "Where it binds", Words: true}},
		Reading: "A constraint binds where the posterior presses on it. The figures there come from the constraint as much as from the data.",
	}
	limit := func(x *float64) panel.Cell {
		if x == nil {
			return panel.Cell{}
		}
		return panel.Text(table.FormatNumber(*x))
	}
	for _, b := range r.Constraints {
		name, where := panel.Text(subject(r, b.Term)), panel.Text("Nowhere")
		switch {
		case b.Binds > 0 && b.Of > 1:
			where = panel.Cell{Text: "In " + report.Integer(b.Binds) + " of " + report.Count(b.Of, "group"), Badge: "Binds", Tone: views.Warn}
		case b.Binds > 0:
			where = panel.Cell{Badge: "Binds", Tone: views.Warn}
		}
		if !v.Guest {
			name.Detail, where.Detail = string(b.Group), report.List(b.Groups, len(b.Groups))
		}
		t.Add(name, limit(b.Lower), limit(b.Upper), where)
	}
	return t
}
