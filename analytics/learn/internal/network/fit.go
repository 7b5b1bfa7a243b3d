package network

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/task"
)

// units relates two scales of a numeric outcome. Training always sees (y − centre)/scale, which
// is well conditioned. Decay is meant for (y − zero)/one, and is converted to match.
type units struct{ centre, scale, zero, one float64 }

func unitsOf(d *learn.Data, choice string) units {
	u := units{scale: 1, one: 1}
	if d.Task().IsClassification() {
		return u
	}
	u.centre, u.scale = affine.CentreAndScale(d.Y)
	low, high := slices.Min(d.Y), slices.Max(d.Y)
	u.zero = u.centre // decay towards 0 would drag every prediction of an outcome that is far from it
	switch {
	case choice == "sd":
		u.one = u.scale
	case choice == "range" && high > low:
		u.zero, u.one = low, high-low
	}
	return u
}

func decayUnit(d *learn.Data) float64 {
	u := unitsOf(d, "none")
	return max(1e-12, min(1, u.scale*u.scale))
}

// penalty gives each weight's decay and origin in training's units, where the whole objective has
// been divided by (scale/one)².
func (u units) penalty(l layout, decay float64) (decays, origins []float64) {
	decays, origins = slices.Repeat([]float64{decay}, l.weightCount()), make([]float64, l.weightCount())
	hidden, _ := l.layers(decays)
	floats.Scale(u.one*u.one/(u.scale*u.scale), hidden.Data)
	origins[len(origins)-1] = (u.zero - u.centre) / u.scale
	return decays, origins
}

// restore makes the output layer give the outcome in its own units.
func (u units) restore(l layout, weights []float64) {
	_, output := l.layers(weights)
	floats.Scale(u.scale, output.Data)
	weights[len(weights)-1] += u.centre
}

func fit(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
	l := layout{inputs: len(d.X.Features), units: p.Int("size"), classes: d.Classes}
	u := unitsOf(d, p.Choice("outcome_scale"))
	blocks := newBlocks(d, u)
	decays, origins := u.penalty(l, p.Float("decay"))
	m := &model{layout: l, networks: make([][]float64, max(1, p.Int("repeats")))}
	settled := make([]bool, len(m.networks))
	err := task.For(ctx, len(m.networks), func(_, i int) (err error) {
		m.networks[i] = randomWeights(l, d.X, task.Seed(seed, i))
		o := &objective{decay: decays, origin: origins, shards: newShards(l, blocks)}
		settled[i], err = minimise(ctx, o, m.networks[i], p.Int("maxit"))
		u.restore(l, m.networks[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	m.unsettled = slices.Contains(settled, false)
	return m, nil
}

// randomWeights draws from ±0.7, as Ripley does, but for inputs that are standardised: otherwise a
// column in the hundreds would start every unit saturated.
func randomWeights(l layout, x *learn.Frame, seed uint64) []float64 {
	rng, weights := task.Rand(seed), make([]float64, l.weightCount())
	for i := range weights {
		weights[i] = 1.4*rng.Float64() - 0.7
	}
	hidden, _ := l.layers(weights)
	for j, f := range x.Features {
		centre, scale := affine.CentreAndScale(f.Values)
		for unit := range l.units {
			row := hidden.Row(unit)
			row[j] /= max(1, scale)
			row[l.inputs] -= row[j] * centre
		}
	}
	return weights
}
