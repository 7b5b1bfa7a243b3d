package survival

import (
	"cmp"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/survival"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s sheet) curves() panel.Blocks {
	all := []survival.Curve{s.KaplanMeier}
	whole := s.chart("How many are still going", "The Kaplan-Meier curve is the share of rows that have not yet had the event ("+s.Event+"), with its 95% interval.", all)
	whole.Key = true
	whole.Add(charts.AtY(0.5, "Half"))
	blocks := panel.Blocks{whole, s.summary("Group", all), s.atRisk("Group", all)}
	if len(s.Groups) == 0 {
		return blocks
	}
	chosen, control := s.view.PickEach("by", "Groups of", panel.Options(charts.Each(s.Groups, func(g survival.Grouping) string { return g.Column })))
	g := s.Groups[chosen]
	if s.view.Guest { // the curve of a very small group shows its rows
		const fewest = 5
		if g.Curves = slices.DeleteFunc(slices.Clone(g.Curves), func(c survival.Curve) bool { return c.Rows < fewest }); len(g.Curves) == 0 {
			return append(blocks, control)
		}
	}
	reading := "A higher curve lasts longer. The log-rank test of no difference gives a p-value of " + panel.P(g.LogRank.P).Text + ". No other column is held fixed."
	return append(blocks, panel.Heading("By group", ""), control, s.chart("By "+g.Column, reading, g.Curves), s.summary(g.Column, g.Curves), s.atRisk(g.Column, g.Curves))
}

func (s sheet) chart(title, reading string, curves []survival.Curve) charts.Chart {
	const mostBands = 3 // more would hide one another
	chart := charts.Chart{Title: title, Reading: reading, X: s.timeAxis(), Y: charts.Share("Still without the event"), Size: charts.Wide}
	for i, c := range curves {
		line := charts.Line{Name: c.Label, Colour: charts.Palette(i), Step: true}
		band := charts.Area{Name: c.Label, Colour: line.Colour}
		for k, p := range c.Points {
			line.X, line.Y = append(line.X, report.Num(p.Time)), append(line.Y, p.Survival)
			line.Notes = append(line.Notes, "95% interval "+shareSpan(p.Lower, p.Upper)+"; "+report.Integer(p.AtRisk)+" at risk")
			if k+1 < len(c.Points) {
				band.X = append(band.X, report.Num(p.Time), report.Num(c.Points[k+1].Time))
				band.Lower, band.Upper = append(band.Lower, p.Lower, p.Lower), append(band.Upper, p.Upper, p.Upper)
			}
		}
		if len(curves) <= mostBands {
			chart.Add(band)
		}
		chart.Add(line)
	}
	return chart
}

func shareSpan(lower, upper report.Num) string {
	if !lower.Defined() {
		return "unknown"
	}
	return report.Percent(float64(lower)) + " to " + report.Percent(float64(upper))
}

func nameCell(curves []survival.Curve, i int) panel.Cell {
	cell := panel.Text(cmp.Or(curves[i].Label, "All rows"))
	if len(curves) > 1 {
		cell.Colour = charts.Palette(i)
	}
	return cell
}

func byTime(points []survival.Point) []survival.Point {
	return slices.SortedFunc(slices.Values(points), func(a, b survival.Point) int { return cmp.Compare(a.Time, b.Time) })
}

func (s sheet) summary(subject string, curves []survival.Curve) panel.Table {
	t := panel.Table{
		Title: "In figures", Reading: "Each has its 95% interval underneath.", Size: charts.Wide,
		Columns: panel.Columns(subject, "Rows", "Events", "Median time"),
	}
	for _, p := range byTime(curves[0].At) {
		t.Columns = append(t.Columns, panel.Column{Label: "Beyond " + s.timeWords(p.Time), Help: "The share of rows that last longer than this."})
	}
	t.Columns = append(t.Columns, panel.Column{Label: "Restricted mean to " + s.timeWords(curves[0].RestrictedTo), Help: "The mean time without the event, counting only the first " + s.timeWords(curves[0].RestrictedTo) + "."})
	for i, c := range curves {
		median := panel.Estimate(c.Median, c.MedianLower, c.MedianUpper)
		if !c.Median.Defined() {
			median.Text = "Not reached"
		}
		if c.MedianLower.Defined() && !c.MedianUpper.Defined() {
			median.Detail = c.MedianLower.String() + " or more"
		}
		row := []panel.Cell{nameCell(curves, i), panel.Count(c.Rows), panel.Count(c.Events), median}
		for _, p := range byTime(c.At) {
			cell := panel.Text("Not followed so long")
			if p.Survival.Defined() {
				cell = panel.Cell{Text: report.Percent(float64(p.Survival)), Detail: shareSpan(p.Lower, p.Upper)}
			}
			row = append(row, cell)
		}
		t.Add(append(row, panel.Estimate(c.RestrictedMean.Estimate, c.RestrictedMean.Lower, c.RestrictedMean.Upper))...)
	}
	return t
}

func (s sheet) atRisk(subject string, curves []survival.Curve) panel.Table {
	t := panel.Table{
		Title: "Numbers at risk", Reading: "How many rows were still being followed at each time. Where few are left, the curve is unsure.",
		Size: charts.Wide, Columns: panel.Columns(subject),
	}
	for _, p := range curves[0].AtRisk {
		t.Columns = append(t.Columns, panel.Column{Label: s.timeWords(p.Time)})
	}
	for i, c := range curves {
		t.Add(append([]panel.Cell{nameCell(curves, i)}, charts.Each(c.AtRisk, func(p survival.Point) panel.Cell { return panel.Count(p.AtRisk) })...)...)
	}
	return t
}
