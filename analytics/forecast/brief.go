package forecast

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
)

// Brief implements [analysis.Briefer].
func (r *Result) Brief() analysis.Brief {
	advice := []string{"Plan for the whole range, and not only for its middle: about one value in ten will fall outside it."}
	if len(r.Models) > 0 && r.Models[0].Relative >= 1 {
		advice = append(advice, "The forecast did no better than repeating the past, so look for a column that is known in advance, such as a price or a promotion.")
	}
	advice = append(advice, "Run it again as new values come in. It knows nothing of changes that the history does not show.")
	return analysis.Brief{Question: "What will " + phrase.Name(r.Outcome) + " be over the next " + report.Count(r.Horizon, r.Period) + "?", Advice: advice}
}
