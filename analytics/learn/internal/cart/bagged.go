package cart

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

// member grows one tree of an average, as a model of its own.
type member func(ctx context.Context, g *Grower, random *rand.Rand) (*tree.Model, error)

// average grows the members side by side.
func average(ctx context.Context, d *learn.Data, count int, seed uint64, grow member) (*tree.Model, error) {
	g, err := NewGrower(ctx, d)
	if err != nil {
		return nil, err
	}
	members := make([]*tree.Model, count)
	err = task.For(ctx, count, func(_, t int) (err error) {
		members[t], err = grow(ctx, g, task.Rand(seed, t))
		return err
	})
	if err != nil {
		return nil, err
	}
	m := tree.NewModel(tree.Average, d.Classes, g.levels)
	for _, one := range members {
		m.Trees = append(m.Trees, one.Trees[0])
		vec.Axpy(1/float64(count), one.Importances, m.Importances)
	}
	return m, nil
}

// conditionalForest grows unstopped conditional inference trees on 63.2% of the rows, drawn without replacement
// (Strobl, Boulesteix, Zeileis and Hothorn 2007).
func conditionalForest(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (*tree.Model, error) {
	return average(ctx, d, p.Int("ntree"), seed, func(ctx context.Context, g *Grower, random *rand.Rand) (*tree.Model, error) {
		c := Controls{MinSplit: 20, MinBucket: 7, MaxDepth: deepest, ByTest: true, chooser: newChooser(len(g.sorted), p.Int("mtry"), random)}
		grown, err := g.growOn(ctx, subsample(d.X.Rows, 0.632, random), nil, c)
		if err != nil {
			return nil, err
		}
		return grown.model(), nil
	})
}

// baggedVotes is Breiman's (1996) bagging as he first gave it: each tree votes for one class.
func baggedVotes(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (*tree.Model, error) {
	c := Controls{MinSplit: 2, MinBucket: 1, MaxDepth: p.Int("maxdepth")}
	return average(ctx, d, p.Int("mfinal"), seed, func(ctx context.Context, g *Grower, random *rand.Rand) (*tree.Model, error) {
		grown, err := g.growOn(ctx, bootstrap(d.X.Rows, random), d.Weights, c)
		if err != nil {
			return nil, err
		}
		m := tree.NewModel(tree.Average, d.Classes, g.levels)
		m.Trees = append(m.Trees, grown.Classifier(make([]int, d.X.Rows), m.Importances))
		return m, nil
	})
}

// regularisedForest is that of Deng and Runger (2013). The gain of a feature that no tree has used yet is multiplied
// by (1 − γ)·λ + γ·(its importance in an ordinary forest, over the greatest). So the trees grow one after another.
func regularisedForest(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (*tree.Model, error) {
	const guidingTrees = 100
	features := len(d.X.Features)
	c := Controls{MinSplit: 2, MinBucket: 1, MaxDepth: 2 * deepest}
	if d.Task().IsRegression() {
		c.MinSplit = 6
	}
	grow := func(ctx context.Context, g *Grower, with *chooser) (*tree.Model, error) {
		own := c
		own.chooser = with
		grown, err := g.growOn(ctx, bootstrap(d.X.Rows, with.random), nil, own)
		if err != nil {
			return nil, err
		}
		return grown.model(), nil
	}
	shared, gamma := newChooser(features, p.Int("mtry"), task.Rand(seed)), p.Float("coefImp")
	shared.penalties = slices.Repeat([]float64{(1 - gamma) * p.Float("coefReg")}, features)
	if gamma > 0 && features > 0 {
		guide, err := average(ctx, d, guidingTrees, seed, func(ctx context.Context, g *Grower, random *rand.Rand) (*tree.Model, error) {
			return grow(ctx, g, newChooser(features, p.Int("mtry"), random))
		})
		if err != nil {
			return nil, err
		}
		vec.Axpy(gamma/max(slices.Max(guide.Importances), 1e-300), guide.Importances, shared.penalties)
	}
	g, err := NewGrower(ctx, d)
	if err != nil {
		return nil, err
	}
	m := tree.NewModel(tree.Average, d.Classes, g.levels)
	for range p.Int("ntree") {
		one, err := grow(ctx, g, shared)
		if err != nil {
			return nil, err
		}
		m.Trees = append(m.Trees, one.Trees[0])
		vec.Axpy(1/p.Float("ntree"), one.Importances, m.Importances)
	}
	return m, nil
}
