// Package bart samples Bayesian additive regression trees (Chipman, George and McCulloch 2010).
package bart

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// chains settle on different sets of trees, so several short ones explore more than one long.
	chains = 4
	// mostKept bounds the draws that each chain leaves in the model, which every prediction visits.
	mostKept = 40
)

// Learners lists the family.
func Learners() []*learn.Learner {
	return []*learn.Learner{{
		Description: learn.Description{
			Method: "bart", Label: "Bayesian additive regression trees", Family: "Boosting",
			Help:  "Averages many plausible sums of small trees. Accurate with little tuning, but slow on large tables.",
			Tasks: []learn.Task{learn.Regression, learn.Binary},
			Params: []learn.Param{{
				Name: "num_trees", Label: "Trees", Type: learn.IntegerParam, Min: 1, Max: 2000, Tuned: true,
				Help: "The trees in each sum.",
			}, {
				Name: "k", Label: "Shrinkage", Type: learn.NumberParam, Min: 0.1, Max: 100, Tuned: true, HighIsSimple: true,
				Help: "Half the outcome's range, in prior standard deviations of the fit. Larger is smoother.",
			}, {
				Name: "q", Label: "Prior chance of beating a linear fit", Type: learn.NumberParam, Min: 0.01, Max: 0.999,
				Default: learn.Number(0.9), Help: "The prior probability that the noise is below a linear model's. Not used for classes.",
			}, {
				Name: "nu", Label: "Strength of the noise prior", Type: learn.NumberParam, Min: 1, Max: 1e6,
				Default: learn.Number(3), Help: "The degrees of freedom of the prior on the noise. Not used for classes.",
			}, {
				Name: "nskip", Label: "Warm-up sweeps", Type: learn.IntegerParam, Max: 1e6,
				Default: learn.Integer(200), Help: "The sweeps that each of four chains discards.",
			}, {
				Name: "ndpost", Label: "Sweeps after warm-up", Type: learn.IntegerParam, Min: chains, Max: 1e6,
				Default: learn.Integer(800), Help: "The sweeps of all four chains together, of which at most 160 are kept, evenly spaced.",
			}},
		},
		Grid: grid, Fit: tree.Fitter(fit).Fit, Cost: cost, Load: tree.Load,
	}}
}

func grid(d *learn.Data, length int) learn.Grid {
	trees := 50 + 50*tree.Bit(d.X.Rows >= 500)
	return learn.Grid{"num_trees": learn.Numbers(trees), "k": tree.Steps(1+tree.Bit(length < 3), 1, 100, length)}
}

func cost(s learn.Shape, p learn.Params) learn.Cost {
	rows, trees := float64(s.Rows), p.Float("num_trees")
	sweeps := chains*p.Float("nskip") + p.Float("ndpost")
	binning := bins.Cost(s)
	return learn.Cost{
		Seconds: binning.Seconds + sweeps*(trees*(4e-7+4e-9*rows)+2e-8*rows),
		Bytes:   binning.Bytes + rows*(8*float64(min(s.Features, mostLinearColumns))+chains*(4*trees+24)) + chains*mostKept*trees*16*tree.NodeBytes,
		Instead: "xgbTree",
	}
}

func fit(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (*tree.Model, error) {
	matrix, err := bins.New(ctx, d.X)
	if err != nil {
		return nil, err
	}
	prior, err := newPrior(ctx, d, p)
	if err != nil {
		return nil, err
	}
	sweeps := p.Int("ndpost") / chains
	kept := min(sweeps, mostKept)
	draws, splits, misfits := make([][]tree.Tree, chains), make([][]float64, chains), make([][]float64, chains)
	err = task.For(ctx, chains, func(_, i int) error {
		c := newChain(d, matrix, prior, task.Rand(seed, i))
		splits[i] = make([]float64, len(matrix))
		for sweep := -p.Int("nskip"); sweep < sweeps; sweep++ {
			if err := c.sweep(ctx); err != nil {
				return err
			}
			if sweep >= 0 && (sweep+1)*kept/sweeps > sweep*kept/sweeps {
				draws[i], misfits[i] = c.appendDraw(draws[i], splits[i]), append(misfits[i], c.misfit())
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	m := tree.NewModel(tree.Posterior, d.Classes, matrix.Levels())
	m.Base[0], m.Round, m.Trees = prior.centre, prior.trees, slices.Concat(draws...)
	m.Warnings = checkConvergence(misfits)
	for _, counts := range splits {
		for j, count := range counts {
			m.Importances[j] += count / float64(chains*kept)
		}
	}
	return m, nil
}
