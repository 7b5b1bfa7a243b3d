package featsel

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
)

// Brief implements [analysis.Briefer].
func (r *Result) Brief() analysis.Brief {
	outcome := phrase.Name(r.Outcome)
	brief := analysis.Brief{Question: "Which columns are needed to predict " + outcome + "?"}
	if len(r.Selected) == 0 || phrase.NoGain(&r.Summary) {
		brief.Advice = []string{"Draw no conclusion about any one column. Gather more rows, or columns that say more about " + outcome + ", and try again."}
		return brief
	}
	brief.Advice = []string{
		"Keep collecting " + phrase.Names(r.Selected, 8) + ", and build the model on that.",
		"A column that was left out may still matter, if one that was kept says much the same.",
	}
	return brief
}
