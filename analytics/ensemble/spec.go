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
		Help:      "Try many models and blends of them in the time that you allow, with an error that the search has not flattered.",
		NewSpec:   func() analysis.Spec { return &Spec{} },
		NewResult: func() analysis.Result { return &Result{} },
		LoadModel: workflow.Load,
	}
}

// Spec describes an ensemble run.
type Spec struct {
	analysis.Common
	Search     string                `json:"search,omitempty" label:"Search" enum:"auto,grid" labels:"auto=Automatic|grid=A fixed grid" default:"grid" doc:"The automatic search picks learners and settings to suit the table and the time. The grid tries 16 settings of each learner."`
	Learners   []string              `json:"learners,omitempty" label:"Learners" when:"search!=auto" doc:"Which the grid tries, of nnet, rf, svm, gbm, knn, penreg and bart. By default all but bart."`
	Grids      map[string]learn.Grid `json:"grids,omitempty" label:"Grids" when:"search!=auto" doc:"By learner, values that replace those of its default grid."`
	TimeLimit  float64               `json:"time_limit,omitempty" label:"Time limit" minimum:"0" doc:"Seconds for the whole automatic search, by default 60. The grid stops trying settings after this long, and then makes its last fits."`
	Partitions int                   `json:"partitions,omitempty" label:"Partitions" minimum:"1" doc:"How many times the rows are dealt into folds. By default once."`
	Folds      int                   `json:"folds,omitempty" label:"Folds" minimum:"2" doc:"The folds of each partition. By default 5 for the grid, and from 3 to 10 for the automatic search."`
	Resampling *resample.Spec        `json:"resampling,omitempty" label:"Resampling" doc:"In place of partitions and folds: cv, repeatedcv, LOOCV or column, and any groups to keep together."`
	Holdout    *resample.Holdout     `json:"holdout,omitempty" label:"Holdout" doc:"Rows set aside before anything is learned, for one last check."`
	Task       string                `json:"task,omitempty" label:"Task" enum:"regression,classification" doc:"By default, classification for a category or a number with two values."`
	Metric     string                `json:"metric,omitempty" label:"Metric" enum:"rmse,rsq,mae,rsq_traditional,accuracy,kappa,log_loss,roc_auc,pr_auc,sens,spec,brier,f1,balanced_accuracy" doc:"What best means. By default rmse for a number, roc_auc for two classes and accuracy for more."`
	Stack      *bool                 `json:"stack,omitempty" label:"Blend the models" default:"true" doc:"Also tries a weighted average of the configurations."`
	Explain    *bool                 `json:"explain,omitempty" label:"Explain the winner" default:"true" doc:"Measures permutation importance and effect curves, which takes a few more fits."`
	Replay     []Setting             `json:"replay,omitempty" label:"Settings to repeat" when:"search=auto" doc:"Fits exactly these, in place of a search and without a time limit. A result's replay repeats its run."`
	scorecard.Use
}

// Setting is one learner of the automatic search, with all its parameters.
type Setting struct {
	Learner string       `json:"learner" label:"Learner" doc:"A method that the automatic search uses."`
	Params  learn.Params `json:"params" label:"Parameters" doc:"Its parameters, with the steps at which it stopped."`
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
	// Timeline has each fall in an automatic search's least error. Its seconds differ from run to run.
	Timeline []analysis.Milestone `json:"timeline,omitempty"`
	// Replay is what an automatic search fitted. As a spec's replay, it gives the same models again.
	Replay []Setting `json:"replay,omitempty"`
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
