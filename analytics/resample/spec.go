// Package resample is the part of a spec that says which rows a model learns from, and which judge it.
package resample

import "github.com/foldwise/foldwise/analytics/analysis"

// The methods, without the "adaptive_" that cv, boot and LGOCV may be given.
const (
	CV         = "cv"
	RepeatedCV = "repeatedcv"
	Boot       = "boot"
	Boot632    = "boot632"
	LGOCV      = "LGOCV"
	LOOCV      = "LOOCV"
	TimeSlice  = "timeslice"
	OutOfBag   = "oob"
	None       = "none"
	ByColumn   = "column"
)

// Spec says how rows are split.
type Spec struct {
	Method  string  `json:"method,omitempty" label:"Method" enum:"cv,repeatedcv,boot,boot632,LGOCV,LOOCV,timeslice,oob,none,column,adaptive_cv,adaptive_boot,adaptive_LGOCV" default:"cv" doc:"How rows are held out to judge a model. Cross-validation (cv) suits most tables."`
	Number  *int    `json:"number,omitempty" when:"method!=LOOCV,timeslice,oob,none,column" label:"Folds or resamples" minimum:"1" doc:"10 folds for cross-validation; 25 resamples for boot and LGOCV."`
	Repeats *int    `json:"repeats,omitempty" when:"method=repeatedcv,adaptive_cv" label:"Repeats" minimum:"1" doc:"How many times repeatedcv and adaptive_cv deal the folds. By default once."`
	P       float64 `json:"p,omitempty" when:"method=LGOCV,adaptive_LGOCV" label:"Share for training" minimum:"0" maximum:"1" doc:"The share of rows that each LGOCV split learns from. By default 0.75."`
	Column  string  `json:"column,omitempty" when:"method=column" column:"any" label:"Fold column" doc:"For the column method: the column that gives each row's fold."`
	Group   string  `json:"group,omitempty" column:"any" label:"Keep together" doc:"Rows with the same value here, such as one patient's, stay on one side of every split."`
	// CopiesTogether groups rows that match in every predictor and the outcome.
	CopiesTogether bool `json:"copies_together,omitempty" when:"method!=timeslice,oob,none,column group=" label:"Keep copies together" doc:"Rows that match in every predictor and the outcome stay on one side of every split."`

	InitialWindow int   `json:"initial_window,omitempty" when:"method=timeslice" label:"First window" minimum:"0" doc:"For timeslice: how many rows, in the file's order, the first split learns from."`
	Horizon       int   `json:"horizon,omitempty" when:"method=timeslice" label:"Horizon" minimum:"0" doc:"For timeslice: how many following rows each split predicts. By default 1."`
	FixedWindow   *bool `json:"fixed_window,omitempty" when:"method=timeslice" label:"Fixed window" default:"true" doc:"For timeslice: forget the oldest rows as the window moves, instead of growing it."`
	Skip          int   `json:"skip,omitempty" when:"method=timeslice" label:"Skip" minimum:"0" doc:"For timeslice: each split moves on by this many rows and one more."`

	Adaptive *Adaptive `json:"adaptive,omitempty" when:"method=adaptive_cv,adaptive_boot,adaptive_LGOCV" label:"Adaptive resampling" doc:"When the adaptive methods give up on a candidate."`
}

// Adaptive says when a candidate that trails the leader is dropped (Kuhn 2014).
type Adaptive struct {
	Min    int     `json:"min,omitempty" label:"Resamples before dropping" minimum:"2" doc:"Every candidate gets at least this many resamples. By default 5."`
	Alpha  float64 `json:"alpha,omitempty" label:"Test level" minimum:"0" maximum:"0.5" doc:"The level of the one-sided test against the leader. By default 0.05."`
	Method string  `json:"method,omitempty" label:"Test" enum:"gls,BT" doc:"gls compares the scores; BT (Bradley-Terry) compares wins and losses."`
}

// Holdout is rows set aside before anything is learned.
type Holdout struct {
	Fraction float64        `json:"fraction,omitempty" label:"Share to set aside" minimum:"0" maximum:"1" doc:"A random share of rows kept for one last check, such as 0.2."`
	Column   string         `json:"column,omitempty" column:"any" label:"Holdout column" doc:"Or a column that marks the rows to set aside."`
	Value    analysis.Label `json:"value,omitempty" label:"Holdout value" doc:"The value in that column that marks them, such as test."`
}
