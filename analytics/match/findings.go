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

// fewRows is the size of a group below which neither balance nor an interval says much.
const fewRows = 20

// extreme is the term in which some measure of imbalance is largest.
type extreme struct {
	size    float64
	term    string
	control string
}

func worst(comparisons []Comparison, measure func(j int, b Balance) float64) extreme {
	var e extreme
	for _, c := range comparisons {
		for j, b := range c.Balance {
			if size := math.Abs(measure(j, b)); size > e.size {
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
	// before, after and samples are standardised differences, and spread a log variance ratio.
	before, after, samples, spread extreme
}

func (r *run) summarise(res *Result, pairwise []Comparison) {
	f := findings{
		Result: res, pairwise: pairwise,
		before:  worst(pairwise, func(_ int, b Balance) float64 { return float64(b.Before.SMD) }),
		after:   worst(pairwise, func(_ int, b Balance) float64 { return float64(b.After.SMD) }),
		samples: worst(pairwise, func(_ int, b Balance) float64 { return float64(b.Samples.Mean) }),
		spread: worst(pairwise, func(j int, b Balance) float64 {
			if r.twoValued[j] || !b.After.VarianceRatio.Defined() || b.After.VarianceRatio == 0 {
				return 0 // a yes/no term's spread follows from its mean
			}
			return math.Log(float64(b.After.VarianceRatio))
		}),
	}
	res.Rows, res.Outcome, res.Categories = r.size(), r.spec.Outcome, design.Categories(r.design)
	r.noteBalance(f)
	r.noteMatch(f)
	r.noteSamples(f)
	res.Verdict = strings.TrimSpace(f.verdict() + " " + phrase.Caution(r.notes))
	res.Headline, res.Methods, res.Notes = f.headline(), r.methods(), r.notes
}

func (f findings) named(e extreme) string { return phrase.Name(f.Categories.Label(e.term)) }

func (f findings) balanced() bool {
	return f.after.size <= Balanced && f.spread.size <= math.Log(varianceLimit)
}

// excludes is false where anything is undefined.
func (i Interval) excludes(x report.Num) bool { return x < i.Lower || x > i.Upper }

// biased gives a comparison whose effect moves out of its interval under regression, or nil.
func (f findings) biased() *Comparison {
	for i, c := range f.pairwise {
		if e := c.Effect; e != nil && e.Matched.excludes(e.Regression) {
			return &f.pairwise[i]
		}
	}
	return nil
}

func (r *run) noteBalance(f findings) {
	if !f.balanced() {
		n := report.Notef("poor_balance", "", "The match leaves the groups unlike: %s. A narrower caliper, the Mahalanobis distance, exact matching or other terms in the formula may help.", f.imbalance()).Warn()
		if r.given == nil && r.matching.Distance == byPropensity {
			n = n.WithRemedy("Try the Mahalanobis distance", "matching", Matching{Distance: byMahalanobis})
		}
		r.note(n)
	}
	if c := f.biased(); c != nil {
		r.note(report.Notef("residual_bias", r.spec.Outcome, "Adjusting by regression for the differences left after matching gives an effect of %s%s, which is outside the interval. The interval allows for chance, and not for those differences: match more closely.",
			f.amount(c.Effect.Regression), f.versus(c.Control)).Warn())
	}
}

func (r *run) noteMatch(f findings) {
	if lost := f.Available.Treated - f.Distinct.Treated; lost > 0 {
		n := report.Notef("unmatched", "", "No match for %s of the %s treated rows. The result says nothing about them.", report.Integer(lost), report.Integer(f.Available.Treated))
		if n.Warning = lost > f.Distinct.Treated; r.given == nil && !r.matching.Replace && 10*lost > f.Available.Treated {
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
