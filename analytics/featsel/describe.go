package featsel

import "github.com/foldwise/foldwise/analytics/analysis"

// Form implements [analysis.FormDescriber].
func (*Spec) Form() analysis.Form {
	form := analysis.PredictionForm()
	form.Text = true
	form.Predictors = "Columns to choose among"
	form.PredictorsHelp = "The search looks for the few of these that are enough."
	form.Below = []string{"search.method"}
	return form
}

// Abilities implements [analysis.AbilityDescriber].
func (*Spec) Abilities() analysis.Abilities {
	return analysis.Abilities{Table: "The held-out predictions", Compares: true, Resamples: true}
}
