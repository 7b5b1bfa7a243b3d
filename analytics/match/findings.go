package match

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
)

// The usual limits of balance (Austin 2009; Rubin 2001).
const (
	// Balanced is the largest standardised difference that counts as balance.
	Balanced      = 0.1
	farFromIt     = 0.25
	varianceLimit = 2
)

const (
	// fewRows is the size of a group below which neither balance nor an interval says much.
	fewRows = 20
	// significance is the level of the tests behind the warnings.
	significance = 0.05
)

// extreme is the term in which some measure of imbalance is largest.
type extreme struct {
	size    float64
	term    string
	control string
}

func worst(comparisons []Comparison, measure func(c *Comparison, j int) float64) extreme {
	var e extreme
	for k := range comparisons {
		c := &comparisons[k]
		for j, b := range c.Balance {
			if size := math.Abs(measure(c, j)); size > e.size {
				e = extreme{size, b.Term, c.Control}
			}
		}
	}
	return e
}

// findings is what the verdict and the notes rest on.
type findings struct {
	*Result
	// pairwise is the comparisons with one level of controls each.
	pairwise []Comparison
	// before, after and samples are standardised differences. clear is the largest after matching
	// that is beyond chance, and spread the largest such log variance ratio.
	before, after, samples, clear, spread extreme
	// weighted is the largest standardised difference under the propensity weights, and shift the
	// largest between the matched treated rows and all of them.
	weighted, shift extreme
	// product is set where a square or product of covariates is unbalanced.
	product *product
}

func (r *run) newFindings(res *Result, pairwise []Comparison) findings {
	check := func(c *Comparison, j int) balanceCheck {
		return r.checks[slices.IndexFunc(r.contrasts, func(other contrast) bool { return other.control == c.Control })][j]
	}
	level := significance / float64(len(pairwise)*len(pairwise[0].Balance))
	return findings{
		Result: res, pairwise: pairwise, product: r.product,
		before:  worst(pairwise, func(c *Comparison, j int) float64 { return float64(c.Balance[j].Before.SMD) }),
		after:   worst(pairwise, func(c *Comparison, j int) float64 { return float64(c.Balance[j].After.SMD) }),
		samples: worst(pairwise, func(c *Comparison, j int) float64 { return float64(c.Balance[j].Samples.Mean) }),
		shift:   worst(pairwise, func(c *Comparison, j int) float64 { return check(c, j).shift }),
		clear: worst(pairwise, func(c *Comparison, j int) float64 {
			if smd := float64(c.Balance[j].After.SMD); check(c, j).meansP < level || math.Abs(smd) > 2*farFromIt {
				return smd
			}
			return 0
		}),
		spread: worst(pairwise, func(c *Comparison, j int) float64 {
			if ratio := c.Balance[j].After.VarianceRatio; check(c, j).spreadsP < level && ratio.Defined() && ratio > 0 {
				return math.Log(float64(ratio))
			}
			return 0
		}),
		weighted: worst(pairwise, func(c *Comparison, j int) float64 {
			if c.Effect == nil {
				return 0
			}
			return float64(c.Effect.Weighted.Balance[j].SMD)
		}),
	}
}

func (r *run) summarise(res *Result, pairwise []Comparison) {
	res.Rows, res.Outcome, res.Categories = r.size(), r.spec.Outcome, design.Categories(r.design)
	f := r.newFindings(res, pairwise)
	r.noteBalance(f)
	r.noteMatch(f)
	r.noteWeights(f)
	r.noteSamples(f)
	res.Verdict = strings.TrimSpace(f.verdict() + " " + phrase.Caution(r.notes))
	res.Estimate = f.estimate()
	res.Headline, res.Methods, res.Notes = f.headline(), r.methods(), r.notes
}

func (f findings) named(e extreme) string { return phrase.Name(f.Categories.Label(e.term)) }

// balanced allows the differences that a randomised trial of the same size would show.
func (f findings) balanced() bool {
	return f.clear.size <= Balanced && f.spread.size <= math.Log(varianceLimit)
}

// byWeights reports whether the answer comes from weighting all rows, and not from the match.
func (f findings) byWeights() bool { return f.Effect != nil && f.Effect.Estimand != string(onTreated) }

// excludes is false where anything is undefined.
func (i Interval) excludes(x report.Num) bool { return x < i.Lower || x > i.Upper }

func (r *run) noteBalance(f findings) {
	if !f.balanced() {
		n := report.Notef("poor_balance", "", "The match leaves the groups unlike: %s. A narrower caliper, the Mahalanobis distance, exact matching or other terms in the formula may help.", f.imbalance())
		n.Warning = !f.byWeights()
		if r.given == nil && r.matching.Distance == byPropensity && r.fitsOptimal(byMahalanobis) {
			n = n.WithRemedy("Try the Mahalanobis distance", "matching", Matching{Distance: byMahalanobis})
		}
		r.note(n)
	}
	if f.product != nil {
		r.noteProduct(f, f.product)
	}
	for _, c := range f.pairwise {
		if e := c.Effect; e != nil && !f.byWeights() && e.Matched.excludes(e.Regression) {
			r.note(report.Notef("residual_bias", r.spec.Outcome, "Adjusting for the differences left after matching moves the effect%s from %s to %s, so the answer leans on that regression being right. Match more closely.",
				f.versus(c.Control), f.amount(e.Matched.Estimate), f.amount(e.Regression)).Warn())
			return
		}
	}
}

// questionChanged reports whether the treated rows that found a match are unlike the treated as a whole.
func (f findings) questionChanged() bool {
	return f.Distinct.Treated < f.Available.Treated && f.shift.size > Balanced
}

func (r *run) noteMatch(f findings) {
	if lost := f.Available.Treated - f.Distinct.Treated; lost > 0 {
		n := report.Notef("unmatched", "", "No match for %s of the %s treated rows. The match says nothing about them.", report.Integer(lost), report.Integer(f.Available.Treated))
		if f.questionChanged() {
			n.Message += fmt.Sprintf(" Leaving them out moves the treated rows' mean of %s by %s standard deviations, so the match answers for a different group.", f.named(f.shift), aboveLimit(f.shift.size))
		}
		if f.Effect != nil {
			n.Message += " The weighted and doubly robust estimates keep every row."
		}
		n.Warning = !f.byWeights() && (lost > f.Distinct.Treated || f.shift.size > farFromIt)
		if r.given == nil && !r.matching.Replace && 10*lost > f.Available.Treated {
			n = withReuse(n)
		}
		r.note(n)
	}
	for _, c := range f.pairwise {
		if min(c.Distinct.Treated, c.Distinct.Control) < fewRows {
			r.note(report.Notef("few_matches", "", "The match holds only %s and %s%s, too few to judge balance or an effect with confidence.",
				report.Count(c.Distinct.Treated, "treated row"), report.Count(c.Distinct.Control, "control"), f.versus(c.Control)).Warn())
			return
		}
	}
}

// noteWeights warns of weights that rest on a few rows, and of methods that disagree.
func (r *run) noteWeights(f findings) {
	const leastShare = 0.2
	for _, c := range f.pairwise {
		e := c.Effect
		if e == nil {
			return
		}
		size := e.Weighted.Effective
		if r.estimand != onOverlap && (size.Treated < leastShare*report.Num(c.Available.Treated) || size.Control < leastShare*report.Num(min(c.Available.Control, 2*c.Available.Treated))) {
			n := report.Notef("extreme_weights", "", "The weights rest on a few rows%s: the treated count as %s and the controls as %s. The groups overlap too little for a steady weighted estimate.",
				f.versus(c.Control), report.Figure(float64(size.Treated), 2), report.Figure(float64(size.Control), 2))
			n.Warning = f.byWeights()
			r.note(n.WithRemedy("Ask about the rows where the groups overlap", "estimand", onOverlap))
			return
		}
		other := e.Weighted.Interval
		if e.DoublyRobust != nil && e.Headline != byDoublyRobust {
			other = e.DoublyRobust.Interval
		}
		if own := e.headline(); own.Upper < other.Lower || other.Upper < own.Lower {
			r.note(report.Notef("methods_disagree", "", "The methods disagree%s: another gives %s, and the two intervals do not overlap. Either a model is wrong, or the effect differs between the rows that they use.",
				f.versus(c.Control), f.amount(other.Estimate)).Warn())
			return
		}
	}
}

func (r *run) noteSamples(f findings) {
	const littleGain = 0.01
	drifted := slices.ContainsFunc(f.pairwise, func(c Comparison) bool {
		return c.Effect != nil && c.Effect.Matched.excludes(c.Effect.Augmented.Estimate)
	})
	switch c := f.Coverage; {
	case (drifted || f.samples.size > Balanced) && f.samples.size > 1.25*f.after.size:
		r.note(report.Notef("coarse_bins", "", "The samples are less balanced than the match: on average they differ by %s standard deviations in %s. Trust the match over them, or use more breaks.",
			report.Figure(f.samples.size, 2), f.named(f.samples)).Warn().WithRemedy("Use more breaks", "breaks", min(2*r.breaks+1, mostBreaks)))
	case c.Reachable-c.Original < littleGain && c.Original < 1-littleGain:
		n := report.Notef("fine_bins", "", "The samples are nearly all the match itself, because few other rows share a cell with a matched one. Fewer breaks or covariates would let them vary.")
		if r.breaks > 2 {
			n = n.WithRemedy("Use 2 breaks", "breaks", 2)
		}
		r.note(n)
	}
}

// against names a contrast's controls, where there are several kinds.
func (s *study) against(c contrast) string { return versus(len(s.contrasts) > 1, c.control) }

func (f findings) versus(control string) string { return versus(len(f.pairwise) > 1, control) }

func versus(several bool, control string) string {
	if !several {
		return ""
	}
	return fmt.Sprintf(" (against %q)", control)
}
