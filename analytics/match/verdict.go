package match

import (
	"fmt"
	"math"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

// verdict says what was found, for whom, and what could still be wrong. Poor balance comes first.
func (f findings) verdict() string {
	const hidden = "columns that are not in the table can still bias the comparison."
	found := f.coverageFound()
	if f.Effect != nil {
		found = f.effectFound()
	}
	switch biased := f.biased(); {
	case !f.balanced():
		how := "not quite good enough, so read this with care"
		if f.after.size > farFromIt {
			how = "poor, so the groups cannot be fairly compared"
		}
		return fmt.Sprintf("Balance is %s: after matching, %s. %s %s Even with good balance, %s", how, f.imbalance(), found, f.whom(), hidden)
	case biased != nil:
		return fmt.Sprintf("Balance is not good enough for so narrow an interval: the differences left are small, but adjusting for them moves the effect%s to %s. %s %s Even with good balance, %s",
			f.versus(biased.Control), f.amount(biased.Effect.Regression), found, f.whom(), hidden)
	}
	return fmt.Sprintf("%s %s Balance is good, with no covariate more than %g standard deviations apart, but %s", found, f.whom(), Balanced, hidden)
}

func (f findings) imbalance() string {
	if f.after.size > Balanced {
		return fmt.Sprintf("%s differs by %s standard deviations%s, where %g is the usual limit", f.named(f.after), aboveLimit(f.after.size), f.versus(f.after.control), Balanced)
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
	return fmt.Sprintf("This applies to the %s of %s %s that found a match, and not to the %s that found none.",
		report.Integer(matched), report.Integer(all), group, report.Integer(all-matched))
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
	if len(f.pairwise) > 1 {
		var each []string
		for _, c := range f.pairwise {
			each = append(each, f.contrasted(c.Effect.Matched, fmt.Sprintf("%q", c.Control)))
		}
		return fmt.Sprintf("Among treated rows, %s %s.", subject, strings.Join(each, "; "))
	}
	e := f.Effect
	text := fmt.Sprintf("Among treated rows, %s %s; before matching it was %s.", subject, f.contrasted(e.Matched, "controls"), f.apartBy(e.Unadjusted))
	// The samples are worth a sentence only where they move the answer by a part of its uncertainty.
	if 8*math.Abs(float64(e.Augmented.Estimate-e.Matched.Estimate)) > float64(e.Matched.Upper-e.Matched.Lower) {
		text += fmt.Sprintf(" Over %s it is %s (%s).", report.Count(f.Samples, "more sample"), f.apartBy(e.Augmented.Estimate), f.reach(e.Augmented))
	}
	return text
}

func (f findings) contrasted(i Interval, controls string) string {
	way := f.apartBy(i.Estimate) + " than"
	if i.Estimate == 0 {
		way = "the same as"
	}
	text := fmt.Sprintf("%s among matched %s (95%% interval %s)", way, controls, f.reach(i))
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
		return fmt.Sprintf("%.1f", 100*float64(x))
	}
	return report.Figure(float64(x), 3)
}

func (f findings) amount(x report.Num) string {
	if f.Positive != "" {
		return f.number(x) + " points"
	}
	return f.number(x)
}

func (f findings) headline() []analysis.Figure {
	var figures []analysis.Figure
	if f.Effect != nil {
		first := f.pairwise[0]
		e := first.Effect.Matched
		figures = append(figures, analysis.Figure{
			Label: "Effect on " + f.Outcome + f.versus(first.Control), Value: e.Estimate, Text: f.amount(e.Estimate), Detail: "95% interval " + f.limits(e),
		})
	}
	return append(figures, analysis.Figure{
		Label: "Treated rows matched", Value: report.Num(f.Distinct.Treated), Text: report.Integer(f.Distinct.Treated), Detail: "of " + report.Integer(f.Available.Treated),
	}, analysis.Figure{
		Label: "Largest standardised difference", Value: report.Num(f.after.size), Text: fmt.Sprintf("%.3f", f.after.size), Detail: fmt.Sprintf("%.3f before matching", f.before.size),
	}, analysis.Figure{
		Label: "Rows used by the samples", Value: f.Coverage.Augmented, Text: report.Percent(float64(f.Coverage.Augmented)),
		Detail: "the match uses " + report.Percent(float64(f.Coverage.Original)),
	})
}
