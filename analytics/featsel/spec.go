// Package featsel answers "Which columns matter?". The whole search for columns runs inside each
// outer resample, so that the score reported is not flattered by it.
package featsel

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/prep"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/train"
)

// Kind describes the analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "select",
		Question:  "Which columns matter?",
		Help:      "Find the few columns that predict as well as all of them, and see how stable the choice is.",
		NewSpec:   func() analysis.Spec { return &Spec{} },
		NewResult: func() analysis.Result { return &Result{} },
		LoadModel: workflow.Load,
	}
}

// Spec describes a select run.
type Spec struct {
	analysis.Common
	Model      *train.ModelSpec `json:"model,omitempty" label:"Model" doc:"The method that judges each set of columns. By default a random forest for rfe and boruta, and a linear model for the other searches."`
	Search     *Search          `json:"search,omitempty" label:"Search" doc:"How sets of columns are proposed."`
	Task       string           `json:"task,omitempty" label:"Task" enum:"regression,classification" doc:"By default, classification for a category or a number with two values."`
	Resampling *resample.Spec   `json:"resampling,omitempty" label:"Resampling" doc:"The outer resamples. The search is repeated inside each."`
	Preprocess []prep.Step      `json:"preprocess,omitzero" label:"Preprocessing" doc:"Steps learned inside each split. By default the method gets what it needs."`
	Metric     string           `json:"metric,omitempty" label:"Metric" enum:"rmse,rsq,mae,rsq_traditional,accuracy,kappa,log_loss,roc_auc,pr_auc,sens,spec,brier,f1,balanced_accuracy" doc:"What best means. By default rmse for a number, roc_auc for two classes and accuracy for more."`
}

// The searches.
const (
	byElimination = "rfe"
	byFilter      = "filter"
	byGenetics    = "genetic"
	byAnnealing   = "annealing"
	byBoruta      = "boruta"
)

// Search says how sets of columns are proposed.
type Search struct {
	Method string `json:"method,omitempty" label:"Method" enum:"rfe,filter,genetic,annealing,boruta" default:"rfe" doc:"Drop the least important columns in turn (rfe), test each alone (filter), search among sets (genetic, annealing), or keep all that beat shuffled copies (boruta)."`

	Sizes     []int   `json:"sizes,omitempty" when:"method=,rfe" label:"Subset sizes" doc:"For rfe: the numbers of columns to try. The whole set is always tried."`
	Rerank    bool    `json:"rerank,omitempty" when:"method=,rfe" label:"Rank again at each size" doc:"For rfe: measure importance afresh after each drop."`
	Selection string  `json:"selection,omitempty" when:"method!=filter,boruta take=" label:"Choice of size" enum:"best,oneSE,tolerance" doc:"Take the best size or iteration, or the first within one standard error or a tolerance of it. By default the best, but oneSE for rfe without sizes."`
	Tolerance float64 `json:"tolerance,omitempty" when:"selection=tolerance" label:"Tolerance" minimum:"0" maximum:"100" doc:"The percentage of the best score that may be given up. By default 1.5."`
	Take      int     `json:"take,omitempty" when:"method!=filter,boruta" label:"Size or iteration to take" minimum:"1" doc:"Take this size of rfe, or this iteration of genetic or annealing, whatever its score."`

	Threshold    float64 `json:"threshold,omitempty" when:"method=filter" label:"P-value threshold" minimum:"0" maximum:"1" doc:"For filter: keep a column whose p-value is at most this. By default 0.05."`
	Correction   string  `json:"correction,omitempty" when:"method=filter" label:"Correction for many tests" enum:"none,bonferroni,fdr" doc:"For filter: bonferroni guards against any false find, and fdr limits their share. By default none."`
	Multivariate bool    `json:"multivariate,omitempty" when:"method=filter" label:"Test the columns together" doc:"For filter: test what each column adds to all the others in a linear model."`

	Iterations int `json:"iterations,omitempty" when:"method=genetic,annealing,boruta" label:"Iterations" minimum:"1" doc:"Generations of genetic (10 by default), steps of annealing (100), or the most rounds of boruta (100)."`
	InnerFolds int `json:"inner_folds,omitempty" label:"Inner folds" minimum:"2" doc:"The cross-validation that ranks columns for rfe, guides genetic and annealing, or tunes a model that has a grid. By default 5."`

	Population        int      `json:"population,omitempty" when:"method=genetic" label:"Population" minimum:"2" doc:"For genetic: sets of columns in each generation. By default 50."`
	Crossover         *float64 `json:"crossover,omitempty" when:"method=genetic" label:"Chance of crossover" minimum:"0" maximum:"1" doc:"For genetic: the chance that two parents swap columns. By default 0.8."`
	Mutation          *float64 `json:"mutation,omitempty" when:"method=genetic" label:"Chance of mutation" minimum:"0" maximum:"1" doc:"For genetic: the chance that a child gains or loses one column. By default 0.1."`
	Elite             int      `json:"elite,omitempty" when:"method=genetic" label:"Elite" minimum:"0" doc:"For genetic: how many of the best sets pass on unchanged. By default none."`
	Parents           string   `json:"parents,omitempty" when:"method=genetic" label:"Choice of parents" enum:"rank,roulette,tournament" doc:"For genetic: by linear rank (the default), in proportion to fitness, or the best of three."`
	CrossoverOperator string   `json:"crossover_operator,omitempty" when:"method=genetic" label:"Kind of crossover" enum:"single_point,uniform" doc:"For genetic: swap all columns past one point (the default), or each by chance."`

	Improve int `json:"improve,omitempty" when:"method=annealing" label:"Restart after" minimum:"1" doc:"For annealing: go back to the best set after this many steps without gain. By default never."`
}

func (s Search) hasOneAnswer() bool { return s.Method == byFilter || s.Method == byBoruta }

// settle checks a search and fills in its defaults.
func (s Search) settle() (Search, error) {
	s.Method, s.Threshold, s.Correction = cmp.Or(s.Method, byElimination), cmp.Or(s.Threshold, 0.05), cmp.Or(s.Correction, "none")
	s.InnerFolds, s.Population = cmp.Or(s.InnerFolds, 5), cmp.Or(s.Population, 50)
	s.Crossover, s.Mutation = cmp.Or(s.Crossover, new(0.8)), cmp.Or(s.Mutation, new(0.1))
	s.Parents, s.CrossoverOperator = cmp.Or(s.Parents, "rank"), cmp.Or(s.CrossoverOperator, "single_point")
	if s.Method == byGenetics {
		s.Iterations = cmp.Or(s.Iterations, 10)
	}
	s.Iterations = cmp.Or(s.Iterations, 100)
	if s.Method == byElimination && len(s.Sizes) == 0 { // the best of many sizes keeps idle columns by luck
		s.Selection = cmp.Or(s.Selection, "oneSE")
	}

	for _, choice := range []struct{ field, value, allowed string }{
		{"method", s.Method, "rfe, filter, genetic, annealing, boruta"},
		{"correction", s.Correction, "none, bonferroni, fdr"},
		{"parents", s.Parents, "rank, roulette, tournament"},
		{"crossover_operator", s.CrossoverOperator, "single_point, uniform"},
	} {
		if !slices.Contains(strings.Split(choice.allowed, ", "), choice.value) {
			return s, fault.Fieldf("search."+choice.field, "The search's %s must be one of %s, not %q.", choice.field, choice.allowed, choice.value)
		}
	}
	for _, rule := range []struct {
		broken        bool
		field, remedy string
	}{
		{len(s.Sizes) > 0 && slices.Min(s.Sizes) < 1, "sizes", "1 or more"},
		{s.Threshold < 0 || s.Threshold > 1, "threshold", "a p-value, from 0 to 1"},
		{s.Iterations < 1, "iterations", "1 or more"},
		{s.Take < 0 || s.Method != byElimination && s.Take > s.Iterations, "take", "1 or more, and no more than the iterations"},
		{s.Take > 0 && s.hasOneAnswer(), "take", "left out for the filter and for boruta, which have one answer"},
		{s.Method == byBoruta && (s.Iterations < fewestRounds || s.Iterations > mostRounds), "iterations", fmt.Sprintf("from %d to %d for boruta", fewestRounds, mostRounds)},
		{s.InnerFolds < 2, "inner_folds", "2 or more"},
		{s.Population < 2, "population", "2 or more"},
		{*s.Crossover < 0 || *s.Crossover > 1, "crossover", "a chance, from 0 to 1"},
		{*s.Mutation < 0 || *s.Mutation > 1, "mutation", "a chance, from 0 to 1"},
		{s.Elite < 0 || s.Elite >= s.Population, "elite", "0 or more, and less than the population"},
		{s.Improve < 0, "improve", "1 or more"},
	} {
		if rule.broken {
			return s, fault.Fieldf("search."+rule.field, "The search's %s must be %s.", rule.field, rule.remedy)
		}
	}
	return s, nil
}

// Result answers a select run. Its board compares the model named "selected", whose scores take
// in the whole search, with the same method on "all" columns.
type Result struct {
	analysis.Summary
	scorecard.Board
	Search   string   `json:"search"`
	Selected []string `json:"selected"`
	// Metrics is from the outer resamples.
	Metrics   metric.Scores `json:"metrics"`
	Profile   []Step        `json:"profile"`
	Frequency []Frequency   `json:"frequency"`
	// Stability is the mean overlap (Jaccard's index) between the choices made on two disjoint halves of the rows.
	Stability report.Num `json:"stability"`
	// SearchImportance is given by the genetic search and by annealing.
	SearchImportance []SearchImportance `json:"search_importance,omitempty"`
	// TrainSpec is a train run on the selected columns.
	TrainSpec json.RawMessage `json:"train_spec,omitempty"`
}

// Step is one subset size, or one iteration.
type Step struct {
	// Size is the number of columns, as a mean over the outer resamples.
	Size      float64       `json:"size"`
	Iteration int           `json:"iteration,omitempty"`
	Metrics   metric.Scores `json:"metrics"`
	SD        metric.Scores `json:"sd"`
	// Inner is the score that guided the search. Its lead over Metrics is the search's optimism.
	Inner  report.Num `json:"inner"`
	Chosen bool       `json:"chosen,omitempty"`
}

// SearchImportance is how much better the sets that a search tried did with a column than without it.
type SearchImportance struct {
	Column string `json:"column"`
	// T is Welch's statistic, as a mean over the outer resamples. It ranks, and is not a test.
	T report.Num `json:"t"`
}

// Frequency is how often a column was chosen. Columns that never were are left out.
type Frequency struct {
	Column   string  `json:"column"`
	Share    float64 `json:"share"` // of the searches of half the rows
	Selected bool    `json:"selected"`
}
