package hbglm

import "github.com/foldwise/foldwise/analytics/analysis"

// Form implements [analysis.FormDescriber].
func (*Spec) Form() analysis.Form {
	return analysis.Form{Outcome: "Column to explain", Grouped: true, Beside: []string{"family", "positive"}}
}

// Abilities implements [analysis.AbilityDescriber].
func (*Spec) Abilities() analysis.Abilities {
	return analysis.Abilities{Compares: true, Draws: true, NewGroups: true}
}
