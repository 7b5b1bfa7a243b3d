package tree

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// A block is long enough to share each node's overhead among many rows, and short enough for its
// columns to stay in cache.
const fewestBlockRows, mostBlockRows = 512, 2048

// block is some rows that go down each tree together.
type block struct {
	first, rows int
	values      [][]float64 // of each number
	codes       [][]uint8   // of each category
	sums        [][]float64
	order       []uint16 // the rows, as the last tree left them

	// Space for a [descent].
	spare, walked []uint16
	walkers       []walker
	reached       []uint32 // by row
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
		spare: make([]uint16, rows), walked: make([]uint16, rows), walkers: make([]walker, rows), reached: make([]uint32, rows),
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
	d := m.descent(b, index)
	d.run(rows)
	return ctx.Err()
}

func (m *Model) descent(b *block, index int) descent {
	d := descent{block: b, Tree: &m.Trees[index]}
	if !m.vectorLeaves() {
		d.sum = b.sums[index%len(b.sums)]
	}
	return d
}
