package matched

import (
	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s *sheet) samples() panel.Blocks {
	return panel.Blocks{s.coverage(), s.leastP(), s.counts()}
}

func (s *sheet) coverage() charts.Chart {
	c := s.result.Coverage
	numbers, curve := thin(c.Curve)
	level := func(name string, colour charts.Colour, share report.Num) charts.Line {
		return charts.Line{Name: name, Colour: colour, X: []report.Num{1, report.Num(len(c.Curve))}, Y: []report.Num{share, share}, Dashed: true}
	}
	return charts.Chart{
		Title:   "Coverage as samples are added",
		Reading: "Each sample brings in rows that the match dropped, up to all those that resemble a matched row.",
		X:       charts.Axis{Name: "Samples drawn", Scale: charts.Whole}, Y: charts.Share("Share of all rows"),
		Marks: []charts.Mark{
			level("Reachable", beforeColour, c.Reachable), level("The match", matchColour, c.Original),
			charts.Line{Name: "The samples", Colour: samplesColour, X: numbers, Y: curve, Dots: len(curve) <= 20},
		},
	}
}

func (s *sheet) leastP() charts.Chart {
	numbers, ps := thin(s.result.MinP.Samples)
	return charts.Chart{
		Title:   "The least p-value across samples",
		Reading: "Each dot is a sample's worst test of balance, so those above the line are better balanced than the match.",
		X:       sampleAxis, Y: charts.Axis{Name: "Least p-value", Min: new(0.0)},
		Marks: []charts.Mark{charts.Points{Colour: samplesColour, X: numbers, Y: ps}, charts.AtY(s.result.MinP.Original, "The match")},
	}
}

func (s *sheet) counts() panel.Table {
	r := s.result
	t := panel.Table{
		Title: "Rows by group", Reading: "Every sample has as many rows of each group as the match.", Size: charts.Wide,
		Columns: panel.Columns(r.Treatment, "Rows", "Matched", "Left out", "Matched, counting repeats"),
	}
	add := func(name panel.Cell, rows, distinct, uses int) {
		t.Add(name, panel.Count(rows), panel.Count(distinct), panel.Count(rows-distinct), panel.Count(uses))
	}
	add(panel.Cell{Text: r.Treated, Badge: "Treated"}, r.Available.Treated, r.Distinct.Treated, r.Matched.Treated)
	controls := r.Comparisons
	if len(controls) == 0 {
		controls = []match.Comparison{r.Comparison}
	}
	for _, c := range controls {
		add(panel.Text(c.Control), c.Available.Control, c.Distinct.Control, c.Matched.Control)
	}
	if r.Matched == r.Distinct {
		t.Columns, t.Rows = t.Columns[:4], charts.Each(t.Rows, func(row []panel.Cell) []panel.Cell { return row[:4] })
	}
	return t
}
