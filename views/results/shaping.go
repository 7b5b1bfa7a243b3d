package results

import (
	"strconv"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// shapingTabs lists the shaping steps of a spec of any kind.
func shapingTabs(v panel.View) []panel.Tab {
	if v.Result == nil || len(v.Result.Shared().Shape) == 0 {
		return nil
	}
	return []panel.Tab{{Path: "shaping", Label: "Shaping steps", Blocks: func() panel.Blocks {
		t := panel.Table{
			Title: "How the table was shaped", Reading: "These steps came first, in this order.", Size: charts.Wide,
			Columns: panel.Columns("Step", "Rows before", "Rows after", "Columns"),
		}
		for i, step := range v.Result.Shared().Shape {
			name := panel.Text(strconv.Itoa(i+1) + ". " + step.Sentence)
			if step.Alpha != nil {
				name.Detail = "Cronbach's α is " + report.Figure(float64(*step.Alpha), 2)
			}
			t.Add(name, panel.Count(step.RowsBefore), panel.Count(step.RowsAfter), panel.Count(step.Columns))
		}
		return panel.Blocks{t}
	}}}
}
