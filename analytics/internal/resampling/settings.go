// Package resampling carries out what package resample describes: it splits rows into those that a model
// learns from and those that test it, and balances classes. Splits are row indices and know nothing of
// models.
package resampling

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
)

const adaptivePrefix = "adaptive_"

func methods() []string {
	return []string{
		resample.CV, resample.RepeatedCV, resample.Boot, resample.Boot632, resample.LGOCV, resample.LOOCV,
		resample.TimeSlice, resample.OutOfBag, resample.None, resample.ByColumn,
		adaptivePrefix + resample.CV, adaptivePrefix + resample.Boot, adaptivePrefix + resample.LGOCV,
	}
}

// settings is a spec that was checked, with its defaults filled in.
type settings struct {
	resample.Spec
	method          string // without the adaptive prefix
	number, repeats int
	adaptive        *resample.Adaptive
}

func settle(s resample.Spec) (settings, error) {
	if s.Method == "" && s.Column != "" {
		s.Method = resample.ByColumn
	}
	s.Method, s.P, s.Horizon = cmp.Or(s.Method, resample.CV), cmp.Or(s.P, 0.75), cmp.Or(s.Horizon, 1)
	if !slices.Contains(methods(), s.Method) {
		return settings{}, fault.Fieldf("resampling.method", "There is no resampling method %q.%s The methods are %s.",
			s.Method, fault.Suggest(s.Method, methods()), strings.Join(methods(), ", "))
	}
	out := settings{Spec: s, number: 25, repeats: 1}
	var adaptive bool
	if out.method, adaptive = strings.CutPrefix(s.Method, adaptivePrefix); adaptive {
		a := *cmp.Or(s.Adaptive, &resample.Adaptive{})
		out.adaptive = &resample.Adaptive{Min: cmp.Or(a.Min, 5), Alpha: cmp.Or(a.Alpha, 0.05), Method: cmp.Or(a.Method, "gls")}
	}
	if out.folded() {
		out.number = 10
	}
	out.number, out.repeats = *cmp.Or(s.Number, &out.number), *cmp.Or(s.Repeats, &out.repeats)
	return out, out.check()
}

func (s *settings) folded() bool { return s.method == resample.CV || s.method == resample.RepeatedCV }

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
		{s.repeats > 1 && s.Method != resample.RepeatedCV && s.Method != adaptivePrefix+resample.CV, "repeats", "applies only to the methods repeatedcv and adaptive_cv"},
		{s.P <= 0 || s.P >= 1, "p", "must lie between 0 and 1, such as 0.75"},
		{s.method == resample.ByColumn && s.Column == "", "column", "must name the column that holds the folds"},
		{s.method != resample.ByColumn && s.method != resample.None && s.Column != "", "column", `applies only to the method "column"`},
		{s.method == resample.TimeSlice && s.InitialWindow < 2, "initial_window", "must be 2 or more rows for timeslice"},
		{s.Horizon < 1, "horizon", "must be 1 or more"},
		{s.Skip < 0, "skip", "must be 0 or more"},
		{s.method == resample.OutOfBag && s.Group != "", "group", "cannot be kept together by oob, which draws single rows. Use cv"},
		{s.CopiesTogether && s.Group != "", "copies_together", "cannot be combined with group. Keep one"},
		{s.CopiesTogether && slices.Contains([]string{resample.OutOfBag, resample.TimeSlice, resample.ByColumn}, s.method), "copies_together", "does not apply to oob, timeslice or column. Use cv"},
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
	case resample.CV, resample.RepeatedCV:
		words = fmt.Sprintf("%d-fold cross-validation", p.number)
		if p.repeats > 1 {
			words += fmt.Sprintf(" repeated %d times", p.repeats)
		}
	case resample.ByColumn:
		words = fmt.Sprintf("cross-validation on the %d folds in %s", p.number, p.spec.Column)
	case resample.Boot:
		words = report.Count(p.number, "bootstrap sample")
	case resample.Boot632:
		words = "the .632 bootstrap with " + report.Count(p.number, "sample")
	case resample.LGOCV:
		words = report.Count(p.number, "random split") + " that train on " + report.Percent(p.spec.P) + " of the rows"
	case resample.LOOCV:
		words = "leave-one-out cross-validation"
	case resample.TimeSlice:
		words = report.Count(p.number, "time slice") + " that each predict the rows after their own"
	case resample.OutOfBag:
		words = "out-of-bag predictions"
	default:
		return "no resampling"
	}
	if p.spec.Group != "" {
		words += ", keeping each " + p.spec.Group + " together"
	} else if p.spec.CopiesTogether {
		words += ", keeping copies of a row together"
	}
	return words
}
