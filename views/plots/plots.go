// Package plots draws a dataset's columns against an outcome. Every choice is in the address.
//
// It is the application's wiring, not an API: its names may change in any release.
package plots

import (
	"cmp"
	"context"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/explore"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	chartsPerPage = 9
	// mostListed is how many columns a list offers. Beyond it a name is typed.
	mostListed = 300
)

// Data is a table to plot.
type Data struct {
	Table   *table.Table
	Profile *table.Profile
	// Outcome is plotted against unless the address names another. By default it is the last column.
	Outcome string
}

// sheet is a table made ready to draw.
type sheet struct {
	view    panel.View
	outcome *table.Column
	// classes divides the rows by the outcome, or is one group if the outcome is a measurement.
	classes    explore.Groups
	classified bool
	// others is the remaining columns that were asked for, those closest to the outcome first.
	others []*table.Column
}

// Blocks gives the controls and the plots that an address asks for.
func Blocks(ctx context.Context, v panel.View, data Data) (panel.Blocks, error) {
	columns, twoValued := plottable(data)
	if len(columns) < 2 {
		return panel.Blocks{views.Empty("Nothing to plot", "A plot needs two columns of numbers, dates or categories that vary. You can change a column's type under Columns.")}, nil
	}
	at, unknown := findOutcome(columns, v.Query.Get("outcome"), data.Outcome)
	s := sheet{view: v, outcome: columns[at], classes: explore.Together(data.Table.Rows())}
	if s.classified = s.outcome.Labelled() || twoValued[s.outcome]; s.classified {
		s.classes = explore.GroupBy(s.outcome, charts.Distinct)
	}
	part := strings.ToLower(strings.TrimSpace(v.Query.Get("named")))
	others := slices.DeleteFunc(slices.Clone(columns), func(c *table.Column) bool {
		return c == s.outcome || !strings.Contains(strings.ToLower(c.Name), part)
	})
	blocks := panel.Blocks{s.controls(columns, unknown)}
	if len(others) == 0 {
		return append(blocks, views.Empty("No other column has that in its name", "Try fewer letters, or leave the box empty.")), nil
	}
	var err error
	if s.others, err = explore.Rank(ctx, s.outcome, others); err != nil {
		return nil, err
	}
	drawn, err := s.draw(ctx)
	return append(blocks, drawn...), err
}

func plottable(data Data) (columns []*table.Column, twoValued map[*table.Column]bool) {
	twoValued = map[*table.Column]bool{}
	for i, c := range data.Table.Columns {
		if distinct := data.Profile.Columns[i].Distinct; distinct > 1 && c.Type != table.Text {
			columns, twoValued[c] = append(columns, c), distinct == 2
		}
	}
	return columns, twoValued
}

// findOutcome falls back on the usual outcome, with a complaint if another was asked for.
func findOutcome(columns []*table.Column, asked, usual string) (at int, complaint string) {
	find := func(name string) int {
		return slices.IndexFunc(columns, func(c *table.Column) bool { return c.Name == name })
	}
	if at = find(cmp.Or(asked, usual)); at >= 0 {
		return at, ""
	}
	if at = find(usual); at < 0 {
		at = len(columns) - 1
	}
	if asked == "" {
		return at, ""
	}
	return at, "No column named “" + asked + "” can be plotted, so this is " + columns[at].Name + "."
}

func (s sheet) controls(columns []*table.Column, complaint string) templ.Component {
	field := views.Field{Name: "outcome", ID: "plot-outcome", Label: "Plot against", Value: s.outcome.Name}
	controls := []templ.Component{views.Input(field)}
	if len(columns) <= mostListed {
		controls[0] = views.Select(field, options(columns))
	}
	if len(columns)-1 > chartsPerPage || s.view.Query.Get("named") != "" {
		controls = append(controls, views.Input(views.Field{Name: "named", ID: "plot-named", Label: "Only columns named like", Value: s.view.Query.Get("named"), Type: "search"}))
	}
	return templ.Join(panel.Ask(s.view, []string{"version", "plot"}, "Plot", controls...), views.Notice(views.Warn, complaint))
}

func (s sheet) draw(ctx context.Context) (panel.Blocks, error) {
	kinds := []views.Option{
		{Value: "box", Label: "Boxes"}, {Value: "density", Label: "Densities"}, {Value: "strip", Label: "Strips"},
		{Value: "scatter", Label: "Scatter"}, {Value: "pairs", Label: "Pairs"}, {Value: "correlations", Label: "Correlations"},
	}
	if !s.classified {
		kinds = slices.Concat(kinds[3:4], kinds[:3], kinds[4:])
	}
	// Another kind of plot starts from its first page.
	fresh := s.view
	fresh.Query = url.Values{}
	maps.Copy(fresh.Query, s.view.Query)
	fresh.Query.Del("page")
	chosen, control := fresh.Pick("plot", "Show", kinds)

	var blocks panel.Blocks
	var err error
	switch kinds[chosen].Value {
	case "box":
		blocks, err = s.eachColumn(ctx, s.compared(boxes))
	case "density":
		blocks, err = s.eachColumn(ctx, s.compared(densities))
	case "strip":
		blocks, err = s.eachColumn(ctx, s.compared(strips))
	case "scatter":
		blocks, err = s.scatter(ctx)
	case "pairs":
		blocks, err = s.pairs(ctx)
	default:
		blocks, err = s.correlations(ctx)
	}
	return append(panel.Blocks{control}, blocks...), err
}

func options(columns []*table.Column) []views.Option { return panel.Options(names(columns)) }

func names(columns []*table.Column) []string {
	return charts.Each(columns, func(c *table.Column) string { return c.Name })
}

func axisOf(c *table.Column) charts.Axis {
	if c.Type == table.Date {
		return charts.Axis{Name: c.Name, Scale: charts.Date}
	}
	return charts.Axis{Name: c.Name}
}
