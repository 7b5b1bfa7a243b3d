package match

import (
	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s *sheet) counts() panel.Table {
	r := s.result
	t := panel.Table{
		Title: "Rows by group", Reading: "Every sample has as many rows of each group as the match.",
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
