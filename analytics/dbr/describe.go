package dbr

import "github.com/foldwise/foldwise/analytics/analysis"

// Form implements [analysis.FormDescriber].
func (*Spec) Form() analysis.Form {
	return analysis.Form{
		Outcome:    "Rating or score to explain",
		Predictors: "Columns that may explain it",
		Beside:     []string{"weights"},
		Below:      []string{"scale", "leave_out"},
	}
}

// Abilities implements [analysis.AbilityDescriber].
func (*Spec) Abilities() analysis.Abilities {
	return analysis.Abilities{Compares: true, Draws: true}
}
