package analysis

import (
	"encoding/json"
	"strings"

	"github.com/foldwise/foldwise/analytics/learn"
)

// The optional interfaces below are implemented by a kind's spec. The application asks them what
// it needs to know, and so never names a kind.

// FormDescriber is a spec that lays out its own form. The method is called on an empty spec.
type FormDescriber interface{ Form() Form }

// AbilityDescriber is a spec that says what can be done with its runs. The method is called on an
// empty spec.
type AbilityDescriber interface{ Abilities() Abilities }

// Titled is a spec that names its runs better than the formula's left side would.
type Titled interface {
	// Title is a phrase such as "Effect of treat on income", or empty for the usual name.
	Title() string
}

// InTitle writes a column's name for a title: in quotes, if it has several words.
func InTitle(column string) string {
	if strings.Contains(column, " ") {
		return `"` + column + `"`
	}
	return column
}

// Form says what a kind's form asks first. Every other field of the spec goes under Advanced.
// Fields are named by their paths in the spec, such as "search.method".
type Form struct {
	// Outcome labels the formula's left side. It is empty where there is none.
	Outcome string
	// OptionalOutcome is the help for an outcome that may be left out. The formula then stays under Advanced.
	OptionalOutcome string
	// Call is set where the left side is a function of two columns, such as "Surv". Outcome then labels
	// the first, and Second the second.
	Call, Second string
	// Predictors and PredictorsHelp label the list of columns that edits the right side.
	Predictors, PredictorsHelp string
	// Text is set where the list offers free text for its words, as text().
	Text bool
	// StartEmpty starts that list with nothing ticked.
	StartEmpty bool
	// Grouped is set for a formula with varying, fixed and group-level parts, which gets a list for each.
	Grouped bool
	// Beside and Below are the fields shown beside the outcome and below the formula.
	Beside, Below []string
	// Required is the fields without which there is nothing to check.
	Required []string
	// AnyOf is fields of which one must be set, and Prompt is shown until one is.
	AnyOf  []string
	Prompt string
	// Unused is the fields of [Common] that mean nothing to the kind.
	Unused []string
	// Help replaces the line of help of fields of [Common].
	Help map[string]string
	// Defaults is a JSON object of the values that a new form starts with.
	Defaults json.RawMessage
	// EventColumn is the field that names the column whose level "positive" picks, where that is
	// not the outcome.
	EventColumn string
}

// PredictionForm is the form of a spec that does not describe its own: an outcome and its predictors.
func PredictionForm() Form {
	return Form{
		Outcome:        "Column to predict",
		Predictors:     "Columns to predict it from",
		PredictorsHelp: "Untick any that would not be known at the time of a real prediction.",
		Beside:         []string{"positive"},
	}
}

// Form gives the layout of the kind's form.
func (k Kind) Form() Form {
	if spec, ok := k.NewSpec().(FormDescriber); ok {
		return spec.Form()
	}
	return PredictionForm()
}

// Abilities says what can be done with a kind's runs.
type Abilities struct {
	// Table names the table that a run makes, such as "The held-out predictions".
	Table string
	// Compares is set where runs can be put side by side.
	Compares bool
	// Resamples and HoldsOut are set where the spec takes "resampling" and "holdout", so that a
	// run can be repeated on the splits of another.
	Resamples, HoldsOut bool
	// ScoresGiven is set where the predictions that are scored were made elsewhere.
	ScoresGiven bool
	// StopsEarly is set where a run heeds [Input.Enough].
	StopsEarly bool
	// Draws is set where a run keeps posterior draws.
	Draws bool
	// Transforms is set where the table is the answer, and the model prepares new rows.
	Transforms bool
	// NewGroups is set where the model's first optional field is a group, and a blank means a new one.
	NewGroups bool
}

// Abilities says what can be done with the kind's runs. A spec that does not say has none.
func (k Kind) Abilities() Abilities {
	if spec, ok := k.NewSpec().(AbilityDescriber); ok {
		return spec.Abilities()
	}
	return Abilities{}
}

// InferTask gives the task for an outcome with so many distinct values. asked is the spec's "task".
// Where that is empty, labels and a number with two values are classified.
func InferTask(asked string, labelled bool, distinct int) learn.Task {
	switch {
	case asked == "regression":
		return learn.Regression
	case distinct == 2:
		return learn.Binary
	case asked == "classification" || labelled:
		return learn.Multiclass
	}
	return learn.Regression
}
