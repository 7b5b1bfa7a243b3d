package plots

import (
	"github.com/foldwise/foldwise/analytics/explore"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views/charts"
)

// series draws a number over a column of dates as a line. It reports false for any other pair.
func series(x, y *table.Column) (charts.Chart, bool) {
	const mostPoints = 1500
	if x.Type != table.Date || y.Type != table.Number {
		return charts.Chart{}, false
	}
	times, means, averaged := explore.OverTime(x.Numbers, y.Numbers, mostPoints)
	chart := charts.Chart{Title: y.Name + " over " + x.Name, Reading: "The line joins the rows in order of time.", X: axisOf(x), Y: axisOf(y), Size: charts.Wide}
	if averaged {
		chart.Reading = "The line joins the means of the rows at each time, or of neighbouring times where there are many."
	}
	chart.Add(charts.Line{X: charts.Nums(times), Y: charts.Nums(means), Thin: true})
	return chart, len(times) > 1
}
