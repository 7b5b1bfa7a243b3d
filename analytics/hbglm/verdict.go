package hbglm

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// leastNamed is the rows that a group needs to be named in the verdict. A smaller one has an uncertain
// rank and may be one person, and the verdict is shown to whoever holds a share link.
const leastNamed = 10

// lead is the coefficient that the verdict is about.
type lead struct {
	terms  *bayes.Terms
	k      int
	column []float64
	Interval
}

func (l lead) name() string { return l.terms.Names[l.k] }

// describe puts the result into words. The verdict follows the first varying slope, or else the
// groups' levels beside the clearest fixed effect.
func (f fitted) describe(r *Result) {
	l, varying := f.lead(r)
	slope := l != nil && l.terms != f.fixed
	sentences := []string{r.Convergence.Caution()}
	spread := f.spreadFigure(varying)
	if l != nil {
		sentence, figure, estimate := f.effect(*l, r.Effects)
		sentences = append(sentences, f.setting(*l, slope)+sentence)
		r.Headline, r.Estimate = []analysis.Figure{figure}, &estimate
	} else {
		r.Estimate = &analysis.Estimate{Label: spread.Label, Value: varying.Spread.Mean, Lower: varying.Spread.Lower, Upper: varying.Spread.Upper}
	}
	groups := r.Groupings[slices.IndexFunc(r.Groupings, func(g Grouping) bool { return g.Name == varying.Grouping })].Groups
	sentences = append(sentences, f.differences(varying, groups, slope), whereItLies(r), bindingSentence(r), cmp.Or(phrase.Caution(f.rows.Notes), f.tooNarrow(r)))

	r.Rows, r.Outcome, r.Categories = len(f.y), f.name, f.categories()
	r.Verdict = bayes.JoinNotes(sentences...)
	r.Notes = slices.Concat(bayes.Warnings(&r.Posterior), f.rows.Notes)
	r.Headline = append(r.Headline, spread)
	if share := betweenGroups(r.Variation); share > 0 {
		r.Headline = append(r.Headline, analysis.Figure{Label: "Variation between groups", Value: share, Text: report.Percent(float64(share)), Detail: "of all that there is" + f.onScale()})
	}
	r.Headline = append(r.Headline, bayes.AgreementFigure(r.Convergence))
}

// lead gives nil for a model without predictors, and the varying term to describe.
func (f fitted) lead(r *Result) (best *lead, varying Varying) {
	at := 0
	for _, g := range f.groups {
		for k, column := range g.X {
			if !constant(column) && !g.noAverage {
				return &lead{g.Terms, k, column, r.Varying[at].Average}, r.Varying[at]
			}
			at++
		}
	}
	clearest := 0.0
	for k, draws := range f.alpha {
		if mean, sd := stat.MeanStdDev(draws, nil); math.Abs(mean)/sd > clearest && !constant(f.f[k]) {
			best, clearest = &lead{f.fixed, k, f.f[k], interval(draws)}, math.Abs(mean)/sd
		}
	}
	return best, r.Varying[0]
}

// setting says for which rows or groups an effect holds.
func (f fitted) setting(l lead, slope bool) string {
	g := f.groupings[0]
	firsts := slices.Repeat([]float64{math.NaN()}, len(g.Keys))
	within := false
	for row, j := range g.Codes {
		within = within || !math.IsNaN(firsts[j]) && firsts[j] != l.column[row]
		firsts[j] = l.column[row]
	}
	switch {
	case slices.ContainsFunc(f.rows.Notes, func(note report.Note) bool { return note.Code == "mixed_levels" }):
		return "With the groups pooled, "
	case slope && f.pooling == noPooling:
		return "On average over these groups alone, "
	case slope:
		return "In an average group, "
	case within:
		return "Within a group, "
	}
	return "Across groups, "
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

func (d *data) onScale() string {
	switch d.family.Link() {
	case "logit":
		return " in log odds"
	case "log":
		return " on the log scale"
	}
	return ""
}

// subject names the outcome, with the event of a yes/no.
func (d *data) subject() string {
	if d.classes != nil {
		return phrase.Name(d.name) + " being " + phrase.Name(d.positive())
	}
	return phrase.Name(d.name)
}

func (f fitted) spreadFigure(v Varying) analysis.Figure {
	label := "SD between groups"
	if len(f.groupings) > 1 {
		label += " of " + v.Grouping
	}
	return analysis.Figure{Label: label, Value: v.Spread.Mean, Text: v.Spread.write(v.Spread.Mean), Detail: v.Spread.limits() + f.onScale()}
}

// effect says what a coefficient means for the outcome: a change in a measurement, or else a ratio,
// followed by the average change in the outcome's own units.
func (f fitted) effect(l lead, effects []Effect) (sentence string, figure analysis.Figure, estimate analysis.Estimate) {
	i, doubt := l.Interval, ""
	if i.Lower < 0 && i.Upper > 0 {
		doubt = ", so the direction is not clear"
	}
	term := phrase.Name(f.categories().Label(l.name()))
	interacts := slices.ContainsFunc(f.allTerms(), func(t *bayes.Terms) bool {
		return slices.ContainsFunc(t.Names, func(other string) bool { return builtOn(other, l.name()) })
	})
	if interacts {
		doubt = " where the other terms that hold " + term + " are zero" + doubt
	}
	cause, label := cmp.Or(contrast(l), oneUnit+term), "Effect of "+term
	if f.family == sampler.Gaussian {
		sentence = fmt.Sprintf("%s goes with a change of %s in %s (%s)%s.", cause, i.write(i.Mean), f.subject(), i.limits(), doubt)
	} else {
		// A ratio that would round to 1 is given for ten, a hundred or more units.
		units := 1.0
		for strings.HasPrefix(cause, oneUnit) && units*float64(max(-i.Lower, i.Upper)) < 0.02 && units < 1e12 {
			units *= 10
		}
		if units > 1 {
			cause = "a rise of " + report.Integer(int(units)) + " in " + term
			term = report.Integer(int(units)) + " more " + term
		}
		quantity := "the expected " + f.subject()
		if label = "Rate ratio for " + term; f.family == sampler.Binomial {
			quantity, label = "the odds of "+f.subject(), "Odds ratio of "+f.subject()+" for "+term
		}
		ratio := func(x report.Num) report.Num { return report.Num(math.Exp(units * float64(x))) }
		i = Interval{ratio(i.Mean), ratio(i.Lower), ratio(i.Upper)}
		sentence = fmt.Sprintf("%s goes with %s times %s (%s)%s%s.", cause, i.write(i.Mean), quantity, i.limits(), doubt, f.inOwnUnits(l, effects))
	}
	return sentence, analysis.Figure{Label: label, Value: i.Mean, Text: i.write(i.Mean), Detail: i.limits()},
		analysis.Estimate{Label: label, Value: i.Mean, Lower: i.Lower, Upper: i.Upper}
}

// inOwnUnits gives the average effect that goes with a coefficient, as a further clause.
func (f fitted) inOwnUnits(l lead, effects []Effect) string {
	at := slices.IndexFunc(effects, func(e Effect) bool { return e.Column+e.Level == l.name() || e.Column == l.name() })
	if at < 0 {
		return ""
	}
	e, step := effects[at], "that"
	if e.Step > 0 {
		step = "a rise of " + table.FormatNumber(float64(e.Step))
	}
	size, way := math.Abs(float64(e.Mean)), "more"
	if e.Mean < 0 {
		way = "less"
	}
	amount := report.Figure(size, 2)
	if f.family == sampler.Binomial {
		amount = report.Figure(100*size, 2) + " percentage points"
	}
	return fmt.Sprintf("; averaged over the rows, %s comes to %s %s", step, amount, way)
}

// builtOn reports whether a term is an interaction or a function of another.
func builtOn(term, other string) bool {
	parts := strings.FieldsFunc(term, func(r rune) bool { return strings.ContainsRune(":()^*/,`", r) })
	return term != other && (slices.Contains(parts, other) || slices.Contains(strings.Split(term, ":"), other))
}

const oneUnit = "a rise of 1 in "

// contrast names the change of level that a coefficient describes, if it describes one.
func contrast(l lead) string {
	for _, field := range l.terms.Design.Fields() {
		level, prefixed := strings.CutPrefix(l.name(), field.Name)
		if field.Type != table.Category || !prefixed || !slices.Contains(field.Levels, level) || slices.Max(l.column) != 1 {
			continue
		}
		if slices.Contains(l.terms.Names, field.Name+field.Levels[0]) {
			return phrase.Name(field.Name) + " being " + phrase.Name(level)
		}
		return fmt.Sprintf("%s being %s rather than %s", phrase.Name(field.Name), phrase.Name(level), phrase.Name(field.Levels[0]))
	}
	if m := factorLevel.FindStringSubmatch(l.name()); m != nil {
		return phrase.Name(m[1]) + " being " + phrase.Name(m[2])
	}
	return ""
}

// factorLevel matches the coefficient of one level of a number that the formula made a category.
var factorLevel = regexp.MustCompile(`^(?:as\.)?factor\(([^()]+)\)([^:]+)$`)

// differences says how far the groups differ. Where the posterior of their SD runs down to nearly
// zero and no group stands apart, the data give only an upper limit.
func (d *data) differences(v Varying, groups int, slope bool) string {
	const nearZero = 0.1 // of the upper limit
	subject := "the level of " + d.subject()
	switch {
	case slope:
		subject = "that effect"
	case d.classes != nil:
		subject = "the chance of " + d.subject()
	}
	across, beyond := fmt.Sprintf("Across the %s of %s", report.Count(groups, "group"), phrase.Name(v.Grouping)), ""
	if d.pooling == regressionPooling {
		beyond = ", beyond what the columns that describe the groups explain"
	}
	finding := "no single group is clearly apart"
	if v.Above+v.Below > 0 {
		finding = fmt.Sprintf("%s clearly above it and %s below", groupsAre(v.Above), noneOr(v.Below))
		if lowest, highest := v.Groups[0], v.Groups[len(v.Groups)-1]; min(lowest.Rows, highest.Rows) >= leastNamed {
			finding += fmt.Sprintf(", with %q highest and %q lowest", highest.Group, lowest.Group)
		}
	} else if v.Spread.Lower < nearZero*v.Spread.Upper {
		return fmt.Sprintf("%s, %s may not differ at all%s: it typically lies at most %s%s from its average.", across, subject, beyond, v.Spread.write(v.Spread.Upper), d.onScale())
	}
	if d.pooling == noPooling {
		beyond = ", which includes the noise in each group's estimate"
	}
	return fmt.Sprintf("%s, %s typically lies %s%s from its average (%s)%s: %s.", across, subject, v.Spread.write(v.Spread.Mean), d.onScale(), v.Spread.limits(), beyond, finding)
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

func betweenGroups(parts []Variation) (share report.Num) {
	for _, v := range parts {
		if v.Source == fromGroups {
			share += v.Share.Mean
		}
	}
	return share
}

// whereItLies splits the variation between several groupings.
func whereItLies(r *Result) string {
	var shares []string
	for _, v := range r.Variation {
		if v.Source == fromGroups {
			shares = append(shares, report.Percent(float64(v.Share.Mean))+" with "+phrase.Name(v.Grouping))
		}
	}
	if len(shares) < 2 {
		return ""
	}
	return "Of all the variation, about " + strings.Replace(report.List(shares, 6), " with ", " goes with ", 1) + "."
}

func bindingSentence(r *Result) string {
	at := slices.IndexFunc(r.Constraints, func(b Bound) bool { return b.Binds > 0 })
	if at < 0 {
		return ""
	}
	b, where := r.Constraints[at], ""
	if b.Of > 1 {
		where = fmt.Sprintf(" in %s of %s", report.Integer(b.Binds), report.Count(b.Of, "group"))
	}
	return fmt.Sprintf("The constraint on %s binds%s, so it shapes these figures.", phrase.Name(b.Term), where)
}

// tooNarrow warns when coverage is further below 90% than chance and five points allow. Good coverage
// gets no word: a model with wrong effects can have it too.
func (d *data) tooNarrow(r *Result) string {
	held := float64(bayes.Coverage90(&r.Posterior))
	if !(held < 0.9-max(0.05, 3*math.Sqrt(0.09/float64(len(d.y))))) {
		return ""
	}
	return fmt.Sprintf("The 90%% prediction intervals held only %s of the outcomes: the data vary more than the model allows.", report.Percent(held))
}

const weakPriors = "Priors were weakly informative on standardised data: normal for coefficients, exponential for standard deviations and uniform for correlations."

func familyName(family sampler.Family) string {
	if family == sampler.NegativeBinomial {
		return "negative binomial"
	}
	return string(family)
}

func (s *study) methods() string {
	listed := func(terms *bayes.Terms) string { return phrase.Terms(s.categories(), terms.Names, 10) }
	text := fmt.Sprintf("We fitted a two-level Bayesian %s model with the %s link to %s in %s of %s. The effects of %s varied by group",
		familyName(s.family), s.family.Link(), report.Count(len(s.y), "row"), report.Count(s.Groups, "group"), s.group, listed(s.varying))
	switch s.pooling {
	case noPooling:
		text += ", with flat priors and no pooling."
	case meanPooling:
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
	return text + " " + weakPriors
}
