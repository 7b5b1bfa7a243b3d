// Package ensemble answers "Find the best model for me": it cross-validates many configurations of
// many learners, corrects the winner's error for having been picked, and stacks them.
package ensemble

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// Kind describes the analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "ensemble",
		Question:  "Find the best model for me",
		Help:      "Try about a hundred models and blends of them, with an error that the search has not flattered.",
		NewSpec:   func() analysis.Spec { return &Spec{} },
		NewResult: func() analysis.Result { return &Result{} },
		LoadModel: workflow.Load,
	}
}

// Spec describes an ensemble run.
type Spec struct {
	analysis.Common
	Learners   []string              `json:"learners,omitempty" label:"Learners" doc:"Which to try, of nnet, rf, svm, gbm, knn, penreg and bart. By default all but bart."`
	Grids      map[string]learn.Grid `json:"grids,omitempty" label:"Grids" doc:"By learner, values that replace those of its default grid."`
	TimeLimit  float64               `json:"time_limit,omitempty" label:"Time limit" minimum:"0" doc:"Seconds after which the search stops and answers from what it has finished."`
	Partitions int                   `json:"partitions,omitempty" label:"Partitions" minimum:"1" doc:"How many times the rows are dealt into folds. By default once."`
	Folds      int                   `json:"folds,omitempty" label:"Folds" minimum:"2" doc:"The folds of each partition. By default 5."`
	Resampling *resample.Spec        `json:"resampling,omitempty" label:"Resampling" doc:"In place of partitions and folds: cv, repeatedcv, LOOCV or column, and any groups to keep together."`
	Holdout    *resample.Holdout     `json:"holdout,omitempty" label:"Holdout" doc:"Rows set aside before anything is learned, for one last check."`
	Task       string                `json:"task,omitempty" label:"Task" enum:"regression,classification" doc:"By default, classification for a category or a number with two values."`
	Metric     string                `json:"metric,omitempty" label:"Metric" enum:"rmse,rsq,mae,rsq_traditional,accuracy,kappa,log_loss,roc_auc,pr_auc,sens,spec,brier,f1,balanced_accuracy" doc:"What best means. By default rmse for a number, roc_auc for two classes and accuracy for more."`
	Stack      *bool                 `json:"stack,omitempty" label:"Blend the models" default:"true" doc:"Also tries a weighted average of the configurations."`
	Explain    *bool                 `json:"explain,omitempty" label:"Explain the winner" default:"true" doc:"Measures permutation importance and effect curves, which takes a few more fits."`
	scorecard.Use
}

// Result answers an ensemble run. An error is the metric where less is better, and one minus the
// metric otherwise. The board holds the winning learner and the stack; BestModel is the one
// recommended.
type Result struct {
	analysis.Summary
	scorecard.Board
	Configurations []Configuration `json:"configurations"`
	Best           Configuration   `json:"best"`
	// CorrectedError is what to expect of the winner on new rows, with 95% limits.
	CorrectedError report.Num `json:"corrected_error"`
	CorrectedLower report.Num `json:"corrected_lower"`
	CorrectedUpper report.Num `json:"corrected_upper"`
	BaselineError  report.Num `json:"baseline_error"`
	Stack          *Stack     `json:"stack,omitempty"`
	// Unfinished counts the configurations that time ran out for. A run can go on from here.
	Unfinished int `json:"unfinished"`
}

// Configuration is one learner with one setting of its parameters.
type Configuration struct {
	Learner string       `json:"learner"`
	Params  learn.Params `json:"params"`
	Error   report.Num   `json:"error"`
	// Failure says why it has no error.
	Failure string `json:"failure,omitempty"`
}

// Stack is a weighted average of configurations.
type Stack struct {
	// Error is cross-validated: each fold is predicted with weights learned from the others.
	Error       report.Num `json:"error"`
	Weights     []Weight   `json:"weights"` // largest first, summing to 1
	Recommended bool       `json:"recommended"`
}

// Weight is one configuration's share of the stack.
type Weight struct {
	Learner string       `json:"learner"`
	Params  learn.Params `json:"params"`
	Weight  float64      `json:"weight"`
}
