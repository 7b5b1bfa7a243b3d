package analysis

import (
	"context"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
)

// Output is all that a run makes.
type Output struct {
	Result Result
	Model  Model        // nil for a kind that does not predict
	Table  *table.Table // nil for a kind that makes no table
	// Extras are kept beside the result and loaded on demand: draws, held-out predictions.
	Extras Files
}

// Files is the contents of a bundle's folder, by file name.
type Files map[string][]byte

// Result is a pointer to a struct that embeds [Summary]. It is data: it survives JSON, and
// holds what the charts need, thinned to what a page can carry.
type Result interface{ Shared() *Summary }

// Summary is the fields that every result has.
type Summary struct {
	Kind    string        `json:"kind"`
	Rows    int           `json:"rows"`
	Seed    uint64        `json:"seed"`
	Outcome string        `json:"outcome,omitempty"`
	Verdict string        `json:"verdict"`
	Notes   []report.Note `json:"notes"`
	// Estimate is nil for a run that has no figure to lead with.
	Estimate *Estimate `json:"estimate,omitempty"`
	// Headline is three or four figures to show under the verdict. History shows the first.
	Headline []Figure `json:"headline"`
	// Methods says in prose what was done, for a report.
	Methods string `json:"methods"`
	// Categories is the predictors that have levels, which tells what a term such as urbanY means.
	Categories Categories `json:"categories,omitempty"`
	// Shape says what each of the spec's shaping steps did.
	Shape []shape.Applied `json:"shape,omitempty"`
}

// Shared gives access to the common fields of any result.
func (s *Summary) Shared() *Summary { return s }

// Figure is a labelled number.
type Figure struct {
	Label string     `json:"label"`
	Value report.Num `json:"value"`
	// Text is the value as people should see it: "0.921", "68%".
	Text   string `json:"text"`
	Detail string `json:"detail,omitempty"` // a few words under it: "guessing gives 0.5"
}

// Model predicts new rows. It is immutable and safe for concurrent use.
type Model interface {
	Info() ModelInfo
	// Predict answers each row, in order. rows has the columns of [ModelInfo.Fields], with their
	// types; a category's levels begin with the field's, and unseen ones follow. The answer has
	// the contract's prediction columns, with "note" as text.
	Predict(ctx context.Context, rows *table.Table, options PredictOptions) (*table.Table, error)
	Save() (Files, error)
}

// ModelInfo says what a model needs and offers.
type ModelInfo struct {
	Outcome string        `json:"outcome"`
	Fields  []table.Field `json:"fields"`
	// Optional names the fields that new rows may lack. They then come as missing values.
	Optional []string `json:"optional,omitempty"`
	// NewRows says what new rows must look like, where a summary or a join came between the raw table and the model.
	NewRows string `json:"new_rows,omitempty"`
	// Classes is set where the answer has a prob_ column for each.
	Classes  []string `json:"classes,omitempty"`
	Positive string   `json:"positive,omitempty"`
	Models   []string `json:"models,omitempty"` // the default first
	Types    []string `json:"types,omitempty"`  // the default first
	// ModelLabels names for people any of Models that is not a learner.
	ModelLabels map[string]string `json:"model_labels,omitempty"`
	// Answers describes the columns of a model that predicts more than the outcome. The first is the main one.
	Answers []Answer `json:"answers,omitempty"`
	// Thresholds has that of each of Models, where the run had a decision.
	Thresholds []float64 `json:"thresholds,omitempty"`
	// GivesReasons says that the model takes the options Reasons and Contributions.
	GivesReasons bool `json:"gives_reasons,omitempty"`
}

// Answer is one column of a model's predictions.
type Answer struct {
	Column string `json:"column"`
	Label  string `json:"label"`
	// Share marks a probability, which is shown as a percentage.
	Share bool `json:"share,omitempty"`
}

// PredictOptions are checked against [ModelInfo], and have its defaults filled in, before a
// model sees them.
type PredictOptions struct {
	Model string  `json:"model,omitempty" doc:"Which of the run's models to use. By default its best."`
	Type  string  `json:"type,omitempty" doc:"The prediction type of a Bayesian model."`
	Level float64 `json:"level,omitempty" doc:"The coverage of the interval. By default 0.9."`
	// Threshold is 0 to follow the run's decision, or without one to predict the likeliest class.
	Threshold     float64 `json:"threshold,omitempty" doc:"Of two classes, predict the event at or above this probability."`
	Reasons       int     `json:"reasons,omitempty" doc:"Adds this many columns that moved each prediction most, with their values and effects."`
	Contributions bool    `json:"contributions,omitempty" doc:"Adds a baseline and every column's contribution, which sum to the prediction."`
	Times         int     `json:"times,omitempty" doc:"How many draws the types ppp.mean and ppp.dist give. By default 100."`
}
