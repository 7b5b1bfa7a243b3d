package match

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
)

// Brief implements [analysis.Briefer].
func (r *Result) Brief() analysis.Brief {
	treatment := phrase.Name(r.Treatment)
	if r.Outcome == "" {
		return analysis.Brief{
			Question: "Can the groups of " + treatment + " be made comparable?",
			Advice:   phrase.AfterWarnings(r.Notes, "Settle the matching before anyone looks at an outcome. Then compare the outcome in the matched rows."),
		}
	}
	return analysis.Brief{
		Question: "Did " + treatment + " make a difference to " + phrase.Name(r.Outcome) + "?",
		Advice: phrase.AfterWarnings(r.Notes,
			"Plan with the whole interval, and not the estimate alone. If its two ends call for different decisions, more data are needed.",
			"Ask what else decided who was treated. Only the columns given were allowed for, so confirm the effect by a randomised trial where one is possible."),
	}
}
