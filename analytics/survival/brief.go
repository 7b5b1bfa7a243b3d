package survival

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

// Brief implements [analysis.Briefer].
func (r *Result) Brief() analysis.Brief {
	brief := analysis.Brief{Question: "How long until " + r.Event + "?"}
	if r.Event == everyRow {
		brief.Question = "How long does it take?"
	}
	if r.Estimate != nil && r.Estimate.BeatsBaseline != nil && *r.Estimate.BeatsBaseline {
		brief.Advice = []string{
			"To see which rows are most at risk, download the rows with their predictions, and sort those that are still going by their chance of lasting a further " + r.Span(report.Num(r.Horizon)) + ".",
			"A hazard ratio shows what goes with the event. It does not show that changing that column would delay it.",
		}
	} else {
		brief.Advice = []string{"Plan with the curve of all rows, and do not rely on it beyond the time at which few are still at risk."}
	}
	return brief
}
