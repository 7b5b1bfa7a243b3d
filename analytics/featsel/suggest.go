package featsel

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// Suggest implements [analysis.Suggester]. It wants many columns, and leaves the outcome to be chosen.
func (*Spec) Suggest(p *table.Profile) analysis.Suggestion {
	if len(p.Columns) < 15 {
		return analysis.Suggestion{}
	}
	return analysis.Suggestion{Question: "Which of the " + report.Integer(len(p.Columns)) + " columns matter?"}
}
