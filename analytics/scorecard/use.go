package scorecard

import (
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// Use is the fields of a spec that say how its models will be used.
type Use struct {
	Decision         *Rule             `json:"decision,omitempty" when:"$task=binary" label:"Decision" doc:"Which rows to flag. By default those for which the event is the likelier class."`
	Calibrate        bool              `json:"calibrate,omitempty" when:"$task=binary,multiclass" label:"Calibrate the probabilities" doc:"For classes: corrects them for sampling, and recalibrates them on held-out rows where that helps."`
	CalibrationBins  int               `json:"calibration_bins,omitempty" when:"$task=binary,multiclass" label:"Calibration bins" minimum:"2" maximum:"100" doc:"For classes: how many bins of equal width the calibration chart has. By default 10."`
	OutcomeTransform string            `json:"outcome_transform,omitempty" when:"$task=regression" label:"Scale to learn on" enum:"none,log,auto" labels:"none=As it is|log=Logarithm|auto=Whichever suits" default:"none" doc:"For a number: the logarithm suits prices and other skewed amounts. Predictions and scores stay in the outcome's units."`
	Segments         []string          `json:"segments,omitempty" column:"any" label:"Segments" doc:"Columns by which to break down the scores. They need not be predictors. By default the worst segments are searched for."`
	Monotone         map[string]string `json:"monotone,omitempty" when:"$task=binary,regression" label:"Directions to keep" doc:"By column, up or down: as that number rises, a boosted model's prediction may move only that way."`
	Wording
}

// Used is a spec that embeds a [Use].
type Used interface{ Usage() *Use }

// Usage implements [Used].
func (u *Use) Usage() *Use { return u }

// Rule says which rows to flag. Costs alone choose the threshold. Beside a threshold they only price
// it, and beside a capacity they flag no more rows than are worth it.
type Rule struct {
	Costs     *Costs   `json:"costs,omitempty" label:"Costs" doc:"Flags a row when that is expected to cost less than leaving it."`
	Capacity  *float64 `json:"capacity,omitempty" label:"Capacity" minimum:"0" maximum:"1" doc:"The share of rows that can be acted on, such as 0.1."`
	Threshold *float64 `json:"threshold,omitempty" label:"Threshold" minimum:"0" maximum:"1" doc:"Flags a row from this probability up."`
}

// Costs is what each kind of mistake costs, in any one unit.
type Costs struct {
	Missed     float64 `json:"missed" label:"Cost of a missed case" minimum:"0" doc:"What is lost when an event is not flagged."`
	FalseAlarm float64 `json:"false_alarm" label:"Cost of a false alarm" minimum:"0" doc:"What is lost when a row is flagged needlessly."`
}

// PerRow is the mean cost of so many mistakes among so many rows.
func (c Costs) PerRow(missed, falseAlarms, rows int) report.Num {
	return report.Num((c.Missed*float64(missed) + c.FalseAlarm*float64(falseAlarms)) / float64(rows))
}

// Decision is a model's threshold under a rule, and what it gives on rows that did not choose it.
// The counts are 0 where no row was held out.
type Decision struct {
	Rule      Rule    `json:"rule"`
	Threshold float64 `json:"threshold"`
	TP        int     `json:"tp" doc:"Events that were flagged."`
	FP        int     `json:"fp" doc:"False alarms."`
	FN        int     `json:"fn" doc:"Events that were missed."`
	TN        int     `json:"tn" doc:"Other rows that were left alone."`
	// FlagRate is the share of rows flagged.
	FlagRate report.Num `json:"flag_rate"`
	// The costs are per row, and undefined where the rule has none.
	Cost             report.Num `json:"cost"`
	CostFlaggingNone report.Num `json:"cost_flagging_none"`
	CostFlaggingAll  report.Num `json:"cost_flagging_all"`
	// Saving is per row, against the cheaper of flagging none and flagging all, with 95% limits.
	// Under a capacity, the second is flagging that share of rows at random.
	Saving      report.Num `json:"saving"`
	SavingLower report.Num `json:"saving_lower"`
	SavingUpper report.Num `json:"saving_upper"`
}

// Rows counts the rows on which the decision was judged.
func (d *Decision) Rows() int { return d.TP + d.FP + d.FN + d.TN }

// Recalibration compares a model's probabilities before and after "calibrate", on held-out rows.
type Recalibration struct {
	// ForSampling says that balanced classes were corrected for, and Recalibrated that a
	// recalibration on held-out rows helped and is used.
	ForSampling  bool `json:"for_sampling"`
	Recalibrated bool `json:"recalibrated"`
	// Before holds the calibration bins as they were: the event's, or each class's beyond two.
	Before        [][]metric.Bin `json:"before"`
	LogLossBefore report.Num     `json:"log_loss_before"`
	LogLossAfter  report.Num     `json:"log_loss_after"`
}

// Fifth is the 90% prediction intervals of a fifth of the held-out rows, ordered by prediction.
type Fifth struct {
	Rows      int        `json:"rows"`
	From      report.Num `json:"from"`
	To        report.Num `json:"to"`
	HalfWidth report.Num `json:"half_width"` // the mean
	// Observed is the share of rows covered, with exact 95% limits.
	Observed report.Num `json:"observed"`
	Lower    report.Num `json:"lower"`
	Upper    report.Num `json:"upper"`
}

// Segment is a model's scores on the held-out rows that share a value, or a range, of one column.
type Segment struct {
	Column  string        `json:"column"`
	Level   string        `json:"level"`
	Rows    int           `json:"rows"`
	Metrics metric.Scores `json:"metrics"`
	// Lower and Upper are 95% limits for the run's metric.
	Lower report.Num `json:"lower"`
	Upper report.Num `json:"upper"`
	// Observed and Predicted are the mean outcome and prediction, or the event's share and mean
	// probability. FlagRate is the share of rows flagged, of two classes.
	Observed  report.Num `json:"observed"`
	Predicted report.Num `json:"predicted"`
	FlagRate  report.Num `json:"flag_rate"`
	// ErrorRatio is set for a segment that the search found: its mean error over that of the other rows.
	ErrorRatio report.Num `json:"error_ratio,omitempty"`
}

// Drivers summarises the contributions to a sample of a model's predictions: of the number, of the
// event's probability, or beyond two classes of the likeliest class's.
type Drivers struct {
	Rows int `json:"rows"`
	// Exact is false where the contributions were sampled.
	Exact   bool     `json:"exact"`
	Columns []Driver `json:"columns"` // largest first
	Pairs   []Pair   `json:"pairs"`   // strongest first
}

// Driver is one column's contributions.
type Driver struct {
	Column string `json:"column"`
	// Size is their mean absolute value. Low and High are their 5% and 95% quantiles.
	Size report.Num `json:"size"`
	Low  report.Num `json:"low"`
	High report.Num `json:"high"`
	// Direction is "up" or "down" for a number whose contributions rise or fall with it. Highest is the
	// level of a category that contributes most. Both are empty where there is no clear pattern.
	Direction string `json:"direction,omitempty"`
	Highest   string `json:"highest,omitempty"`
}

// Pair is two columns whose effects depend on each other.
type Pair struct {
	A string `json:"a"`
	B string `json:"b"`
	// Strength is the SD of their interaction over that of the predictions, on the scale of log odds
	// for classes and on the scale that was learned for a number.
	Strength report.Num `json:"strength"`
}
