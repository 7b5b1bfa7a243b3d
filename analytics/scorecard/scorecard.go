// Package scorecard is the part of a result that describes predictive models. The analyses that
// fit them embed a [Board], so one set of charts and one comparison serve them all.
package scorecard

import (
	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// The tasks.
const (
	Regression     = "regression"
	Classification = "classification"
)

// Scored is a result that embeds a [Board].
type Scored interface{ Scoreboard() *Board }

// Board is models that were judged on the same rows and splits.
type Board struct {
	Task     string   `json:"task"`
	Classes  []string `json:"classes,omitempty"`
	Positive string   `json:"positive,omitempty"`
	Metric   string   `json:"metric"`
	// BestModel has the best mean score and is the one that predicts. That does not make it the
	// winner: see Differences.
	BestModel string  `json:"best_model"`
	Models    []Model `json:"models"`
	// Baseline ignores every predictor. It is there whether or not it is among Models.
	Baseline    *Model               `json:"baseline,omitempty"`
	Differences []compare.Difference `json:"differences"`
	Likeness    *compare.Likeness    `json:"likeness,omitempty"`
	Splits      Splits               `json:"splits"`
	// OutcomeTransform is "log" where the models learned the logarithm of the outcome.
	OutcomeTransform string `json:"outcome_transform,omitempty"`
	// Decision is that of the model that predicts, if the spec has a rule.
	Decision *Decision `json:"decision,omitempty"`
	Wording
}

// Scoreboard implements [Scored].
func (b *Board) Scoreboard() *Board { return b }

// Model finds a model by name, or gives nil.
func (b *Board) Model(name string) *Model {
	for i := range b.Models {
		if b.Models[i].Name == name {
			return &b.Models[i]
		}
	}
	return nil
}

// Splits describes how the rows were split.
type Splits struct {
	Description string `json:"description"`
	Count       int    `json:"count"`
	// TestShare is the mean of a split's held-out rows over its training rows.
	TestShare   float64 `json:"test_share"`
	HoldoutRows int     `json:"holdout_rows"`
	// OutcomeKey is equal for runs with the same outcome on the same rows. Key is equal where the
	// splits are the same too, and only such runs may be paired.
	OutcomeKey string `json:"outcome_key"`
	Key        string `json:"key"`
}

// Model is one tuned model.
type Model struct {
	Name   string `json:"name"`
	Label  string `json:"label"` // for people, and distinct within a run
	Method string `json:"method"`
	// Error says why no candidate could be fitted. Little else is set then.
	Error  string       `json:"error,omitempty"`
	Params learn.Params `json:"params"`
	// ParamsInWords is the tuned parameters for people.
	ParamsInWords string `json:"params_in_words,omitempty"`

	Metrics metric.Scores `json:"metrics"`
	// Lower and Upper are 95% limits for the run's metric, from the pooled held-out rows.
	Lower       report.Num              `json:"lower"`
	Upper       report.Num              `json:"upper"`
	TestMetrics metric.Scores           `json:"test_metrics,omitempty"`
	Resamples   map[string][]report.Num `json:"resamples"`
	Candidates  []Candidate             `json:"candidates"`
	// Seconds is the time of the last fit, on all rows, and TuningSeconds that of all the others.
	Seconds       float64 `json:"seconds"`
	TuningSeconds float64 `json:"tuning_seconds"`

	// JudgedOn says which rows the assessment describes: "holdout", or "resamples", where each
	// row counts the first time that it is held out. It is empty where none were held out.
	JudgedOn string `json:"judged_on,omitempty"`
	metric.Assessment
	// ResampledConfusion is the percentage of all held-out predictions in each cell, laid out as
	// the confusion table is.
	ResampledConfusion [][]float64 `json:"resampled_confusion,omitempty"`
	Coverage           []Coverage  `json:"coverage,omitempty"`
	// IntervalsAdapt says that the width of a prediction interval differs from row to row.
	IntervalsAdapt bool           `json:"intervals_adapt,omitempty"`
	Fifths         []Fifth        `json:"fifths,omitempty"`
	Recalibration  *Recalibration `json:"recalibration,omitempty"`
	Decision       *Decision      `json:"decision,omitempty"`
	// Segments are those that the spec names, or else the worst of the SegmentsSearched that were tested.
	Segments         []Segment `json:"segments,omitempty"`
	SegmentsSearched int       `json:"segments_searched,omitempty"`

	Coefficients []learn.Coefficient `json:"coefficients,omitempty"`
	Tree         *learn.TreeNode     `json:"tree,omitempty"`
	Rules        *learn.RuleSet      `json:"rules,omitempty"`
	Terms        []learn.Term        `json:"terms,omitempty"`
	// ImportanceFrom is "model", or "filter" for a method with no measure of its own.
	ImportanceFrom string       `json:"importance_from,omitempty"`
	Importance     []Importance `json:"importance,omitempty"`
	Effects        []Effect     `json:"effects,omitempty"`
	// Drivers is set for the model that predicts.
	Drivers *Drivers `json:"drivers,omitempty"`
	// Words has the telling words of each column of free text.
	Words []TellingWords `json:"words,omitempty"`
	// Uses lists the columns that the model really uses.
	Uses []string `json:"uses,omitempty"`
}

// Candidate is one setting of a model's parameters. Candidates are listed simplest first.
type Candidate struct {
	Params  learn.Params  `json:"params"`
	Metrics metric.Scores `json:"metrics"`
	SD      metric.Scores `json:"sd"`
	// Resamples is how many it was scored on: fewer than all if adaptive resampling dropped it.
	Resamples int    `json:"resamples"`
	Chosen    bool   `json:"chosen,omitempty"`
	Error     string `json:"error,omitempty"`
}

// Coverage is how often an interval held the outcome, on rows that did not set its width.
type Coverage struct {
	Nominal  float64    `json:"nominal"`
	Observed report.Num `json:"observed"`
	// HalfWidth is half the width of an interval, or its mean where widths differ from row to row.
	HalfWidth report.Num `json:"half_width"`
}

// Importance is how much one column, or one term made from columns, matters. The list is ranked.
type Importance struct {
	Term string `json:"term"`
	// Derived marks a dummy, an interaction or a component. Only columns are shuffled, and a
	// column's Model is the largest of its terms'.
	Derived bool `json:"derived,omitempty"`
	// Model runs from 0 for the least to 100 for the most.
	Model report.Num `json:"model"`
	// Permutation is how much worse the run's metric is on held-out rows when the column is
	// shuffled, and PermutationSD its spread over splits or shuffles.
	Permutation   report.Num `json:"permutation"`
	PermutationSD report.Num `json:"permutation_sd"`
	// ByClass is set beyond two classes, in their order: how much of each one's area under the ROC
	// curve, against the rest, is lost by the same shuffles.
	ByClass []report.Num `json:"by_class,omitempty"`
}

// Effect is the mean prediction as one column varies and the others stay as they are in a sample
// of rows: Friedman's (2001) partial dependence.
type Effect struct {
	Column string `json:"column"`
	// Values is set for a number, and Labels for a category or a date.
	Values []float64     `json:"values,omitempty"`
	Labels []string      `json:"labels,omitempty"`
	Curves []EffectCurve `json:"curves"`
}

// EffectCurve is the prediction, or one class's probability, at each value of an effect.
type EffectCurve struct {
	Class string       `json:"class,omitempty"`
	Mean  []report.Num `json:"mean"`
	// Lower and Upper are the quartiles over rows. They show how rows differ, not uncertainty.
	Lower []report.Num `json:"lower"`
	Upper []report.Num `json:"upper"`
}
