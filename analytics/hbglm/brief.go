package hbglm

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
)

// Brief implements [analysis.Briefer].
func (r *Result) Brief() analysis.Brief {
	group := phrase.Name(r.Group)
	return analysis.Brief{
		Question: "What goes with " + phrase.Name(r.Outcome) + ", and how does that differ by " + group + "?",
		Advice: phrase.AfterWarnings(r.Notes,
			"Quote each effect with its interval. It is an association, unless the rows were assigned at random.",
			"Single out one "+group+" only where its interval is clear of the average, since neighbours in the ranking could easily swap."),
	}
}
