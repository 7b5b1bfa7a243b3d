package survival

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/formula"
)

// Form implements [analysis.FormDescriber].
func (*Spec) Form() analysis.Form {
	return analysis.Form{
		Outcome:        "Column of times, or of start dates",
		Call:           "Surv",
		Second:         "Column of events, or of end dates",
		Predictors:     "Columns that may explain it",
		PredictorsHelp: "Tick only what was known at the start. A total that grows with time gives the answer away.",
		Beside:         []string{"positive", "horizons"},
		Help:           map[string]string{"positive": "The value which means that it happened. By default 1, yes, dead or the like."},
		Unused:         []string{"weights"},
	}
}

// Abilities implements [analysis.AbilityDescriber].
func (*Spec) Abilities() analysis.Abilities {
	return analysis.Abilities{Table: "The rows with their predictions"}
}

// Title implements [analysis.Titled].
func (s *Spec) Title() string {
	_, args, err := formula.ParseSurvival(s.Formula)
	if err != nil {
		return ""
	}
	return "Time until " + analysis.InTitle(args[len(args)-1].Columns()[0])
}
