package metric

import "github.com/foldwise/foldwise/analytics/report"

// Assessment is the evidence behind the metrics, sized for charts. Classes have Confusion, and
// Curves (two) or ByClass (more); numbers have Points and Residuals.
type Assessment struct {
	Confusion *Confusion `json:"confusion,omitempty"`
	Curves
	// ByClass has each class against the rest, for the first twelve.
	ByClass   []ClassCurves `json:"by_class,omitempty"`
	Points    *Points       `json:"points,omitempty"`
	Residuals *Histogram    `json:"residuals,omitempty"`
}

// Curves describes the scores of one event.
type Curves struct {
	ROC         *ROC   `json:"roc,omitempty"`
	Calibration []Bin  `json:"calibration,omitempty"`
	Gain        []Gain `json:"gain,omitempty"`
	// EventScores and OtherScores are histograms of the event's probability.
	EventScores *Histogram `json:"event_scores,omitempty"`
	OtherScores *Histogram `json:"other_scores,omitempty"`
}

// ClassCurves is one class's curves.
type ClassCurves struct {
	Class string `json:"class"`
	Curves
}

// Bin is the rows whose probability falls in one of the equal parts of the scale, by default a tenth.
type Bin struct {
	Count     int        `json:"count"`
	Predicted report.Num `json:"predicted"`
	Observed  report.Num `json:"observed"`
	// Lower and Upper are exact 95% limits for the observed share.
	Lower report.Num `json:"lower"`
	Upper report.Num `json:"upper"`
}

// Histogram is counts in equal bins, closed on the right.
type Histogram struct {
	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
	Counts []int   `json:"counts"`
}

// Points is a random sample of rows, the same for every model of a run.
type Points struct {
	Observed  []report.Num `json:"observed"`
	Predicted []report.Num `json:"predicted"`
}

// ROC is the trade between events found and false alarms.
type ROC struct {
	AUC report.Num `json:"auc"`
	// Lower and Upper are DeLong's 95% limits.
	Lower  report.Num `json:"lower"`
	Upper  report.Num `json:"upper"`
	Events int        `json:"events"`
	Others int        `json:"others"`
	// Curve has thinned thresholds, highest first. The origin is implied.
	Curve []Cut `json:"curve"`
}

// Cut is what follows from calling every score at or above a threshold an event.
type Cut struct {
	Threshold float64    `json:"threshold"`
	TP        int        `json:"tp"`
	FP        int        `json:"fp"`
	Sens      report.Num `json:"sens"`
	Spec      report.Num `json:"spec"`
	Precision report.Num `json:"precision"`
}

// Gain is the share of events found among the highest scores.
type Gain struct {
	TestedPercent int        `json:"tested_percent"`
	FoundPercent  report.Num `json:"found_percent"`
	Lift          report.Num `json:"lift"`
}
