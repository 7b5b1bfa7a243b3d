package dbr

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
)

// Brief implements [analysis.Briefer].
func (r *Result) Brief() analysis.Brief {
	outcome := phrase.Name(r.Outcome)
	return analysis.Brief{
		Question: "What goes with a higher " + outcome + "?",
		Advice: phrase.AfterWarnings(r.Notes,
			"Look first at the columns whose intervals are clear of zero.",
			"They go with "+outcome+", but may not cause it. Try a change on a small scale before making it everywhere."),
	}
}
