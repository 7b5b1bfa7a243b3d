package evaluate

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
)

// Brief implements [analysis.Briefer].
func (r *Result) Brief() analysis.Brief {
	brief := analysis.Brief{Question: "How good are these predictions of " + phrase.Name(r.Outcome) + "?"}
	switch {
	case phrase.NoGain(&r.Summary):
		brief.Advice = []string{"Do not act on these predictions: they are not shown to beat a blind guess."}
	case len(r.Models) > 1:
		brief.Advice = []string{"Use " + phrase.Name(r.BestModel) + ", unless another that scores about as well is cheaper to make."}
	}
	brief.Advice = append(brief.Advice, "Check that whatever made the predictions had not seen these rows. If it had, it will do worse on new ones.")
	return brief
}
