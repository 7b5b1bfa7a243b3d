// Package bayes is what the Bayesian analyses share: the model frame, proposals, Markov chains that run as
// tasks until they agree, their diagnostics, and leave-one-out comparison. It fills in the results that
// package mcmc declares.
package bayes

import (
	"cmp"
	"context"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	defaultChains = 4
	defaultWarmup = 500
	mostChains    = 64
	mostThin      = 1000
	leastDraws    = 10
	firstDraws    = 1000
	mostDraws     = 16_000
	// A draw is held by its chain, in its encoded task, in the joined draws and in the extras.
	bytesPerValue = 4 * 8
)

// Plan is options with their defaults filled in, within the limits.
type Plan struct {
	chains, warmup, thin int
	first, most          int // draws of each chain: in the first round, and at most
	parameters           int
}

// NewPlan checks the options for a model with this many parameters.
func NewPlan(o mcmc.Options, parameters int, limits analysis.Limits) (Plan, error) {
	p := Plan{
		chains: cmp.Or(o.Chains, defaultChains), warmup: defaultWarmup, thin: cmp.Or(o.Thin, 1),
		first: o.Draws, most: o.Draws, parameters: parameters,
	}
	if o.Warmup != nil {
		p.warmup = *o.Warmup
	}
	switch {
	case p.chains < 1 || p.chains > mostChains:
		return p, fault.Fieldf("sampler.chains", "The number of chains must be from 1 to %d, not %d.", mostChains, p.chains)
	case p.warmup < 0:
		return p, fault.Fieldf("sampler.warmup", "The warm-up must be 0 steps or more, not %d.", p.warmup)
	case p.thin < 1 || p.thin > mostThin:
		return p, fault.Fieldf("sampler.thin", "Thinning must be from 1 to %d, not %d.", mostThin, p.thin)
	case o.Draws != 0 && o.Draws < leastDraws:
		return p, fault.Fieldf("sampler.draws", "Each chain needs at least %d draws, not %d. Leave draws out to run until the diagnostics pass.", leastDraws, o.Draws)
	}
	return p.within(limits)
}

func (p Plan) within(limits analysis.Limits) (Plan, error) {
	defaults := analysis.DefaultLimits()
	drawLimit, memory := cmp.Or(limits.Draws, defaults.Draws), cmp.Or(limits.Memory, defaults.Memory)
	allowed := drawLimit / p.chains / p.thin
	fitting := int(memory / int64(p.chains*p.parameters*bytesPerValue))
	if p.first == 0 {
		p.most = max(firstDraws/10, min(mostDraws, allowed, fitting))
		p.first = min(firstDraws, p.most)
	}
	switch {
	case p.first > allowed || p.warmup > drawLimit/p.chains:
		return p, fault.InField("sampler", fault.New(fault.TooLarge,
			"The sampler may take %s warm-up steps and as many more over all its chains, and this asks for more. Ask for fewer, or raise --max-draws.",
			report.Integer(drawLimit)))
	case p.first > fitting:
		return p, fault.InField("sampler", fault.New(fault.TooLarge,
			"The draws of %s need about %s MB, and the limit is %s MB. Ask for fewer draws or a smaller model, or raise --max-memory.",
			report.Count(p.parameters, "parameter"), report.Integer(int(p.Bytes()>>20)), report.Integer(int(memory>>20))))
	}
	return p, nil
}

// Steps is the number of steps over all chains, if the first round of draws is enough.
func (p Plan) Steps() int { return p.chains * (p.warmup + p.first*p.thin) }

// Bytes is the memory that the first round of draws takes at its peak.
func (p Plan) Bytes() int64 { return int64(p.chains*p.first) * int64(p.parameters) * bytesPerValue }

// AtOnce is how many chains run at the same time in this process.
func AtOnce(ctx context.Context, o mcmc.Options) int {
	return max(1, min(cmp.Or(o.Chains, defaultChains), task.Threads(ctx)))
}

// CheckMemory refuses a model, described as "a model of …", that needs more than the limit apart
// from its draws.
func CheckMemory(of string, need int64, limits analysis.Limits) error {
	if need <= limits.Memory {
		return nil
	}
	return fault.New(fault.TooLarge, "A model of %s needs about %s MB, and the limit is %s MB. Use fewer terms, or raise --max-memory.",
		of, report.Integer(int(need>>20)), report.Integer(int(limits.Memory>>20)))
}
