package gbdt

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

// booster is one fit under way. It implements [learn.Training].
//
// As in package boost, derivatives are rounded and packed into integer cells, so that histograms
// subtract exactly and do not depend on the number of threads.
type booster struct {
	settings
	model      *tree.Model
	heldOut    *tree.Running
	objective  *objective
	matrix     bins.Matrix
	groups     []group // the current tree uses the first [settings.groupsPerTree]
	directions []int8
	random     *rand.Rand
	noise      []float32 // factors on the gains

	// The current tree.
	tree                       tree.Tree
	cells                      [][]bins.Cell // by channel and row
	rows                       [2][]uint32   // a split moves a node's rows from one to the other
	gradientScale, weightScale float64
	nodes                      []*node // reused from tree to tree
	used                       int
	searchers                  []searcher // by group
}

func start(ctx context.Context, d *learn.Data, p learn.Params, heldOut *learn.Frame, seed uint64) (learn.Training, error) {
	b := &booster{settings: readSettings(d.Shape(), p), directions: tree.Directions(d), random: task.Rand(seed, -1)}
	var err error
	if b.matrix, b.groups, err = newGroups(ctx, d, b.bins, seed); err != nil {
		return nil, err
	}
	b.model, b.objective = newModel(d, b.matrix.Levels())
	b.heldOut = b.model.Follow(heldOut)
	b.rows = [2][]uint32{make([]uint32, len(d.Y)), make([]uint32, len(d.Y))}
	for range b.objective.channels {
		b.cells = append(b.cells, make([]bins.Cell, len(d.Y)))
	}
	b.searchers = make([]searcher, b.groupsPerTree(len(b.groups)))
	b.noise = make([]float32, noiseStarts+256*lanes)
	for i := range b.noise {
		b.noise[i] = float32(math.Exp(b.jitter * b.random.NormFloat64()))
	}
	return b, nil
}

// Advance implements [learn.Training].
func (b *booster) Advance(ctx context.Context, rounds int) (learn.Predictions, error) {
	for len(b.model.Trees) < rounds {
		root := b.newRoot()
		grow := b.growByLeaf
		if b.symmetric {
			grow = b.growByLevel
		}
		if err := grow(ctx, root); err != nil {
			return learn.Predictions{}, err
		}
		b.finishTree()
	}
	return b.heldOut.Predict(ctx)
}

// Model implements [learn.Training].
func (b *booster) Model() learn.Model {
	m := *b.model
	m.Trees, m.Importances = slices.Clip(m.Trees), slices.Clone(m.Importances)
	return &m
}

// newRoot draws the tree's rows and groups, and packs the rows' derivatives into cells.
func (b *booster) newRoot() *node {
	b.tree.Reset()
	b.used = 0
	b.random.Shuffle(len(b.groups), func(i, j int) { b.groups[i], b.groups[j] = b.groups[j], b.groups[i] })
	for i := range b.searchers {
		b.searchers[i].group = &b.groups[i]
	}
	root, taken := b.newNode(), b.drawRows()
	root.sampled, root.rest = span{0, taken}, span{taken, len(b.rows[0])}
	rows := b.rows[0][:taken]
	if b.objective.width == 1 {
		b.objective.differentiate()
	} else {
		b.objective.sketch(rows, b.random)
	}

	var largest derivative
	for _, channel := range b.objective.channels {
		var g, h float64
		for _, i := range rows {
			g += math.Abs(channel[i].g)
			h += channel[i].h
		}
		largest = derivative{max(largest.g, g), max(largest.h, h)}
	}
	b.gradientScale, b.weightScale = bins.ScaleFor(largest.g), bins.ScaleFor(max(largest.h, 1e-3*b.lambda))
	for c, channel := range b.objective.channels {
		root.totals[c] = pack(b.cells[c], channel, rows, b.gradientScale, b.weightScale)
	}
	return root
}

func pack(cells []bins.Cell, derivatives []derivative, rows []uint32, gradientScale, weightScale float64) (total bins.Cell) {
	for _, i := range rows {
		cells[i] = bins.RoundCell(derivatives[i].g*gradientScale, derivatives[i].h*weightScale)
		total += cells[i]
	}
	return total
}

// drawRows puts a Bernoulli sample of the rows at the front of the first buffer and the rest at the back,
// and counts the sample.
func (b *booster) drawRows() (taken int) {
	rows, threshold := b.rows[0], uint64(b.rowShare*(1<<8))
	back := len(rows) - 1
	var random uint64
	for i := range rows {
		if i%8 == 0 {
			random = b.random.Uint64()
		}
		take := tree.Bit(random&0xff < threshold)
		random >>= 8
		rows[taken], rows[back] = uint32(i), uint32(i)
		taken += take
		back -= 1 - take
	}
	return taken
}

// finishTree gives each leaf a Newton step on all its rows, sampled or not, and adds the tree to the model.
func (b *booster) finishTree() {
	o := b.objective
	totals, values := make([]derivative, o.width), make([]float64, o.width)
	weights := make([]float64, b.used)
	for _, n := range b.nodes[:b.used] {
		if n.divided {
			continue
		}
		clear(totals)
		o.addDerivatives(totals, b.rowsOf(n, n.sampled))
		o.addDerivatives(totals, b.rowsOf(n, n.rest))
		for k, total := range totals {
			values[k] = o.step(total, b.lambda, b.rate)
		}
		if o.width > 1 {
			b.tree.SetVector(n.index, values)
			b.apply(n, values)
		} else {
			b.tree.SetValue(n.index, values[0])
			weights[n.index] = totals[0].h + b.lambda
		}
	}
	if b.directions != nil {
		b.tree.Constrain(b.directions, weights)
	}
	for _, n := range b.nodes[:b.used] {
		if !n.divided && o.width == 1 {
			values[0] = b.tree.Value(n.index)
			b.apply(n, values)
		}
	}
	b.model.Trees = append(b.model.Trees, b.tree.Clone())
}

func (b *booster) apply(n *node, values []float64) {
	b.objective.apply(b.rowsOf(n, n.sampled), values)
	b.objective.apply(b.rowsOf(n, n.rest), values)
}
