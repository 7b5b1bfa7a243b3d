package cart

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

// Controls says when a tree stops growing.
type Controls struct {
	MinSplit, MinBucket, MaxDepth int
	// Complexity is the cost of a leaf, as a share of the root's risk.
	Complexity float64
	// ByTest chooses each split's feature by a test, which must beat MinCriterion.
	ByTest       bool
	MinCriterion float64
	// chooser, if set, narrows or biases each node's choice of feature.
	chooser *chooser
}

// entry is a row, and its value's rank or its level's code.
type entry struct{ row, key uint32 }

// missingKey sorts after every rank.
const missingKey = math.MaxUint32

// Grower grows trees on one data set, which it sorts once. Each split keeps the order within its
// children, so a level of a tree costs one pass over the data.
type Grower struct {
	data   *learn.Data
	levels []tree.Levels
	sorted [][]entry // by feature; a category's rows are in no order
	spare  [][]entry
}

// NewGrower sorts the data.
func NewGrower(ctx context.Context, d *learn.Data) (*Grower, error) {
	p := len(d.X.Features)
	g := &Grower{data: d, levels: make([]tree.Levels, p), sorted: make([][]entry, p), spare: make([][]entry, p)}
	return g, task.For(ctx, p, func(_, j int) error {
		f := &d.X.Features[j]
		if g.levels[j] = tree.NewLevels(f); g.levels[j] == nil {
			g.sorted[j] = ranked(f.Values)
			return nil
		}
		g.sorted[j] = make([]entry, len(f.Values))
		for i, v := range f.Values {
			g.sorted[j][i] = entry{uint32(i), uint32(g.levels[j].Code(v))}
		}
		return nil
	})
}

// Levels gives each feature's level codes.
func (g *Grower) Levels() []tree.Levels { return g.levels }

func ranked(values []float64) []entry {
	entries, missing := make([]entry, len(values)), 0
	var rank uint32
	last := math.Inf(-1)
	for i, row := range stats.Order(values) { // missing values first
		if v := values[row]; math.IsNaN(v) {
			missing++
			entries[len(values)-missing] = entry{uint32(row), missingKey}
		} else {
			rank, last = rank+uint32(tree.Bit(v != last)), v
			entries[i-missing] = entry{uint32(row), rank}
		}
	}
	return entries
}

// Grow grows one tree, unpruned, with the given positive weights or none.
func (g *Grower) Grow(ctx context.Context, weights []float64, c Controls) (*Grown, error) {
	for j, entries := range g.sorted {
		g.spare[j] = append(g.spare[j][:0], entries...)
	}
	return g.growInPlace(ctx, g.spare, g.everyRow(), weights, c)
}

func (g *Grower) everyRow() []entry {
	rows := make([]entry, len(g.data.Y))
	for i := range rows {
		rows[i].row = uint32(i)
	}
	return rows
}

// growth is one tree being grown. A node owns the same span of rows and of every column.
type growth struct {
	*Grower
	Controls
	columns   [][]entry
	rows      []entry
	outcomes  []outcome // by row
	goesRight []uint8   // by row
	searches  []search  // by worker
	found     []candidate
	leafCost  float64
}

func (g *Grower) growInPlace(ctx context.Context, columns [][]entry, rows []entry, weights []float64, c Controls) (*Grown, error) {
	d := g.data
	t := &growth{
		Grower: g, Controls: c, columns: columns, found: make([]candidate, len(columns)),
		rows: rows, outcomes: make([]outcome, len(d.Y)), goesRight: make([]uint8, len(d.Y)),
		searches: make([]search, task.Threads(ctx)),
	}
	centre := 0.0
	if d.Task().IsRegression() {
		centre = stats.Mean(d.Y)
	}
	for i, y := range d.Y {
		t.outcomes[i] = newOutcome(y-centre, weights, i, d.Classes)
	}
	root := t.newNode(0, len(rows))
	t.leafCost = c.Complexity * root.risk
	return &Grown{Grower: g, root: root, order: t.rows}, t.grow(ctx, root, 0)
}

func (t *growth) grow(ctx context.Context, n *node, depth int) error {
	// A node whose whole risk is below the cost of a leaf would be pruned whatever it found.
	if depth >= t.MaxDepth || n.rows() < max(t.MinSplit, 2*t.MinBucket) || n.risk <= t.leafCost {
		return ctx.Err()
	}
	t.chooser.draw()
	best, err := t.choose(ctx, n)
	if best == nil || err != nil {
		return err
	}
	t.chooser.record(best.split.Feature)
	n.split, n.sawMissing = best.split, best.sawMissing
	middle, err := t.divide(ctx, n, depth+1 < t.MaxDepth)
	if err != nil {
		return err
	}
	n.left, n.right, n.kept = t.newNode(n.first, middle), t.newNode(middle, n.end), true
	if err := t.grow(ctx, n.left, depth+1); err != nil {
		return err
	}
	return t.grow(ctx, n.right, depth+1)
}

// eachFeature visits every feature, on several threads where the node repays it.
func (t *growth) eachFeature(ctx context.Context, n *node, visit func(s *search, j int)) error {
	const worthThreads = 1 << 16
	if n.rows()*len(t.columns) < worthThreads {
		for j := range t.columns {
			if err := ctx.Err(); err != nil {
				return err
			}
			visit(&t.searches[0], j)
		}
		return nil
	}
	return task.For(ctx, len(t.columns), func(worker, j int) error {
		visit(&t.searches[worker], j)
		return nil
	})
}

// divide sends a node's rows to its children, and returns where the right child starts. Children
// that cannot be split need no columns.
func (t *growth) divide(ctx context.Context, n *node, withColumns bool) (int, error) {
	s := &n.split
	values, levels := t.data.X.Features[s.Feature].Values, t.levels[s.Feature]
	for _, e := range t.rows[n.first:n.end] {
		v := values[e.row]
		if s.Categorical {
			t.goesRight[e.row] = uint8(s.Right.Bit(levels.Code(v)))
		} else {
			t.goesRight[e.row] = uint8(tree.Bit(v >= s.Cut) | tree.Bit(s.MissingRight && math.IsNaN(v)))
		}
	}
	middle := n.first + t.searches[0].partition(t.rows[n.first:n.end], t.goesRight)
	if !withColumns {
		return middle, nil
	}
	return middle, t.eachFeature(ctx, n, func(s *search, j int) { s.partition(t.columns[j][n.first:n.end], t.goesRight) })
}

// partition moves the entries that go right to the end, keeping each side's order.
func (s *search) partition(entries []entry, goesRight []uint8) (left int) {
	s.moved = slices.Grow(s.moved[:0], len(entries))
	moved := s.moved[:len(entries)]
	for i, e := range entries {
		entries[left], moved[i-left] = e, e
		left += 1 - int(goesRight[e.row])
	}
	copy(entries[left:], moved)
	return left
}
