package forest

import (
	"context"
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// plan is what all the trees of a forest share.
type plan struct {
	settings
	data       *learn.Data
	matrix     bins.Matrix
	cumulative []float64 // of the case weights, or nil
	// importanceUnit is the gain that counts 1 towards importance. Whole numbers add up to the same
	// total whichever thread grows which tree.
	importanceUnit float64
}

// grow fits a forest. sampled, if set, is told how often each tree drew each row.
func grow(ctx context.Context, d *learn.Data, s settings, seed uint64, sampled func(t int, counts []uint32)) (*tree.Model, error) {
	bin := bins.New
	if s.extreme {
		bin = bins.NewWithCentres
	}
	matrix, err := bin(ctx, d.X)
	if err != nil {
		return nil, err
	}
	m := tree.NewModel(tree.Average, d.Classes, matrix.Levels())
	if s.tries > len(matrix) {
		m.Warnings = []learn.Notice{{Code: "adjusted", Message: fmt.Sprintf(
			"mtry is %d but there are only %s, so each split tries them all.", s.tries, report.Count(len(matrix), "predictor"))}}
	}
	p := newPlan(d, matrix, s)
	m.Trees = make([]tree.Tree, s.trees)
	growers := make([]*grower, task.Threads(ctx))
	err = task.For(ctx, s.trees, func(worker, t int) error {
		if growers[worker] == nil {
			growers[worker] = newGrower(p)
		}
		g := growers[worker]
		g.random = task.Rand(seed, t)
		if g.drawRows(); sampled != nil {
			sampled(t, g.counts)
		}
		err := g.grow(ctx)
		m.Trees[t] = g.tree.Clone()
		return err
	})
	for j := range m.Importances {
		var total int64
		for _, g := range growers {
			if g != nil {
				total += g.importance[j]
			}
		}
		m.Importances[j] = float64(total) * p.importanceUnit / float64(s.trees)
	}
	return m, err
}

func newPlan(d *learn.Data, matrix bins.Matrix, s settings) *plan {
	p := &plan{settings: s, data: d, matrix: matrix, importanceUnit: float64(len(d.Y)) / (1 << 40)}
	if d.Task().IsRegression() {
		if spread := slices.Max(d.Y) - slices.Min(d.Y); spread > 0 {
			p.importanceUnit *= spread * spread
		}
	}
	if d.Weights != nil && slices.Min(d.Weights) < slices.Max(d.Weights) {
		total := 0.0
		for _, w := range d.Weights {
			total += w
			p.cumulative = append(p.cumulative, total)
		}
	}
	return p
}
