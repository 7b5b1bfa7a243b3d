package scorecard

import (
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// Use is the fields of a spec that say how its models will be used.
type Use struct {
	Decision         *Rule    `json:"decision,omitempty" when:"$task=binary" label:"Decision" doc:"Which rows to flag. By default those for which the event is the likelier class."`
	Calibrate        bool     `json:"calibrate,omitempty" when:"$task=binary,multiclass" label:"Calibrate the probabilities" doc:"Corrects them for sampling, and recalibrates them on held-out rows where that helps."`
	OutcomeTransform string   `json:"outcome_transform,omitempty" when:"$task=regression" label:"Scale to learn on" enum:"none,log,auto" labels:"none=As it is|log=Logarithm|auto=Whichever suits" default:"none" doc:"The logarithm suits prices and other skewed amounts. Predictions and scores stay in the outcome's units."`
	Segments         []string `json:"segments,omitempty" column:"any" label:"Segments" doc:"Columns by which to break down the scores. They need not be predictors. By default the worst segments are searched for."`
	Wording
}

// Wording names what the rows and the event are, for verdicts and reports.
type Wording struct {
	RowName   string `json:"row_name,omitempty" label:"A row is a" doc:"A noun such as customer or loan, for the verdict and the report."`
	EventName string `json:"event_name,omitempty" when:"$task=binary" label:"The event in words" doc:"What follows that noun, such as: who left, or that defaulted."`
}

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
