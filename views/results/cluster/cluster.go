// Package cluster shows groups of rows that are alike.
//
// It is the application's wiring, not an API: its names may change in any release.
package cluster

import (
	"math"
	"strings"

	"github.com/foldwise/foldwise/analytics/cluster"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// sheet is a result as it is being shown.
type sheet struct {
	*cluster.Result
	view panel.View
}

// Tabs gives the tabs of a cluster result.
func Tabs(v panel.View) []panel.Tab {
	r, ok := v.Result.(*cluster.Result)
	if !ok {
		return nil
	}
	s := sheet{r, v}
	return []panel.Tab{
		{Path: "groups", Label: "The groups", Blocks: func() panel.Blocks { return panel.Blocks{s.groups(), s.mapped(), s.separation(), s.centres()} }},
		{Path: "number", Label: "How sure", Blocks: func() panel.Blocks { return panel.Blocks{s.silhouettes(), s.stabilities(), s.dendrogram()} }},
	}
}

// shown reports whether a group's values may be seen. A guest sees none that are nearly one row's.
func (s sheet) shown(group int) bool {
	const fewest = 5
	return !s.view.Guest || s.Groups[group].Rows >= fewest
}

func (s sheet) groups() panel.Table {
	t := panel.Table{
		Title: "The groups", Reading: "Each is described by the columns in which it differs most from the whole table.", Size: charts.Wide,
		Columns: append(panel.Columns("Group", "Rows"), panel.Column{Label: "What sets it apart", Words: true}),
	}
	for i, g := range s.Groups {
		description := "Too few rows to show"
		if s.shown(i) {
			description = "It has " + g.Description + "."
		}
		t.Add(panel.Cell{Text: g.Label, Colour: charts.Palette(i)}, panel.Cell{Text: report.Integer(g.Rows), Detail: report.Percent(float64(g.Rows) / float64(s.Rows))}, panel.Text(description))
	}
	return t
}

// mapped has a dot for each row, so a guest gets none.
func (s sheet) mapped() charts.Chart {
	m := s.Map
	chart := charts.Chart{
		Title: "A map of the rows", Key: true,
		Reading: "Rows that are alike lie near each other. A flat map shows " + report.Percent(float64(m.Explained[0]+m.Explained[1])) + " of their differences, so groups may overlap here and not in fact.",
		X:       charts.Axis{Name: "First principal component"}, Y: charts.Axis{Name: "Second principal component"},
	}
	for group := 0; group < len(s.Groups) && !s.view.Guest; group++ {
		dots := charts.Points{Name: s.Groups[group].Label, Colour: charts.Palette(group)}
		for i, own := range m.Groups {
			if own == group {
				dots.X, dots.Y = append(dots.X, m.X[i]), append(dots.Y, m.Y[i])
			}
		}
		chart.Add(dots)
	}
	return chart
}

func (s sheet) separation() charts.Chart {
	columns := s.Columns[:min(len(s.Columns), 15)]
	return charts.Chart{
		Title: "Which columns part the groups", Reading: "The share of each column's variation that lies between the groups, and not within them.", Key: true,
		X: charts.Share("Between the groups"), Y: charts.Axis{Name: "Column", Labels: charts.Each(columns, func(c cluster.Column) string { return s.view.Label(c.Name) })},
		Marks: []charts.Mark{charts.Bars{Values: charts.Each(columns, func(c cluster.Column) report.Num { return c.Explained })}},
	}
}

func (s sheet) centres() panel.Table {
	t := panel.Table{
		Title: "The centre of each group", Reading: "The mean of a number, or the commonest level and its share. Bold ones are far from those of all rows.",
		Size: charts.Wide, Columns: panel.Columns("Column", "All rows"),
	}
	for i, g := range s.Groups {
		if s.shown(i) {
			t.Columns = append(t.Columns, panel.Column{Label: g.Label})
		}
	}
	for _, c := range s.Columns {
		row := []panel.Cell{panel.Text(s.view.Label(c.Name)), centreCell(c, c.Overall)}
		for i, centre := range c.Groups {
			if s.shown(i) {
				row = append(row, centreCell(c, centre))
			}
		}
		t.Add(row...)
	}
	return t
}

func centreCell(c cluster.Column, centre cluster.Centre) panel.Cell {
	cell := panel.Number(centre.Value)
	if centre.Level != "" {
		cell = panel.Cell{Text: centre.Level, Detail: report.Percent(float64(centre.Value))}
	} else if c.Date && centre.Value.Defined() {
		cell.Text = table.FormatDate(math.Round(float64(centre.Value)))
	}
	cell.Strong = math.Abs(float64(centre.Difference)) > 0.6
	return cell
}

func (s sheet) each(value func(cluster.Candidate) report.Num) []report.Num {
	return charts.Each(s.Candidates, value)
}

func (s sheet) byNumber(title, reading string, y charts.Axis) (charts.Chart, []report.Num) {
	chart := charts.Chart{Title: title, Reading: reading, X: charts.Axis{Name: "Number of groups", Scale: charts.Whole}, Y: y}
	chart.Add(charts.AtX(report.Num(s.Chosen.Clusters), ""))
	return chart, s.each(func(c cluster.Candidate) report.Num { return report.Num(c.Clusters) })
}

func (s sheet) silhouettes() charts.Chart {
	chart, x := s.byNumber("How clear the groups are", "Real groups raise the silhouette above the grey band, which is what similar tables with no groups give.", charts.Axis{Name: "Silhouette"})
	chart.Add(
		charts.Line{
			Name: "Tables with no groups", Colour: charts.Grey, Dashed: true, Range: "Least and greatest", X: x,
			Y:     s.each(func(c cluster.Candidate) report.Num { return c.Reference }),
			Lower: s.each(func(c cluster.Candidate) report.Num { return c.ReferenceLow }),
			Upper: s.each(func(c cluster.Candidate) report.Num { return c.ReferenceHigh }),
		},
		charts.Line{Name: "This table", Dots: true, X: x, Y: s.each(func(c cluster.Candidate) report.Num { return c.Silhouette })})
	return chart
}

func (s sheet) stabilities() charts.Chart {
	chart, x := s.byNumber("How well they hold up", "How nearly the same groups come back when a third of the rows are left out. At 1 they always do.", charts.Axis{Name: "Stability", Min: new(0.0), Max: new(1.0)})
	chart.Add(charts.AtY(0.75, "Stable"), charts.Line{Dots: true, X: x, Y: s.each(func(c cluster.Candidate) report.Num { return c.Stability })})
	return chart
}

func (s sheet) dendrogram() charts.Chart {
	labels := charts.Each(s.Dendrogram.Leaves, func(leaf cluster.Leaf) string {
		return report.Percent(float64(leaf.Share)) + " of rows, in " + strings.ToLower(s.Groups[leaf.Group].Label)
	})
	side, tree := charts.Dendrogram("Sets of rows", labels, s.Dendrogram.Merges)
	return charts.Chart{
		Title: "Dendrogram", Size: charts.Wide, X: charts.Axis{Name: "Distance at which they join", Min: new(0.0)}, Y: side, Marks: []charts.Mark{tree},
		Reading: "Each line starts as a share of the rows, named by the group that most of them are in. A long branch is a set that stands apart.",
	}
}
