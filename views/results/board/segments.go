package board

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

type segment = scorecard.Segment

func hasSegments(m *model) bool { return len(m.Segments) > 0 }

func (s *Sheet) segments() panel.Blocks {
	m, control := s.pick(hasSegments)
	blocks := panel.Blocks{control}
	if m.SegmentsSearched > 0 {
		return append(blocks, s.foundSegments(m)...)
	}
	shown := m.Segments
	if s.view.Guest || s.view.Path == "" { // a report is sent to others too
		shown = where(shown, func(g segment) bool { return g.Rows >= leastInBin })
	}
	if left := len(m.Segments) - len(shown); left > 0 {
		blocks = append(blocks, views.Notice(views.Neutral, "Left out here: "+report.Count(left, "segment")+" of under "+report.Count(leastInBin, "row")+"."))
	}
	for _, column := range slices.Compact(charts.Each(shown, func(g segment) string { return g.Column })) {
		levels := where(shown, func(g segment) bool { return g.Column == column })
		blocks = append(blocks, s.segmentChart(m, column, levels), s.segmentTable("Figures by "+column, "", column, levels))
	}
	return blocks
}

func (s *Sheet) foundSegments(m *model) panel.Blocks {
	searched := report.Count(m.SegmentsSearched, "segment")
	const more = " To compare groups of your own choice, name their columns under Segments in the run's advanced settings."
	reading := "Of " + searched + " of the predictors, these have larger errors than the other rows, even allowing for the search. They were picked as the worst, so expect a little less on new rows."
	if s.board.Classes != nil {
		reading += " Errors are largest where the outcome is least certain."
	}
	return panel.Blocks{s.segmentTable("Where "+m.Label+" does worst", reading+more, "Segment", m.Segments)}
}

func (s *Sheet) segmentChart(m *model, column string, levels []segment) charts.Chart {
	overall := m.Metrics.Get(s.by.Name)
	if m.JudgedOn == "holdout" {
		overall = m.TestMetrics.Get(s.by.Name)
	}
	return charts.Chart{
		Title: "How well it works, by " + column, Size: charts.Wide,
		Reading: "The score of " + m.Label + " on " + s.heldOut(m) + ", with 95% intervals; where they overlap widely, a difference may be chance.",
		X:       charts.Axis{Name: MetricName(s.by, s.outcome)},
		Y:       charts.Axis{Name: column, Labels: charts.Each(levels, func(g segment) string { return g.Level })},
		Marks: []charts.Mark{
			charts.Intervals{
				Colour: s.Colour(m.Name), Values: charts.Each(levels, func(g segment) report.Num { return g.Metrics.Get(s.by.Name) }),
				Lower: charts.Each(levels, func(g segment) report.Num { return g.Lower }), Upper: charts.Each(levels, func(g segment) report.Num { return g.Upper }),
				Notes: charts.Each(levels, func(g segment) string { return report.Count(g.Rows, "row") }),
			},
			charts.AtX(overall, "All rows"),
		},
	}
}

// segmentColumn is a figure that a table of segments shows if any of them has it.
type segmentColumn struct {
	panel.Column
	value func(segment) report.Num
	write func(report.Num) string
}

func (s *Sheet) segmentColumns() []segmentColumn {
	percent := func(x report.Num) string { return report.Percent(float64(x)) }
	observed, predicted, write := "Mean observed", "Mean predicted", report.Num.String
	if s.board.Classes != nil {
		observed, predicted, write = "Really "+s.board.Positive, "Mean chance", percent
	}
	columns := []segmentColumn{
		{panel.Column{Label: observed}, func(g segment) report.Num { return g.Observed }, write},
		{panel.Column{Label: predicted}, func(g segment) report.Num { return g.Predicted }, write},
		{panel.Column{Label: "Flagged"}, func(g segment) report.Num { return g.FlagRate }, percent},
	}
	for _, name := range []string{"mae", "sens", "spec"} {
		if by, _ := metric.Named(name); name != s.by.Name {
			columns = append(columns, segmentColumn{panel.Column{Label: by.Label}, func(g segment) report.Num { return g.Metrics.Get(name) }, by.Write})
		}
	}
	return columns
}

func (s *Sheet) segmentTable(title, reading, side string, segments []segment) panel.Table {
	t := panel.Table{Title: title, Reading: reading, Size: charts.Wide, Columns: panel.Columns(side, "Rows", s.by.Label)}
	found := segments[0].ErrorRatio > 0
	if found {
		t.Columns = append(t.Columns, panel.Column{Label: "Error, against the rest", Help: "The segment's mean error over that of all other rows: the absolute residual of a number, or else the Brier score."})
	}
	columns := where(s.segmentColumns(), func(c segmentColumn) bool {
		return slices.ContainsFunc(segments, func(g segment) bool { return c.value(g).Defined() })
	})
	for _, c := range columns {
		t.Columns = append(t.Columns, c.Column)
	}
	for _, g := range segments {
		row := []panel.Cell{panel.Text(g.Level), panel.Count(g.Rows), panel.Estimate(g.Metrics.Get(s.by.Name), g.Lower, g.Upper)}
		if found {
			row[0] = panel.Text(g.Column + ": " + g.Level)
			row = append(row, panel.Text(report.Figure(float64(g.ErrorRatio), 2)+" times"))
		}
		for _, c := range columns {
			row = append(row, panel.Text(c.write(c.value(g))))
		}
		t.Add(row...)
	}
	return t
}
