package dbr

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

// Result is the posterior of a discretised beta regression. Its parameters are beta[TERM],
// log_precision, left_buffer and right_buffer, then any precision[TERM], cut[LEVEL|LEVEL],
// sd[GROUPING,TERM], cor[GROUPING,TERM,TERM] and b[GROUPING,GROUP,TERM]. A buffer that was not estimated has an SD of 0
// and no diagnostics.
type Result struct {
	analysis.Summary
	mcmc.Posterior
	Prior string `json:"prior"`
	// Levels is the scale, from lowest to highest.
	Levels []Level `json:"levels"`
	Curves
	// Groupings is empty without groups. With them, the curves are those of a typical group.
	Groupings []Grouping `json:"groupings,omitempty"`
	// Quantiles has those that the spec asked for.
	Quantiles []Quantile `json:"quantiles,omitempty"`
}

// Grouping is one way of grouping the rows, with the terms that vary by it.
type Grouping struct {
	Name   string   `json:"name"`
	Groups int      `json:"groups"`
	Terms  []string `json:"terms"`
}

// Level is one possible answer, with the share of rows that gave it and that two models expect.
type Level struct {
	Label     string     `json:"label"`
	Value     float64    `json:"value"`
	Observed  report.Num `json:"observed"`
	Predicted report.Num `json:"predicted"`
	// Linear is what a linear model with normal errors expects, rounded to the nearest answer.
	Linear report.Num `json:"linear"`
}

// Curves is the effect of each predictor with the others held at a context row.
type Curves struct {
	Context map[string]string `json:"context"`
	// Bands labels the entries of [EffectPoint.Probabilities]: the levels, or runs of
	// neighbouring levels on a scale of more than 11.
	Bands   []string `json:"bands"`
	Effects []Effect `json:"effects"`
}

// Effect is the expected answer along one predictor.
type Effect struct {
	Column string `json:"column"`
	// Categorical means that the points are separate values, not a curve.
	Categorical bool          `json:"categorical"`
	Points      []EffectPoint `json:"points"`
}

// EffectPoint is the expected answer, with its 95% credible band, at one value of a predictor.
type EffectPoint struct {
	Label string `json:"label"`
	// Value is null for a category, and days since 1970 for a date.
	Value         report.Num   `json:"value"`
	Mean          report.Num   `json:"mean"`
	Lower         report.Num   `json:"lower"`
	Upper         report.Num   `json:"upper"`
	Probabilities []report.Num `json:"probabilities"`
}
