package dbr

import (
	"strconv"

	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
	"github.com/foldwise/foldwise/views/results/posterior"
)

// quantiles leaves out the groups' own parameters, which may be thousands and are not shown to guests.
func quantiles(r *dbr.Result) panel.Blocks {
	t := panel.Table{
		Title: "The parameters at the chosen quantiles", Size: charts.Wide,
		Reading: "Each column gives the value below which that share of the posterior lies.",
		Columns: []panel.Column{{Label: "Parameter"}},
	}
	for _, q := range r.Quantiles {
		t.Columns = append(t.Columns, panel.Column{Label: strconv.FormatFloat(100*q.Probability, 'g', 6, 64) + "%"})
	}
	for i, p := range labelled(r) {
		if p.Role == posterior.OfAGroup {
			continue
		}
		cells := []panel.Cell{{Text: p.Label, Detail: p.Name}}
		for _, q := range r.Quantiles {
			if i < len(q.Values) { // an imported result may be damaged
				cells = append(cells, panel.Number(q.Values[i]))
			}
		}
		t.Add(cells...)
	}
	return panel.Blocks{t}
}
