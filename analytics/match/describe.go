package match

import (
	"encoding/json"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
)

// Form implements [analysis.FormDescriber].
func (*Spec) Form() analysis.Form {
	return analysis.Form{
		Outcome:        "Column that says who was treated",
		Predictors:     "Columns on which the groups should be alike",
		PredictorsHelp: "Tick only what was settled before the treatment.",
		Beside:         []string{"treated", "outcome", "positive", "estimand"},
		Below:          []string{"subgroups"},
		Defaults:       json.RawMessage(`{"matching": {"method": "optimal"}}`),
		Unused:         []string{"weights"},
		EventColumn:    "outcome",
	}
}

// Abilities implements [analysis.AbilityDescriber].
func (*Spec) Abilities() analysis.Abilities {
	return analysis.Abilities{Table: "The table of matches", Compares: true}
}

// Title implements [analysis.Titled]. A match has its treatment where other kinds have their outcome.
func (s *Spec) Title() string {
	left, _, _ := strings.Cut(s.Formula, "~")
	treatment := strings.TrimSpace(strings.ReplaceAll(left, "`", ""))
	switch {
	case treatment == "":
		return ""
	case s.Outcome == "":
		return "Matched groups of " + analysis.InTitle(treatment)
	}
	return "Effect of " + analysis.InTitle(treatment) + " on " + analysis.InTitle(s.Outcome)
}
