package dbr

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/results/panel"
)

// heldAt begins the name of each parameter of the address that sets a column of the context row.
const heldAt = "at."

// Asked gives the part of a context row that an address sets.
func Asked(query url.Values) map[string]string {
	row := map[string]string{}
	for name := range query {
		if column, ok := strings.CutPrefix(name, heldAt); ok && query.Get(name) != "" {
			row[column] = query.Get(name)
		}
	}
	return row
}

func contextRow(v panel.View, r *dbr.Result, refusal string) panel.Blocks {
	const title, held = "What goes with a higher answer", "Each chart moves one predictor, and holds the others at "
	switch {
	case len(r.Context) < 2:
		return panel.Blocks{views.Notice(views.Bad, refusal)}
	case v.Guest:
		return panel.Blocks{panel.Heading(title, held+"fixed values.")}
	case v.Run == nil:
		return panel.Blocks{panel.Heading(title, held+"these values: "+inWords(r)+".")}
	}
	var controls []templ.Component
	for i, e := range r.Effects {
		field := views.Field{Name: heldAt + e.Column, ID: "held-" + strconv.Itoa(i), Label: e.Column, Value: r.Context[e.Column]}
		if refusal != "" {
			field.Value = cmp.Or(v.Query.Get(field.Name), field.Value)
		}
		controls = append(controls, control(field, e))
	}
	if refusal != "" {
		refusal += " The charts are still at " + inWords(r) + "."
	}
	return panel.Blocks{
		panel.Heading(title, held+"the values below, which are the context row. Change them to see the effects for another kind of case."),
		panel.Ask(v, []string{"along"}, "Redraw", controls...), views.Notice(views.Bad, refusal), views.Notice(views.Warn, beyondTheData(r)),
	}
}

func inWords(r *dbr.Result) string {
	var parts []string
	for _, e := range r.Effects {
		parts = append(parts, e.Column+" = "+r.Context[e.Column])
	}
	return strings.Join(parts, ", ")
}

func control(field views.Field, e dbr.Effect) templ.Component {
	if !e.Categorical {
		return views.Input(field)
	}
	var options []views.Option
	for _, p := range e.Points {
		option := views.Option{Value: p.Label, Label: p.Label}
		if p.Value.Defined() && !dated(e) {
			option.Value = plain(float64(p.Value)) // the label is rounded
		}
		options = append(options, option)
	}
	if !slices.ContainsFunc(options, func(o views.Option) bool { return o.Value == field.Value }) {
		options = append(options, views.Option{Value: field.Value, Label: field.Value})
	}
	return views.Select(field, options)
}

// beyondTheData warns of a context row that no case resembles. A curve spans its column's range.
func beyondTheData(r *dbr.Result) string {
	var beyond []string
	for _, e := range r.Effects {
		x, err := strconv.ParseFloat(r.Context[e.Column], 64)
		if err != nil || len(e.Points) == 0 {
			continue
		}
		if first, last := e.Points[0], e.Points[len(e.Points)-1]; report.Num(x) < first.Value || report.Num(x) > last.Value {
			beyond = append(beyond, e.Column+" ran from "+first.Label+" to "+last.Label)
		}
	}
	if beyond == nil {
		return ""
	}
	return "This row lies outside the data, where " + report.List(beyond, 4) + ". The curves are a guess there."
}
