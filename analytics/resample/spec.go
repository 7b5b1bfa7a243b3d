// Package resample splits rows into those that a model learns from and those that judge it.
// Splits are row indices and know nothing of models.
package resample

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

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

const adaptivePrefix = "adaptive_"

// Spec says how rows are split.
type Spec struct {
	Method  string  `json:"method,omitempty" label:"Method" enum:"cv,repeatedcv,boot,boot632,LGOCV,LOOCV,timeslice,oob,none,column,adaptive_cv,adaptive_boot,adaptive_LGOCV" default:"cv" doc:"How rows are held out to judge a model. Cross-validation (cv) suits most tables."`
	Number  *int    `json:"number,omitempty" label:"Folds or resamples" minimum:"1" doc:"10 folds for cross-validation; 25 resamples for boot and LGOCV."`
	Repeats *int    `json:"repeats,omitempty" label:"Repeats" minimum:"1" doc:"How many times repeatedcv and adaptive_cv deal the folds. By default once."`
	P       float64 `json:"p,omitempty" label:"Share for training" minimum:"0" maximum:"1" doc:"The share of rows that each LGOCV split learns from. By default 0.75."`
	Column  string  `json:"column,omitempty" column:"any" label:"Fold column" doc:"For the column method: the column that gives each row's fold."`
	Group   string  `json:"group,omitempty" column:"any" label:"Keep together" doc:"Rows with the same value here, such as one patient's, stay on one side of every split."`

	InitialWindow int   `json:"initial_window,omitempty" label:"First window" minimum:"0" doc:"For timeslice: how many rows, in the file's order, the first split learns from."`
	Horizon       int   `json:"horizon,omitempty" label:"Horizon" minimum:"0" doc:"For timeslice: how many following rows each split predicts. By default 1."`
	FixedWindow   *bool `json:"fixed_window,omitempty" label:"Fixed window" default:"true" doc:"For timeslice: forget the oldest rows as the window moves, instead of growing it."`
	Skip          int   `json:"skip,omitempty" label:"Skip" minimum:"0" doc:"For timeslice: each split moves on by this many rows and one more."`

	Adaptive *Adaptive `json:"adaptive,omitempty" label:"Adaptive resampling" doc:"When the adaptive methods give up on a candidate."`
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

func methods() []string {
	return []string{
		CV, RepeatedCV, Boot, Boot632, LGOCV, LOOCV, TimeSlice, OutOfBag, None, ByColumn,
		adaptivePrefix + CV, adaptivePrefix + Boot, adaptivePrefix + LGOCV,
	}
}

// settings is a spec that was checked, with its defaults filled in.
type settings struct {
	Spec
	method          string // without the adaptive prefix
	number, repeats int
	adaptive        *Adaptive
}

func (s Spec) settle() (settings, error) {
	if s.Method == "" && s.Column != "" {
		s.Method = ByColumn
	}
	s.Method, s.P, s.Horizon = cmp.Or(s.Method, CV), cmp.Or(s.P, 0.75), cmp.Or(s.Horizon, 1)
	if !slices.Contains(methods(), s.Method) {
		return settings{}, fault.Fieldf("resampling.method", "There is no resampling method %q.%s The methods are %s.",
			s.Method, fault.Suggest(s.Method, methods()), strings.Join(methods(), ", "))
	}
	out := settings{Spec: s, number: 25, repeats: 1}
	var adaptive bool
	if out.method, adaptive = strings.CutPrefix(s.Method, adaptivePrefix); adaptive {
		a := *cmp.Or(s.Adaptive, &Adaptive{})
		out.adaptive = &Adaptive{Min: cmp.Or(a.Min, 5), Alpha: cmp.Or(a.Alpha, 0.05), Method: cmp.Or(a.Method, "gls")}
	}
	if out.folded() {
		out.number = 10
	}
	out.number, out.repeats = *cmp.Or(s.Number, &out.number), *cmp.Or(s.Repeats, &out.repeats)
	return out, out.check()
}

func (s *settings) folded() bool { return s.method == CV || s.method == RepeatedCV }

func (s *settings) check() error {
	const most = 1_000_000
	a := s.adaptive
	for _, rule := range []struct {
		broken        bool
		field, remedy string
	}{
		{s.folded() && s.number < 2, "number", "must be 2 or more folds"},
		{s.number < 1 || s.number > most, "number", "must be from 1 to 1,000,000"},
		{s.repeats < 1 || s.repeats > most, "repeats", "must be from 1 to 1,000,000"},
		{s.repeats > 1 && s.Method != RepeatedCV && s.Method != adaptivePrefix+CV, "repeats", "applies only to the methods repeatedcv and adaptive_cv"},
		{s.P <= 0 || s.P >= 1, "p", "must lie between 0 and 1, such as 0.75"},
		{s.method == ByColumn && s.Column == "", "column", "must name the column that holds the folds"},
		{s.method != ByColumn && s.method != None && s.Column != "", "column", `applies only to the method "column"`},
		{s.method == TimeSlice && s.InitialWindow < 2, "initial_window", "must be 2 or more rows for timeslice"},
		{s.Horizon < 1, "horizon", "must be 1 or more"},
		{s.Skip < 0, "skip", "must be 0 or more"},
		{s.method == OutOfBag && s.Group != "", "group", "cannot be kept together by oob, which draws single rows. Use cv"},
		{a != nil && a.Min < 2, "adaptive.min", "must be 2 or more"},
		{a != nil && (a.Alpha <= 0 || a.Alpha > 0.5), "adaptive.alpha", "must be above 0 and at most 0.5"},
		{a != nil && a.Method != "gls" && a.Method != "BT", "adaptive.method", "must be gls or BT"},
	} {
		if rule.broken {
			return fault.Fieldf("resampling."+rule.field, "The resampling's %q %s.", rule.field, rule.remedy)
		}
	}
	return nil
}

// String names the method in words, to follow "judged by".
func (p *Plan) String() string {
	var words string
	switch p.method {
	case CV, RepeatedCV:
		words = fmt.Sprintf("%d-fold cross-validation", p.number)
		if p.repeats > 1 {
			words += fmt.Sprintf(" repeated %d times", p.repeats)
		}
	case ByColumn:
		words = fmt.Sprintf("cross-validation on the %d folds in %s", p.number, p.spec.Column)
	case Boot:
		words = report.Count(p.number, "bootstrap sample")
	case Boot632:
		words = "the .632 bootstrap with " + report.Count(p.number, "sample")
	case LGOCV:
		words = report.Count(p.number, "random split") + " that train on " + report.Percent(p.spec.P) + " of the rows"
	case LOOCV:
		words = "leave-one-out cross-validation"
	case TimeSlice:
		words = report.Count(p.number, "time slice") + " that each predict the rows after their own"
	case OutOfBag:
		words = "out-of-bag predictions"
	default:
		return "no resampling"
	}
	if p.spec.Group != "" {
		words += ", keeping each " + p.spec.Group + " together"
	}
	return words
}
