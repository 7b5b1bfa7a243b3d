package survival

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// Result is what a survival run found. Every interval is a 95% one.
type Result struct {
	analysis.Summary
	// Unit names the times: their column, or "days" between dates.
	Unit string `json:"unit"`
	// Event says in words what counted as the event.
	Event string `json:"event"`
	// Horizon is the time at which the verdict, the Brier score and calibration are taken.
	Horizon float64 `json:"horizon"`
	// KaplanMeier is the curve of all rows.
	KaplanMeier Curve      `json:"kaplan_meier"`
	Groups      []Grouping `json:"groups"`
	// Models is in the spec's order, and Best names the one that predicts by default.
	Models []Model `json:"models"`
	Best   string  `json:"best"`
	// Baseline scores one curve for all rows. It is nil where no rows were held out.
	Baseline *Model `json:"baseline,omitempty"`
	// Differences sets the best model's integrated Brier score against each other's and the baseline's.
	Differences []compare.Difference `json:"differences,omitempty"`
	// BrierTimes is the times of each model's BrierByTime.
	BrierTimes []report.Num `json:"brier_times,omitempty"`
	Importance []Importance `json:"importance,omitempty"`
}

// Curve is the Kaplan-Meier estimate for some rows.
type Curve struct {
	Label  string `json:"label,omitempty"`
	Rows   int    `json:"rows"`
	Events int    `json:"events"`
	// Median is undefined, as each of its limits may be, where the curve does not fall to a half.
	Median      report.Num `json:"median"`
	MedianLower report.Num `json:"median_lower"`
	MedianUpper report.Num `json:"median_upper"`
	// At has a point for each horizon, and Points draws the curve.
	At     []Point `json:"at"`
	Points []Point `json:"points"`
	// AtRisk has points at round times, the same for every curve of the run.
	AtRisk []Point `json:"at_risk"`
	// RestrictedMean is the mean time without the event, up to RestrictedTo.
	RestrictedMean Interval `json:"restricted_mean"`
	RestrictedTo   float64  `json:"restricted_to"`
}

// Point is the chance of lasting beyond a time, with log-log limits.
type Point struct {
	Time     float64    `json:"time"`
	Survival report.Num `json:"survival"`
	Lower    report.Num `json:"lower"`
	Upper    report.Num `json:"upper"`
	AtRisk   int        `json:"at_risk"`
}

// Interval is an estimate and its limits.
type Interval struct {
	Estimate report.Num `json:"estimate"`
	Lower    report.Num `json:"lower"`
	Upper    report.Num `json:"upper"`
}

// Grouping is a curve for each group of one column.
type Grouping struct {
	Column  string  `json:"column"`
	Curves  []Curve `json:"curves"`
	LogRank Test    `json:"log_rank"`
}

// Test is a chi-squared test.
type Test struct {
	Term       string     `json:"term,omitempty"`
	ChiSquared report.Num `json:"chi_squared"`
	DF         int        `json:"df"`
	P          report.Num `json:"p"`
}

// Model is one method's fit and its scores on held-out rows.
type Model struct {
	Method   string `json:"method"`
	Label    string `json:"label"`
	Settings string `json:"settings,omitempty"`
	// Metrics is the mean over the folds. Lower and Upper allow for folds sharing their training rows.
	Metrics     Metrics       `json:"metrics"`
	Lower       Metrics       `json:"lower"`
	Upper       Metrics       `json:"upper"`
	BrierByTime []report.Num  `json:"brier_by_time,omitempty"`
	Calibration []Calibration `json:"calibration,omitempty"`
	// Coefficients are log hazard ratios.
	Coefficients []Coefficient `json:"coefficients,omitempty"`
	// Proportionality tests whether each term's effect in a Cox regression is constant over time. The
	// last test, which has no term, is of all together.
	Proportionality []Test `json:"proportionality,omitempty"`
}

// Metrics scores predictions under censoring.
type Metrics struct {
	Concordance report.Num `json:"concordance"`
	// Brier is taken at the horizon, and IntegratedBrier is the mean over BrierTimes.
	Brier           report.Num `json:"brier"`
	IntegratedBrier report.Num `json:"integrated_brier"`
}

// Coefficient is one term of a regression.
type Coefficient struct {
	learn.Coefficient
	HazardRatio report.Num `json:"hazard_ratio"`
}

// Calibration is held-out rows with like predictions of lasting beyond the horizon.
type Calibration struct {
	Rows      int        `json:"rows"`
	Predicted report.Num `json:"predicted"`
	Observed  Interval   `json:"observed"`
}

// Importance is how far the best model's integrated Brier score on held-out rows rises when a term is shuffled.
type Importance struct {
	Term string `json:"term"`
	Interval
}
