package hbglm

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/family"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/markov"
	"github.com/foldwise/foldwise/analytics/internal/modelframe"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// describe puts the result into words. The verdict follows the first varying slope, or else the
// groups' levels beside the clearest fixed effect.
func (s *study) describe(r *Result) {
	k := max(0, slices.IndexFunc(s.x, func(column []float64) bool { return slices.Min(column) < slices.Max(column) }))
	lead, slope := r.Varying[k], modelframe.Constant(s.x[k:k+1]) < 0
	sentences := []string{r.Convergence.Caution()}
	if slope {
		sentences = append(sentences, "In an average group, "+s.effect(s.varying, k, s.x[k], lead.Average))
	} else if f, effect := s.clearestFixed(r); f >= 0 {
		sentences = append(sentences, "Within a group, "+s.effect(s.fixed, f, s.f[f], effect))
	}
	sentences = append(sentences, s.differences(lead, slope), s.calibration(r))

	r.Rows, r.Outcome = len(s.y), s.name
	r.Verdict = modelframe.JoinNotes(sentences...)
	r.Notes = slices.Concat(markov.Warnings(&r.Posterior), s.rows.Notes)
	r.Methods = s.methods() + " " + markov.Procedure(&r.Posterior)
	average := "Average effect of " + lead.Term
	if !slope {
		average = "Average intercept"
	}
	r.Headline = []analysis.Figure{
		s.figure(average, lead.Average), s.figure("SD between groups", lead.Spread), markov.CoverageFigure(&r.Posterior), markov.AgreementFigure(r.Convergence),
	}
}

func short(x report.Num) string { return report.Figure(float64(x), 3) }

func (i Interval) limits() string { return "95% interval " + short(i.Lower) + " to " + short(i.Upper) }

func (s *study) onScale() string {
	switch s.family {
	case family.Binomial:
		return " in log odds"
	case family.Poisson:
		return " on the log scale"
	}
	return ""
}

func (s *study) figure(label string, i Interval) analysis.Figure {
	return analysis.Figure{Label: label, Value: i.Mean, Text: short(i.Mean), Detail: i.limits() + s.onScale()}
}

func (s *study) clearestFixed(r *Result) (best int, effect Interval) {
	best, clearest := -1, report.Num(0)
	for f, p := range sampler.Split(s.Shape, r.Parameters).Alpha {
		if z := max(p.Mean, -p.Mean) / p.SD; z > clearest && modelframe.Constant(s.f[f:f+1]) < 0 {
			best, clearest, effect = f, z, Interval{p.Mean, p.Lower, p.Upper}
		}
	}
	return best, effect
}

// effect says what a coefficient means for the outcome.
func (s *study) effect(terms *modelframe.Terms, k int, column []float64, i Interval) string {
	doubt := ""
	if i.Lower < 0 && i.Upper > 0 {
		doubt = ", so the direction is not clear"
	}
	if name := terms.Names[k]; slices.ContainsFunc(slices.Concat(s.varying.Names, s.fixed.Names), func(other string) bool { return builtOn(other, name) }) {
		doubt = " where the other terms that hold " + name + " are zero" + doubt
	}
	cause := contrast(terms, k, column)
	if s.family == family.Gaussian {
		return fmt.Sprintf("%s goes with a change of %s in %s (%s)%s.", cause, short(i.Mean), s.name, i.limits(), doubt)
	}
	quantity := "the expected " + s.name
	if s.family == family.Binomial {
		if quantity = "the odds of " + s.name; s.classes != nil {
			quantity += " being " + s.positive()
		}
	}
	// A ratio that would round to 1 is given for ten, a hundred or more units.
	units := 1.0
	for strings.HasPrefix(cause, oneUnit) && units*float64(max(-i.Lower, i.Upper)) < 0.02 && units < 1e12 {
		units *= 10
	}
	if units > 1 {
		cause = "a rise of " + report.Integer(int(units)) + " in " + terms.Names[k]
	}
	ratio := func(x report.Num) report.Num { return report.Num(math.Exp(units * float64(x))) }
	i = Interval{ratio(i.Mean), ratio(i.Lower), ratio(i.Upper)}
	return fmt.Sprintf("%s goes with %s times %s (%s)%s.", cause, short(i.Mean), quantity, i.limits(), doubt)
}

// builtOn reports whether a term is an interaction or a function of another.
func builtOn(term, other string) bool {
	parts := strings.FieldsFunc(term, func(r rune) bool { return strings.ContainsRune(":()^*/,`", r) })
	return term != other && (slices.Contains(parts, other) || slices.Contains(strings.Split(term, ":"), other))
}

const oneUnit = "a rise of 1 in "

// contrast names the change that a term's coefficient describes.
func contrast(terms *modelframe.Terms, k int, column []float64) string {
	name := terms.Names[k]
	for _, field := range terms.Design.Fields() {
		level, prefixed := strings.CutPrefix(name, field.Name)
		if field.Type != table.Category || !prefixed || !slices.Contains(field.Levels, level) || slices.Max(column) != 1 {
			continue
		}
		if slices.Contains(terms.Names, field.Name+field.Levels[0]) {
			return field.Name + " being " + level
		}
		return fmt.Sprintf("%s being %s rather than %s", field.Name, level, field.Levels[0])
	}
	return oneUnit + name
}

func (s *study) differences(v Varying, slope bool) string {
	subject := "The level of " + s.name
	if slope {
		subject = "That effect"
	}
	beyond := ""
	if s.pooling() == "regression" && !bounded(s.bounds.beta) {
		beyond = ", beyond what the upper-level predictors explain"
	}
	finding := "no single group is clearly apart from the average"
	if v.Above+v.Below > 0 {
		finding = fmt.Sprintf("%s clearly above the average and %s below, with %s highest and %s lowest",
			groupsAre(v.Above), noneOr(v.Below), s.group+" "+v.Groups[len(v.Groups)-1].Group, s.group+" "+v.Groups[0].Group)
	}
	return fmt.Sprintf("%s has a standard deviation of %s%s across the %s of %s (%s)%s: %s.",
		subject, short(v.Spread.Mean), s.onScale(), report.Count(s.Groups, "group"), s.group, v.Spread.limits(), beyond, finding)
}

func noneOr(n int) string {
	if n == 0 {
		return "none"
	}
	return report.Integer(n)
}

func groupsAre(n int) string {
	if n > 1 {
		return noneOr(n) + " are"
	}
	return noneOr(n) + " is"
}

// calibration warns when coverage is further below 90% than chance and five points allow.
func (s *study) calibration(r *Result) string {
	held := float64(markov.CoverageFigure(&r.Posterior).Value)
	text := fmt.Sprintf("With each row left out in turn, 90%% intervals held %s of the outcomes", report.Percent(held))
	if held < 0.9-max(0.05, 3*math.Sqrt(0.09/float64(len(s.y)))) {
		return text + ": the data vary more than the model allows, so its intervals are too narrow."
	}
	return text + "."
}

func (s *study) methods() string {
	text := fmt.Sprintf("We fitted a two-level Bayesian %s model with the %s link to %s in %s of %s. The effects of %s varied by group",
		s.family, s.family.Link(), report.Count(len(s.y), "row"), report.Count(s.Groups, "group"), s.group, report.List(s.varying.Names, 10))
	switch s.pooling() {
	case "none":
		text += ", with flat priors and no pooling."
	case "mean":
		text += ", jointly normal around a common mean."
	default:
		text += ", jointly normal around a regression on " + report.List(s.upper.Names, 10) + "."
	}
	if s.Fixed > 0 {
		text += " Those of " + report.List(s.fixed.Names, 10) + " were the same in all groups."
	}
	if s.Noises > 1 {
		text += " Each group had its own noise variance."
	}
	if n := len(s.spec.Constraints); n > 0 {
		text += " The posterior was cut to " + report.Count(n, "constraint") + "."
	}
	if s.conjugate() {
		return text + " Priors were conjugate: inverse Wishart for the covariance, normal for the upper level and flat for fixed effects."
	}
	return text + " Priors were weakly informative on standardised data: normal for coefficients, exponential for standard deviations and uniform for correlations."
}
