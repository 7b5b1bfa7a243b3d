package hbglm

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// leastNamed is the rows that a group needs to be named in the verdict. A smaller one has an uncertain
// rank and may be one person, and the verdict is shown to whoever holds a share link.
const leastNamed = 10

// describe puts the result into words. The verdict follows the first varying slope, or else the
// groups' levels beside the clearest fixed effect.
func (s *study) describe(r *Result) {
	k := max(0, slices.IndexFunc(s.x, func(column []float64) bool { return slices.Min(column) < slices.Max(column) }))
	lead, slope := r.Varying[k], bayes.Constant(s.x[k:k+1]) < 0
	sentences := []string{r.Convergence.Caution()}
	inAverageGroup, withinGroup := "In an average group, ", "Within a group, "
	if slices.ContainsFunc(s.rows.Notes, func(note report.Note) bool { return note.Code == "mixed_levels" }) {
		inAverageGroup, withinGroup = "With the groups pooled, ", "With the groups pooled, "
	}
	if slope {
		sentences = append(sentences, inAverageGroup+s.effect(s.varying, k, s.x[k], lead.Average))
	} else if f, effect := s.clearestFixed(r); f >= 0 {
		sentences = append(sentences, withinGroup+s.effect(s.fixed, f, s.f[f], effect))
	}
	sentences = append(sentences, s.differences(lead, slope), cmp.Or(phrase.Caution(s.rows.Notes), s.calibration(r)))

	r.Rows, r.Outcome, r.Categories = len(s.y), s.name, s.categories()
	r.Verdict = bayes.JoinNotes(sentences...)
	r.Notes = slices.Concat(bayes.Warnings(&r.Posterior), s.rows.Notes)
	r.Methods = s.methods() + " " + bayes.Procedure(&r.Posterior)
	average := "Average effect of " + phrase.Name(s.categories().Label(lead.Term))
	if !slope {
		average = "Average intercept"
	}
	r.Headline = []analysis.Figure{
		s.figure(average, lead.Average), s.figure("SD between groups", lead.Spread), bayes.CoverageFigure(&r.Posterior), bayes.AgreementFigure(r.Convergence),
	}
}

func (s *study) categories() analysis.Categories {
	var designs []*design.Design
	for _, terms := range []*bayes.Terms{s.varying, s.fixed, s.upper} {
		if terms != nil {
			designs = append(designs, terms.Design)
		}
	}
	return design.Categories(designs...)
}

// write gives a number with enough digits for the interval's limits to differ.
func (i Interval) write(x report.Num) string {
	digits := 3
	for digits < 8 && i.Lower < i.Upper && report.Figure(float64(i.Lower), digits) == report.Figure(float64(i.Upper), digits) {
		digits++
	}
	return report.Figure(float64(x), digits)
}

func (i Interval) limits() string {
	return "95% interval " + i.write(i.Lower) + " to " + i.write(i.Upper)
}

func (s *study) onScale() string {
	switch s.family {
	case sampler.Binomial:
		return " in log odds"
	case sampler.Poisson:
		return " on the log scale"
	}
	return ""
}

func (s *study) figure(label string, i Interval) analysis.Figure {
	return analysis.Figure{Label: label, Value: i.Mean, Text: i.write(i.Mean), Detail: i.limits() + s.onScale()}
}

func (s *study) clearestFixed(r *Result) (best int, effect Interval) {
	best, clearest := -1, report.Num(0)
	for f, p := range sampler.Split(s.Shape, r.Parameters).Alpha {
		if z := max(p.Mean, -p.Mean) / p.SD; z > clearest && bayes.Constant(s.f[f:f+1]) < 0 {
			best, clearest, effect = f, z, Interval{p.Mean, p.Lower, p.Upper}
		}
	}
	return best, effect
}

// effect says what a coefficient means for the outcome.
func (s *study) effect(terms *bayes.Terms, k int, column []float64, i Interval) string {
	doubt := ""
	if i.Lower < 0 && i.Upper > 0 {
		doubt = ", so the direction is not clear"
	}
	term, outcome := phrase.Name(s.categories().Label(terms.Names[k])), phrase.Name(s.name)
	if name := terms.Names[k]; slices.ContainsFunc(slices.Concat(s.varying.Names, s.fixed.Names), func(other string) bool { return builtOn(other, name) }) {
		doubt = " where the other terms that hold " + term + " are zero" + doubt
	}
	cause := cmp.Or(contrast(terms, k, column), oneUnit+term)
	if s.family == sampler.Gaussian {
		return fmt.Sprintf("%s goes with a change of %s in %s (%s)%s.", cause, i.write(i.Mean), outcome, i.limits(), doubt)
	}
	quantity := "the expected " + outcome
	if s.family == sampler.Binomial {
		if quantity = "the odds of " + outcome; s.classes != nil {
			quantity += " being " + phrase.Name(s.positive())
		}
	}
	// A ratio that would round to 1 is given for ten, a hundred or more units.
	units := 1.0
	for strings.HasPrefix(cause, oneUnit) && units*float64(max(-i.Lower, i.Upper)) < 0.02 && units < 1e12 {
		units *= 10
	}
	if units > 1 {
		cause = "a rise of " + report.Integer(int(units)) + " in " + term
	}
	ratio := func(x report.Num) report.Num { return report.Num(math.Exp(units * float64(x))) }
	i = Interval{ratio(i.Mean), ratio(i.Lower), ratio(i.Upper)}
	return fmt.Sprintf("%s goes with %s times %s (%s)%s.", cause, i.write(i.Mean), quantity, i.limits(), doubt)
}

// builtOn reports whether a term is an interaction or a function of another.
func builtOn(term, other string) bool {
	parts := strings.FieldsFunc(term, func(r rune) bool { return strings.ContainsRune(":()^*/,`", r) })
	return term != other && (slices.Contains(parts, other) || slices.Contains(strings.Split(term, ":"), other))
}

const oneUnit = "a rise of 1 in "

// contrast names the change of level that a term's coefficient describes, if it describes one.
func contrast(terms *bayes.Terms, k int, column []float64) string {
	name := terms.Names[k]
	for _, field := range terms.Design.Fields() {
		level, prefixed := strings.CutPrefix(name, field.Name)
		if field.Type != table.Category || !prefixed || !slices.Contains(field.Levels, level) || slices.Max(column) != 1 {
			continue
		}
		if slices.Contains(terms.Names, field.Name+field.Levels[0]) {
			return phrase.Name(field.Name) + " being " + phrase.Name(level)
		}
		return fmt.Sprintf("%s being %s rather than %s", phrase.Name(field.Name), phrase.Name(level), phrase.Name(field.Levels[0]))
	}
	return ""
}

func (s *study) differences(v Varying, slope bool) string {
	subject := "the level of " + phrase.Name(s.name)
	if slope {
		subject = "that effect"
	}
	beyond := ""
	if s.pooling() == "regression" && !bounded(s.bounds.beta) {
		beyond = ", beyond what the columns that describe the groups explain"
	}
	finding := "no single group is clearly apart"
	if v.Above+v.Below > 0 {
		finding = fmt.Sprintf("%s clearly above it and %s below", groupsAre(v.Above), noneOr(v.Below))
		if lowest, highest := v.Groups[0], v.Groups[len(v.Groups)-1]; min(lowest.Rows, highest.Rows) >= leastNamed {
			finding += fmt.Sprintf(", with %q highest and %q lowest", highest.Group, lowest.Group)
		}
	}
	return fmt.Sprintf("Across the %s of %s, %s typically lies %s%s from its average (%s)%s: %s.",
		report.Count(s.Groups, "group"), phrase.Name(s.group), subject, v.Spread.write(v.Spread.Mean), s.onScale(), v.Spread.limits(), beyond, finding)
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
	held := float64(bayes.CoverageFigure(&r.Posterior).Value)
	text := fmt.Sprintf("With each row left out in turn, the 90%% prediction intervals held %s of the outcomes", report.Percent(held))
	if held < 0.9-max(0.05, 3*math.Sqrt(0.09/float64(len(s.y)))) {
		return text + ": the data vary more than the model allows, so its intervals are too narrow."
	}
	return text + "."
}

func (s *study) methods() string {
	listed := func(terms *bayes.Terms) string { return phrase.Terms(s.categories(), terms.Names, 10) }
	text := fmt.Sprintf("We fitted a two-level Bayesian %s model with the %s link to %s in %s of %s. The effects of %s varied by group",
		s.family, s.family.Link(), report.Count(len(s.y), "row"), report.Count(s.Groups, "group"), s.group, listed(s.varying))
	switch s.pooling() {
	case "none":
		text += ", with flat priors and no pooling."
	case "mean":
		text += ", jointly normal around a common mean."
	default:
		text += ", jointly normal around a regression on " + listed(s.upper) + "."
	}
	if s.Fixed > 0 {
		text += " Those of " + listed(s.fixed) + " were the same in all groups."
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
