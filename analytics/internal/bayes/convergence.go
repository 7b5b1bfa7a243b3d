package bayes

import (
	"fmt"
	"math"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

// kLimit is the Pareto k above which a row's leave-one-out score is unreliable.
const kLimit = 0.7

// summariseConvergence finds the largest R-hat and the least effective size. A parameter that never
// moved counts as having an infinite R-hat.
func summariseConvergence(parameters []mcmc.Parameter, plan Plan, draws int) mcmc.Convergence {
	c := mcmc.Convergence{Chains: plan.chains, Warmup: plan.warmup, Draws: draws, Thin: plan.thin}
	worst, least := 0.0, math.Inf(1)
	for _, p := range parameters {
		if rhat := disagreement(p); rhat > worst {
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
	c.Agree, c.Enough = worst <= mcmc.RhatLimit, least >= mcmc.ESSFloor
	return c
}

func disagreement(p mcmc.Parameter) float64 {
	if !p.Rhat.Defined() {
		return math.Inf(1)
	}
	return float64(p.Rhat)
}

// AgreementFigure is the chains' agreement as a headline figure.
func AgreementFigure(c mcmc.Convergence) analysis.Figure {
	detail := "the chains agree"
	if !c.Agree {
		detail = "the chains disagree"
	}
	return analysis.Figure{Label: "Largest R-hat", Value: c.MaxRhat, Text: c.MaxRhat.RoundUp(3).String(), Detail: detail}
}

// Warnings says what the diagnostics found wrong.
func Warnings(p *mcmc.Posterior) []report.Note {
	notes := []report.Note{}
	if c := p.Convergence; c.Caution() != "" {
		code := "few_effective_draws"
		if !c.Agree {
			code = "chains_disagree"
		}
		note := report.Notef(code, "", "%s Run longer chains, or simplify the model.", c.Caution())
		longer := mcmc.Options{Warmup: new(max(2*c.Warmup, defaultWarmup)), Draws: max(4*c.Draws, firstDraws)}
		notes = append(notes, note.Warn().WithRemedy("Run longer chains", "sampler", longer))
	}
	if p.LOO.HighK > 0 {
		notes = append(notes, report.Notef("pareto_k", "",
			"Pareto k is above %g for %s, which the fit leans on heavily. The leave-one-out score and coverage may flatter the model.",
			kLimit, report.Count(p.LOO.HighK, "row")))
	}
	return notes
}

// Coverage90 is how often the 90% prediction intervals held.
func Coverage90(p *mcmc.Posterior) report.Num {
	for _, c := range p.Coverage {
		if c.Nominal == 0.9 {
			return c.Observed
		}
	}
	return report.Undefined()
}

// Procedure says in prose how the chains ran and were checked.
func Procedure(p *mcmc.Posterior) string {
	c, thinning := p.Convergence, ""
	if c.Thin > 1 {
		thinning = fmt.Sprintf(", one in every %d steps", c.Thin)
	}
	return fmt.Sprintf("We ran %s, each with %s and %s%s. The largest rank-normalised split R-hat was %s, and the least bulk or tail "+
		"effective sample size %s (Vehtari et al. 2021). Intervals are central 95%% posterior intervals. Predictive fit and coverage "+
		"come from Pareto-smoothed leave-one-out cross-validation (Vehtari, Gelman and Gabry 2017) on %s.",
		report.Count(c.Chains, "chain"), report.Count(c.Warmup, "warm-up step"), report.Count(c.Draws, "kept draw"), thinning,
		c.MaxRhat.RoundUp(3), report.Integer(int(c.MinESS)), report.Count(p.LOO.Draws, "draw"))
}
