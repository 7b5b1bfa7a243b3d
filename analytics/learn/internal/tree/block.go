package tree

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// A block is long enough to share each node's overhead among many rows, and short enough for its
// columns to stay in cache.
const fewestBlockRows, mostBlockRows = 512, 4096

// block is some rows that go down each tree together.
type block struct {
	first, rows int
	values      [][]float64 // of each number
	codes       [][]uint8   // of each category
	sums        [][]float64
	order       []uint16 // the rows, as the last tree left them
}

// eachBlock visits the rows of x in blocks whose sums start at the model's base.
func (m *Model) eachBlock(ctx context.Context, x *learn.Frame, visit func(*block) error) error {
	size := min(max(x.Rows/task.Threads(ctx)+1, fewestBlockRows), mostBlockRows)
	return task.For(ctx, (x.Rows+size-1)/size, func(_, i int) error {
		return visit(m.newBlock(x, i*size, min(size, x.Rows-i*size)))
	})
}

func (m *Model) newBlock(x *learn.Frame, first, rows int) *block {
	b := &block{
		first: first, rows: rows, order: make([]uint16, rows),
		values: make([][]float64, len(m.Levels)), codes: make([][]uint8, len(m.Levels)),
	}
	for j, levels := range m.Levels {
		if b.values[j] = x.Features[j].Values[first:][:rows]; levels != nil {
			b.codes[j] = levels.Codes(b.values[j])
		}
	}
	for _, base := range m.Base {
		b.sums = append(b.sums, slices.Repeat([]float64{base}, rows))
	}
	for i := range b.order {
		b.order[i] = uint16(i)
	}
	return b
}

// add adds one tree to the sums of the given rows, which it reorders.
func (m *Model) add(ctx context.Context, b *block, index int, rows []uint16) error {
	d := descent{block: b, Tree: &m.Trees[index]}
	if m.Combination != Average || m.Classes <= 2 {
		d.sum = b.sums[index%len(b.sums)]
	}
	d.from(0, rows)
	return ctx.Err()
}

// descent is a block going down one tree. Each node parts its rows in one tight loop without
// branches, which costs far less than leading each row down on its own.
type descent struct {
	*block
	*Tree
	sum []float64 // nil where leaves vote
}

func (d *descent) from(index int32, rows []uint16) {
	for len(rows) > 0 {
		n := &d.nodes[index]
		if n.left == 0 {
			d.arrive(n.value, rows)
			return
		}
		var right int
		switch j := n.feature(); {
		case n.test&testsSet != 0:
			right = partBySet(rows, d.codes[j], &d.sets[int(n.value)])
		case n.test&gapsGoRight == 0:
			right = partByCut(rows, d.values[j], n.value)
		default:
			right = partByCutOrGap(rows, d.values[j], n.value)
		}
		// Recurring on the smaller side keeps the stack shallow, however deep the tree.
		fewer, more, toFewer := rows[:right], rows[right:], int32(1)
		if len(fewer) > len(more) {
			fewer, more, toFewer = more, fewer, 0
		}
		if len(fewer) > 0 {
			d.from(n.left+toFewer, fewer)
		}
		index, rows = n.left+1-toFewer, more
	}
}

func (d *descent) arrive(leaf float64, rows []uint16) {
	classes := len(d.sums)
	switch {
	case d.sum != nil:
		addTo(d.sum, rows, d.Weight*leaf)
	case int(leaf) < classes:
		addTo(d.sums[int(leaf)], rows, d.Weight)
	default:
		for k, share := range d.shares[int(leaf)-classes : int(leaf)] {
			addTo(d.sums[k], rows, d.Weight*share)
		}
	}
}

func addTo(sums []float64, rows []uint16, amount float64) {
	if amount != 0 {
		for _, i := range rows {
			sums[i] += amount
		}
	}
}

// partByCut and its fellows move the rows that go right to the front, and count them.
func partByCut(rows []uint16, values []float64, cut float64) (right int) {
	for at, i := range rows {
		rows[at], rows[right] = rows[right], i
		right += Bit(values[i] >= cut)
	}
	return right
}

func partByCutOrGap(rows []uint16, values []float64, cut float64) (right int) {
	for at, i := range rows {
		rows[at], rows[right] = rows[right], i
		right += Bit(values[i] >= cut) | Bit(math.IsNaN(values[i]))
	}
	return right
}

func partBySet(rows []uint16, codes []uint8, set *Set) (right int) {
	for at, i := range rows {
		rows[at], rows[right] = rows[right], i
		right += set.Bit(codes[i])
	}
	return right
}
