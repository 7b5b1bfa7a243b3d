package boost

import (
	"context"
	"math/rand/v2"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

// booster is one gradient boosting fit.
//
// Each tree's slopes are rounded to integers and packed into cells, 2³⁰ units to the total (as
// in Shi, Ke, Chen, Zheng and Liu 2022, with far more bits). Histograms then take one addition a
// row and feature, subtract exactly, and come out the same on any number of threads.
type booster struct {
	settings
	model      *tree.Model
	matrix     bins.Matrix
	histograms *histograms
	loss       *loss
	shards     []shard
	cells      []bins.Cell // by row
	random     *rand.Rand
	closed     []bool // by feature: whether the current tree goes without it

	directions []int8 // by feature, or nil without monotone constraints

	// The current tree.
	tree                       tree.Tree
	gradientScale, weightScale float64
	noise                      float64 // the variance of a unit of weight's gradient, in cells
	nodes                      []*node // reused from tree to tree
	used                       int
	open                       []*node
	divisions                  []division
	searchers                  []searcher // by worker
	proposals                  []proposal
}

func boost(ctx context.Context, d *learn.Data, s settings, seed uint64) (*tree.Model, error) {
	matrix, err := bins.New(ctx, d.X)
	if err != nil {
		return nil, err
	}
	m := tree.NewModel(tree.Additive, d.Classes, matrix.Levels())
	m.Round = len(m.Base)
	b := &booster{
		settings: s, model: m, matrix: matrix, loss: newLoss(d, s.secondOrder, m.Base),
		shards: newShards(len(d.Y), seed), cells: make([]bins.Cell, len(d.Y)), random: task.Rand(seed),
		closed: make([]bool, len(matrix)), searchers: make([]searcher, task.Threads(ctx)), directions: tree.Directions(d),
	}
	if b.histograms, err = newHistograms(ctx, matrix, len(d.Y)); err != nil {
		return nil, err
	}
	splits := 0
	for t := range s.rounds * m.Round {
		if err := b.addTree(ctx, t%m.Round); err != nil {
			return nil, err
		}
		splits += b.tree.Leaves() - 1
	}
	if splits == 0 {
		m.Warnings = []learn.Notice{{Code: "no_splits", Message: "No tree found a split, so every row gets the same answer. " +
			"With few rows, allow smaller leaves."}}
	}
	return m, nil
}

// parallel runs n pieces of work, on spare threads if there are enough steps in all to repay
// waking them.
func parallel(ctx context.Context, n, steps int, body func(worker, i int)) error {
	const worthThreads = 1 << 16
	if n > 1 && steps >= worthThreads {
		return task.For(ctx, n, func(worker, i int) error {
			body(worker, i)
			return nil
		})
	}
	for i := range n {
		body(0, i)
	}
	return ctx.Err()
}

func (b *booster) eachShard(ctx context.Context, body func(index int, s *shard)) error {
	return parallel(ctx, len(b.shards), 2*len(b.cells), func(_, i int) { body(i, &b.shards[i]) })
}

func (b *booster) addTree(ctx context.Context, sum int) error {
	b.tree.Reset()
	b.used = 0
	root := b.newNode(0, 0, 0)
	err := b.eachShard(ctx, func(i int, s *shard) {
		if sum == 0 && b.model.Task().IsMulticlass() {
			b.loss.normalise(s.first, s.first+s.size())
		}
		root.holdings[i] = s.sample(b.rowShare)
		s.totals = b.loss.differentiate(sum, s.at(0, root.holdings[i].sampled))
	})
	if err != nil {
		return err
	}
	if err := b.pack(ctx, root); err != nil {
		return err
	}
	if err := b.grow(ctx, root); err != nil {
		return err
	}
	return b.finish(ctx, sum)
}

// pack rounds the root's slopes into cells.
func (b *booster) pack(ctx context.Context, root *node) error {
	var t slopeTotals
	for i := range b.shards {
		s := b.shards[i].totals
		t = slopeTotals{t.absolute + s.absolute, t.squares + s.squares, t.weight + s.weight}
	}
	b.gradientScale, b.weightScale = bins.ScaleFor(t.absolute), bins.ScaleFor(t.weight)
	b.noise = t.squares * b.gradientScale * b.gradientScale / max(1, t.weight*b.weightScale)
	totals := make([]bins.Cell, len(b.shards))
	err := b.eachShard(ctx, func(i int, s *shard) { totals[i] = b.packRows(s.at(0, root.holdings[i].sampled)) })
	for _, total := range totals {
		root.total += total
	}
	return err
}

func (b *booster) packRows(rows []uint32) (total bins.Cell) {
	slopes, weights, cells := b.loss.slopes, b.loss.weights, b.cells
	gradientScale, weightScale := b.gradientScale, b.weightScale
	for _, i := range rows {
		w := slopes[i].curvature
		if !b.secondOrder {
			w = weights[i]
		}
		cell := bins.RoundCell(slopes[i].gradient*gradientScale, w*weightScale)
		cells[i] = cell
		total += cell
	}
	return total
}

// finish gives the leaves their values, and adds the tree to the model and to every row's fit.
func (b *booster) finish(ctx context.Context, sum int) error {
	for _, n := range b.nodes[:b.used] {
		if !n.divided {
			b.tree.SetValue(n.index, b.rate*b.loss.step(n.total.Sum()/b.gradientScale, b.curvature(n)+b.lambda))
			b.histograms.release(&n.histogram)
		}
	}
	if b.directions != nil {
		weights := make([]float64, b.used)
		for _, n := range b.nodes[:b.used] {
			weights[n.index] = float64(n.total.Weight())
		}
		b.tree.Constrain(b.directions, weights)
	}
	for _, n := range b.nodes[:b.used] {
		if !n.divided {
			n.change = b.loss.change(b.tree.Value(n.index))
		}
	}
	b.model.Trees = append(b.model.Trees, b.tree.Clone())
	return b.eachShard(ctx, func(i int, s *shard) {
		for _, n := range b.nodes[:b.used] {
			if !n.divided {
				b.loss.apply(sum, s.at(n.depth, n.holdings[i].sampled), n.change)
				b.loss.apply(sum, s.at(n.depth, n.holdings[i].rest), n.change)
			}
		}
	})
}

func (b *booster) curvature(n *node) (total float64) {
	if b.secondOrder || b.model.Task().IsRegression() {
		return float64(n.total.Weight()) / b.weightScale
	}
	for i := range b.shards {
		for _, row := range b.shards[i].at(n.depth, n.holdings[i].sampled) {
			total += b.loss.slopes[row].curvature
		}
	}
	return total
}
