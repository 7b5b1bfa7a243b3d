package evaluate

import "github.com/foldwise/foldwise/analytics/analysis"

// Form implements [analysis.FormDescriber].
func (*Spec) Form() analysis.Form {
	return analysis.Form{
		Beside:   []string{"outcome", "positive"},
		Below:    []string{"scores"},
		Required: []string{"outcome", "scores"},
		Unused:   []string{"formula"},
	}
}

// Abilities implements [analysis.AbilityDescriber].
func (*Spec) Abilities() analysis.Abilities {
	return analysis.Abilities{Compares: true, ScoresGiven: true}
}
