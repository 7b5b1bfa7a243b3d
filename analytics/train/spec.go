// Package train answers "Predict a column": it tunes models on shared splits, compares them, and
// saves them to predict new rows.
package train

import (
	"encoding/json"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/prep"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// Kind describes the analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "train",
		Question:  "Predict a column",
		Help:      "Compare several models, see what drives the outcome, and predict new rows.",
		NewSpec:   func() analysis.Spec { return &Spec{} },
		NewResult: func() analysis.Result { return &Result{} },
		LoadModel: workflow.Load,
	}
}

// Spec describes a train run.
type Spec struct {
	analysis.Common
	Models      []ModelSpec       `json:"models,omitempty" label:"Models" doc:"The methods to compare. By default a baseline, linear models, a tree, a forest, boosting, a network and their blend, within a budget that follows from the table's size."`
	Task        string            `json:"task,omitempty" label:"Task" enum:"regression,classification" doc:"By default, classification for a category or a number with two values."`
	Resampling  *resample.Spec    `json:"resampling,omitempty" label:"Resampling" doc:"How models are judged on rows that they did not learn from."`
	Holdout     *resample.Holdout `json:"holdout,omitempty" label:"Holdout" doc:"Rows set aside before anything is learned, for one last check."`
	Survey      *analysis.Survey  `json:"survey,omitempty" label:"Survey design" doc:"If the rows are a survey's, scores and coefficients then stand for its population."`
	Preprocess  []prep.Step       `json:"preprocess,omitzero" label:"Preprocessing" doc:"Steps learned inside each split. By default each method gets what it needs."`
	Sampling    string            `json:"sampling,omitempty" label:"Balance the classes" enum:"down,up,smote,rose" doc:"Drop common rows, repeat rare ones or make up similar ones, inside each training fold."`
	Metric      string            `json:"metric,omitempty" label:"Metric" enum:"rmse,rsq,mae,rsq_traditional,accuracy,kappa,log_loss,roc_auc,pr_auc,sens,spec,brier,f1,balanced_accuracy" doc:"What best means. By default rmse for a number, roc_auc for two classes and accuracy for more."`
	Selection   string            `json:"selection,omitempty" label:"Choice of parameters" enum:"best,oneSE,tolerance" default:"best" doc:"The best score, or the simplest candidate within one standard error or a tolerance of it."`
	Tolerance   float64           `json:"tolerance,omitempty" when:"selection=tolerance" label:"Tolerance" minimum:"0" maximum:"100" doc:"For the tolerance rule: the percentage of the best score that may be given up. By default 1.5."`
	Bounds      *Bounds           `json:"prediction_bounds,omitempty" when:"$task=regression" label:"Prediction bounds" doc:"Keeps predicted numbers within [low, high], where either may be null, or within the observed range."`
	Explain     *bool             `json:"explain,omitempty" label:"Explain the models" default:"true" doc:"Measures permutation importance and effect curves, which takes a few more fits."`
	Preselected bool              `json:"preselected,omitempty" label:"Columns were chosen on these rows" doc:"Adds the warning that a search of these same rows chose the columns, which flatters the scores."`
	scorecard.Use
}

// ModelSpec is one method and how to tune it.
type ModelSpec struct {
	Method     string       `json:"method" label:"Method" doc:"A method of the catalogue."`
	Name       string       `json:"name,omitempty" label:"Name" doc:"Tells two uses of one method apart. By default the method."`
	Params     learn.Params `json:"params,omitempty" label:"Fixed parameters" doc:"Values that are not tuned."`
	Grid       learn.Grid   `json:"grid,omitempty" label:"Grid" doc:"Values to try, in every combination."`
	TuneLength int          `json:"tune_length,omitempty" label:"Values to try" minimum:"1" maximum:"1000" doc:"How many values each other tuning parameter gets, or how many candidates a random search draws. By default 3."`
	Search     string       `json:"search,omitempty" label:"Search" enum:"grid,random" default:"grid" doc:"Try every combination, or draw candidates at random."`
	Preprocess []prep.Step  `json:"preprocess,omitzero" label:"Preprocessing" doc:"Steps for this model, in place of the run's."`
}

// Bounds limits predicted numbers. In JSON it is [low, high], where either may be null, or
// "observed" for the range of each fit's training rows.
type Bounds struct {
	Low, High *float64
	Observed  bool
}

const observed = `"observed"`

// MarshalJSON implements [json.Marshaler].
func (b Bounds) MarshalJSON() ([]byte, error) {
	if b.Observed {
		return []byte(observed), nil
	}
	return json.Marshal([]*float64{b.Low, b.High})
}

// UnmarshalJSON implements [json.Unmarshaler].
func (b *Bounds) UnmarshalJSON(data []byte) error {
	var ends []*float64
	switch {
	case string(data) == observed || string(data) == "null":
		*b = Bounds{Observed: string(data) == observed}
	case json.Unmarshal(data, &ends) == nil && len(ends) == 2:
		*b = Bounds{Low: ends[0], High: ends[1]}
	default:
		return fault.Invalidf(`prediction_bounds must be [low, high], where either may be null, or "observed".`)
	}
	return nil
}

func (b *Bounds) check(classes int) (workflow.Bounds, error) {
	switch {
	case b == nil || *b == Bounds{}:
		return workflow.Bounds{}, nil
	case classes > 0:
		return workflow.Bounds{}, fault.Fieldf("prediction_bounds", "prediction_bounds apply only where a number is predicted. Leave them out.")
	case b.Low != nil && b.High != nil && *b.Low >= *b.High:
		return workflow.Bounds{}, fault.Fieldf("prediction_bounds", "The low end of prediction_bounds, %v, must be below the high end, %v.", *b.Low, *b.High)
	}
	return workflow.Bounds(*b), nil
}

// Result answers a train run.
type Result struct {
	analysis.Summary
	scorecard.Board
	// Fits counts the fits that tuning took, and FitsSaved those that adaptive resampling spared.
	Fits      int `json:"fits"`
	FitsSaved int `json:"fits_saved"`
}

// Refit gives a spec that fits one of this spec's models on all training rows with the given
// parameters, without resampling again. model is from the run's result.
func (s *Spec) Refit(model *scorecard.Model, params learn.Params) *Spec {
	refit := *s
	refit.Models = []ModelSpec{{Method: model.Method, Name: model.Name, Params: params}}
	for _, m := range s.Models {
		if m.Name == model.Name || (m.Name == "" && m.Method == model.Name) {
			refit.Models[0].Preprocess = m.Preprocess
		}
	}
	refit.Resampling = &resample.Spec{Method: resample.None}
	if s.Resampling != nil { // the roles stay, so that "." means the same columns
		refit.Resampling.Group, refit.Resampling.Column = s.Resampling.Group, s.Resampling.Column
	}
	return &refit
}
