package prepare

import "github.com/foldwise/foldwise/analytics/analysis"

// Form implements [analysis.FormDescriber].
func (*Spec) Form() analysis.Form {
	return analysis.Form{
		Outcome: "Column that will be predicted", OptionalOutcome: "The steps leave it as it is, and never use it to fill the other columns.",
		Below:  []string{"preprocess", "columns_kept", "partition", "folds"},
		AnyOf:  []string{"preprocess", "formula", "partition", "folds", "sampling", "dissimilar", "shape"},
		Prompt: "Tick at least one step, or a way to split the rows.",
	}
}

// Abilities implements [analysis.AbilityDescriber].
func (*Spec) Abilities() analysis.Abilities {
	return analysis.Abilities{Table: "The new table", Transforms: true}
}
