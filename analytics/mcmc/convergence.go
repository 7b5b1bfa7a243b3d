package mcmc

import (
	"fmt"
	"math"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

// The thresholds that Vehtari et al. (2021) recommend.
const (
	rhatLimit = 1.01
	essFloor  = 400
	kLimit    = 0.7
)

// judge takes a parameter that never moved as the worst sign of all.
func judge(parameters []Parameter, plan Plan, draws int) Convergence {
	c := Convergence{Chains: plan.chains, Warmup: plan.warmup, Draws: draws, Thin: plan.thin}
	worst, least := 0.0, math.Inf(1)
	for _, p := range parameters {
		if rhat := p.disagreement(); rhat > worst {
			worst, c.Worst = rhat, p.Name
		}
		for _, size := range []report.Num{p.ESSBulk, p.ESSTail} {
			if !size.Defined() {
				size = 0
			}
			least = min(least, float64(size))
		}
	}
	c.MaxRhat, c.MinESS = report.Num(worst), report.Num(least)
	c.Agree, c.Enough = worst <= rhatLimit, least >= essFloor
	return c
}

func (p Parameter) disagreement() float64 {
	if !p.Rhat.Defined() {
		return math.Inf(1)
	}
	return float64(p.Rhat)
}

// Agrees reports whether the parameter's R-hat is within the limit.
func (p Parameter) Agrees() bool { return p.disagreement() <= rhatLimit }

// Enough reports whether both of its effective sizes are large enough.
func (p Parameter) Enough() bool { return p.ESSBulk >= essFloor && p.ESSTail >= essFloor }

// Caution is the sentence that a verdict must begin with, or "" if the diagnostics pass.
func (c Convergence) Caution() string {
	switch {
	case !c.Agree && !c.MaxRhat.Defined():
		return fmt.Sprintf("The chains disagree, so do not rely on these results: %s did not move.", c.Worst)
	case !c.Agree:
		return fmt.Sprintf("The chains disagree, so do not rely on these results yet: R-hat is %.3f for %s, and should be at most %g.",
			math.Ceil(1000*float64(c.MaxRhat))/1000, c.Worst, rhatLimit)
	case !c.Enough:
		return fmt.Sprintf("The limits below are rough: the draws are worth as few as %d independent ones, where %d are wanted.", int(c.MinESS), essFloor)
	}
	return ""
}

// Figure is the chains' agreement as a headline figure.
func (c Convergence) Figure() analysis.Figure {
	detail := "the chains agree"
	if !c.Agree {
		detail = "the chains disagree"
	}
	return analysis.Figure{Label: "Largest R-hat", Value: c.MaxRhat, Text: c.MaxRhat.String(), Detail: detail}
}

// Warnings says what the diagnostics found wrong.
func (p *Posterior) Warnings() []report.Note {
	notes := []report.Note{}
	if c := p.Convergence; c.Caution() != "" {
		code := "few_effective_draws"
		if !c.Agree {
			code = "chains_disagree"
		}
		note := report.Notef(code, "", "%s Run longer chains, or simplify the model.", c.Caution())
		longer := Options{Warmup: new(max(2*c.Warmup, defaultWarmup)), Draws: max(4*c.Draws, firstDraws)}
		notes = append(notes, note.Warn().WithRemedy("Run longer chains", "sampler", longer))
	}
	if p.LOO.HighK > 0 {
		notes = append(notes, report.Notef("pareto_k", "",
			"Pareto k is above %g for %s, which the fit leans on heavily. The leave-one-out score and coverage may flatter the model.",
			kLimit, report.Count(p.LOO.HighK, "row")))
	}
	return notes
}

// CoverageFigure is how often the 90% intervals held, as a headline figure.
func (p *Posterior) CoverageFigure() analysis.Figure {
	held := report.Undefined()
	for _, c := range p.Coverage {
		if c.Nominal == 0.9 {
			held = c.Observed
		}
	}
	return analysis.Figure{Label: "Coverage of 90% intervals", Value: held, Text: report.Percent(float64(held)), Detail: "each row left out in turn"}
}

// Procedure says in prose how the chains ran and were checked.
func (p *Posterior) Procedure() string {
	c, thinning := p.Convergence, ""
	if c.Thin > 1 {
		thinning = fmt.Sprintf(", one in every %d steps", c.Thin)
	}
	return fmt.Sprintf("We ran %s, each with %s and %s%s. The largest rank-normalised split R-hat was %s, and the least bulk or tail "+
		"effective sample size %s (Vehtari et al. 2021). Intervals are central 95%% posterior intervals. Predictive fit and coverage "+
		"come from Pareto-smoothed leave-one-out cross-validation (Vehtari, Gelman and Gabry 2017) on %s.",
		report.Count(c.Chains, "chain"), report.Count(c.Warmup, "warm-up step"), report.Count(c.Draws, "kept draw"), thinning,
		c.MaxRhat, report.Integer(int(c.MinESS)), report.Count(p.LOO.Draws, "draw"))
}
