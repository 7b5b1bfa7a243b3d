package match

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/report"
)

// verdict says what was found, for whom, and what could still be wrong. Poor balance comes first.
func (f findings) verdict() string {
	found, subgroups := f.coverageFound(), ""
	if f.Effect != nil {
		found, subgroups = f.effectFound(), f.subgroupsFound()
	}
	switch {
	case f.byWeights():
		return fmt.Sprintf("%s Under the weights, the largest difference between the groups is %s standard deviations. %s", bayes.JoinNotes(found, subgroups), report.Figure(max(f.weighted.size, 0.001), 1), f.hiddenBias())
	case !f.balanced():
		how := "not quite good enough, so read this with care"
		if f.clear.size > farFromIt {
			how = "poor, so the groups cannot be fairly compared"
		}
		return fmt.Sprintf("Balance is %s: after matching, %s. %s %s %s", how, f.imbalance(), found, bayes.JoinNotes(f.whom(), subgroups), f.hiddenBias())
	case f.product != nil:
		return fmt.Sprintf("%s %s", found, bayes.JoinNotes(f.whom(), subgroups))
	case f.after.size > Balanced:
		return fmt.Sprintf("%s %s The groups are as alike as a randomised trial of this size would make them. %s", found, bayes.JoinNotes(f.whom(), subgroups), f.hiddenBias())
	}
	return fmt.Sprintf("%s %s Balance is good, with no covariate more than %g standard deviations apart. %s", found, bayes.JoinNotes(f.whom(), subgroups), Balanced, f.hiddenBias())
}

// hiddenBias says how strong an unmeasured confounder would have to be.
func (f findings) hiddenBias() string {
	if e := f.pairwise[0].Effect; e != nil && len(f.pairwise) == 1 && e.Sensitivity.EValueLimit > 1.05 {
		return fmt.Sprintf("A cause that is not in the table could leave the effect in doubt if it made both the treatment and such an outcome %s times as likely.",
			report.Figure(float64(e.Sensitivity.EValueLimit), 2))
	}
	return "Causes that are not in the table can still bias the comparison."
}

// subgroupsFound reports the column whose subgroups differ most clearly, allowing for how many were tried.
func (f findings) subgroupsFound() string {
	tests := slices.DeleteFunc(slices.Clone(f.SubgroupTests), func(t SubgroupTest) bool { return !t.P.Defined() })
	if len(tests) == 0 || len(f.pairwise) > 1 {
		return ""
	}
	clearest := slices.MinFunc(tests, func(a, b SubgroupTest) int { return cmp.Compare(a.P, b.P) })
	if float64(clearest.P)*float64(len(tests)) >= significance {
		return "The subgroups do not differ by more than chance."
	}
	own := slices.DeleteFunc(slices.Clone(f.Subgroups), func(s Subgroup) bool { return s.Column != clearest.Column || !s.Estimate.Defined() })
	slices.SortStableFunc(own, func(a, b Subgroup) int { return cmp.Compare(a.Estimate, b.Estimate) })
	low, high := own[0], own[len(own)-1]
	return fmt.Sprintf("The effect differs with %q, from %s where it is %q to %s where it is %q.", clearest.Column, f.amount(low.Estimate), low.Level, f.amount(high.Estimate), high.Level)
}

func (f findings) imbalance() string {
	if f.clear.size > Balanced {
		return fmt.Sprintf("%s differs by %s standard deviations%s, where %g is the usual limit", f.named(f.clear), aboveLimit(f.clear.size), f.versus(f.clear.control), Balanced)
	}
	return fmt.Sprintf("the variance of %s in one group is %s times that in the other%s, where %d is the usual limit",
		f.named(f.spread), report.Figure(math.Exp(f.spread.size), 3), f.versus(f.spread.control), varianceLimit)
}

// aboveLimit keeps enough digits to show that a difference is over the limit.
func aboveLimit(size float64) string {
	if size < 1.05*Balanced {
		return report.Figure(size, 3)
	}
	return report.Figure(size, 2)
}

func (f findings) whom() string {
	all, matched := f.Available.Treated, f.Distinct.Treated
	group := fmt.Sprintf("treated rows (%q is %q)", f.Treatment, f.Treated)
	if matched == all {
		return fmt.Sprintf("This applies to rows like the %s %s, all of which found a match.", report.Integer(all), group)
	}
	unlike := ""
	if f.questionChanged() {
		unlike = ", which differ in " + f.named(f.shift)
	}
	return fmt.Sprintf("This applies to the %s of %s %s that found a match, and not to the %s that found none%s.",
		report.Integer(matched), report.Integer(all), group, report.Integer(all-matched), unlike)
}

func (f findings) coverageFound() string {
	return fmt.Sprintf("The match uses %s of the rows, and %s drawn like it %s.",
		report.Percent(float64(f.Coverage.Original)), report.Count(f.Samples, "sample"), report.Percent(float64(f.Coverage.Augmented)))
}

func (f findings) effectFound() string {
	subject := fmt.Sprintf("%q averages", f.Outcome)
	if f.Positive != "" {
		subject = fmt.Sprintf("the share with %q equal to %q is", f.Outcome, f.Positive)
	}
	among, controls := "Among treated rows", "among matched "
	switch estimand(f.Effect.Estimand) {
	case onAll:
		among, controls = fmt.Sprintf("Over all rows, with %q as %q", f.Treatment, f.Treated), "with it as "
	case onOverlap:
		among, controls = fmt.Sprintf("Over the rows that could have gone either way, with %q as %q", f.Treatment, f.Treated), "with it as "
	}
	if len(f.pairwise) > 1 {
		var each []string
		for _, c := range f.pairwise {
			each = append(each, f.contrasted(c.Effect.headline(), controls+quoted(c.Control)))
		}
		return fmt.Sprintf("%s, %s %s.", among, subject, strings.Join(each, "; "))
	}
	control := "controls"
	if f.byWeights() {
		control = quoted(f.Control)
	}
	return fmt.Sprintf("%s, %s %s; before any adjustment it was %s.", among, subject, f.contrasted(f.Effect.headline(), controls+control), f.apartBy(f.Effect.Unadjusted))
}

func (f findings) contrasted(i Interval, controls string) string {
	way := f.apartBy(i.Estimate) + " than"
	if i.Estimate == 0 {
		way = "the same as"
	}
	text := fmt.Sprintf("%s %s (95%% interval %s)", way, controls, f.reach(i))
	if i.Lower <= 0 && i.Upper >= 0 && i.Estimate != 0 {
		text += ", which could be chance"
	}
	return text
}

// apartBy gives a difference's direction in a word, and not by a sign.
func (f findings) apartBy(x report.Num) string {
	switch {
	case x < 0:
		return f.amount(-x) + " lower"
	case x > 0:
		return f.amount(x) + " higher"
	}
	return "the same"
}

// reach is [findings.limits] in the words of [findings.apartBy].
func (f findings) reach(i Interval) string {
	switch {
	case i.Upper < 0:
		return f.number(-i.Upper) + " to " + f.number(-i.Lower) + " lower"
	case i.Lower > 0:
		return f.limits(i) + " higher"
	case i.Lower < 0 && i.Upper > 0:
		return f.number(-i.Lower) + " lower to " + f.number(i.Upper) + " higher"
	}
	return f.limits(i)
}

func (f findings) limits(i Interval) string {
	if !i.Lower.Defined() {
		return "unknown"
	}
	return f.number(i.Lower) + " to " + f.number(i.Upper)
}

// number writes an effect, in percentage points for a yes/no outcome.
func (f findings) number(x report.Num) string {
	if f.Positive != "" {
		return strings.Replace(fmt.Sprintf("%.1f", 100*float64(x)), "-0.0", "0.0", 1)
	}
	return report.Figure(float64(x), 3)
}

func (f findings) amount(x report.Num) string {
	if f.Positive != "" {
		return f.number(x) + " points"
	}
	return f.number(x)
}

// estimate is nil without an outcome.
func (f findings) estimate() *analysis.Estimate {
	first := f.pairwise[0]
	if first.Effect == nil {
		return nil
	}
	outcome, e := f.Outcome, first.Effect.headline()
	if f.Positive != "" {
		outcome += " = " + f.Positive
	}
	label := fmt.Sprintf("Effect of %s = %s on %s%s", f.Treatment, f.Treated, outcome, f.versus(first.Control))
	return &analysis.Estimate{Label: label, Value: e.Estimate, Lower: e.Lower, Upper: e.Upper}
}

func (f findings) headline() []analysis.Figure {
	var figures []analysis.Figure
	if e := f.Estimate; e != nil {
		figures = append(figures, analysis.Figure{Label: e.Label, Value: e.Value, Text: f.amount(e.Value), Detail: "95% interval " + f.limits(Interval{e.Value, e.Lower, e.Upper})})
	}
	rows := analysis.Figure{Label: "Treated rows matched", Value: report.Num(f.Distinct.Treated), Text: report.Integer(f.Distinct.Treated), Detail: "of " + report.Integer(f.Available.Treated)}
	balance, before := f.after, "%.3f before matching"
	if f.byWeights() {
		size := f.Effect.Weighted.Effective.Treated + f.Effect.Weighted.Effective.Control
		rows = analysis.Figure{Label: "Effective rows", Value: size, Text: report.Integer(int(size)), Detail: "of " + report.Integer(f.Rows)}
		balance, before = f.weighted, "%.3f before weighting"
	}
	figures = append(figures, rows, analysis.Figure{
		Label: "Largest standardised difference", Value: report.Num(balance.size), Text: fmt.Sprintf("%.3f", balance.size), Detail: fmt.Sprintf(before, f.before.size),
	})
	if f.byWeights() {
		return figures
	}
	return append(figures, analysis.Figure{
		Label: "Rows used by the samples", Value: f.Coverage.Augmented, Text: report.Percent(float64(f.Coverage.Augmented)),
		Detail: "the match uses " + report.Percent(float64(f.Coverage.Original)),
	})
}
