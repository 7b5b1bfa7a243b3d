package ensemble

import "github.com/foldwise/foldwise/analytics/analysis"

// Form implements [analysis.FormDescriber].
func (*Spec) Form() analysis.Form {
	form := analysis.PredictionForm()
	form.Text = true
	form.Below = []string{"search", "learners", "time_limit"}
	form.Defaults = []byte(`{"search": "auto", "time_limit": 60, "calibrate": true, "outcome_transform": "auto"}`)
	return form
}

// Abilities implements [analysis.AbilityDescriber].
func (*Spec) Abilities() analysis.Abilities {
	return analysis.Abilities{Table: "The held-out predictions", Compares: true, Resamples: true, HoldsOut: true, StopsEarly: true}
}
