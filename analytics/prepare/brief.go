package prepare

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
)

// Brief implements [analysis.Briefer].
func (r *Result) Brief() analysis.Brief {
	advice := []string{"Put new rows through this same run, so that they are prepared with the same values."}
	if r.LearnedFromAllRows {
		advice = append(advice, "To judge a model fairly, give these steps to the model's own run, which learns them without the rows that it tests on.")
	}
	return analysis.Brief{Question: "What was done to the table?", Advice: phrase.AfterWarnings(r.Notes, advice...)}
}
