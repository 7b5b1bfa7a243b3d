package tree

import (
	"context"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// blockRows lets one byte index a block's rows without a bounds check.
const blockRows = 256

// block is some rows that go down each tree together.
type block struct {
	first, rows int
	columns     [][blockRows]float64 // a category's column holds its codes
	sums        [][blockRows]float64
	at          [blockRows]int32 // each row's node
	every       [blockRows]uint8
}

func (b *block) all() []uint8 { return b.every[:b.rows] }

// eachBlock visits the rows of x in blocks whose sums start at the model's base.
func (m *Model) eachBlock(ctx context.Context, x *learn.Frame, visit func(*block) error) error {
	blocks := make([]*block, task.Threads(ctx))
	return task.For(ctx, (x.Rows+blockRows-1)/blockRows, func(worker, i int) error {
		if blocks[worker] == nil {
			blocks[worker] = &block{
				columns: make([][blockRows]float64, len(m.Levels)),
				sums:    make([][blockRows]float64, len(m.Base)),
			}
		}
		blocks[worker].fill(m, x, i*blockRows)
		return visit(blocks[worker])
	})
}

func (b *block) fill(m *Model, x *learn.Frame, first int) {
	b.first, b.rows = first, min(blockRows, x.Rows-first)
	for j, levels := range m.Levels {
		values := x.Features[j].Values[first : first+b.rows]
		if levels == nil {
			copy(b.columns[j][:], values)
			continue
		}
		for i, v := range values {
			b.columns[j][i] = float64(levels.Code(v))
		}
	}
	for i := range b.rows {
		b.every[i] = uint8(i)
		for k, base := range m.Base {
			b.sums[k][i] = base
		}
	}
}

// add adds one tree to the sums of the given rows.
func (m *Model) add(ctx context.Context, b *block, index int, rows []uint8) error {
	t := &m.Trees[index]
	t.descend(b, rows)
	if m.Combination == Average && m.Classes > 2 {
		t.vote(b, rows)
		return ctx.Err()
	}
	sums, nodes, weight := &b.sums[index%len(b.sums)], t.nodes, t.Weight
	for _, i := range rows {
		sums[i] += weight * nodes[b.at[i]].value
	}
	return ctx.Err()
}

func (t *Tree) vote(b *block, rows []uint8) {
	classes := len(b.sums)
	for _, i := range rows {
		leaf := int(t.nodes[b.at[i]].value)
		if leaf < classes {
			b.sums[leaf][i] += t.Weight
			continue
		}
		for k, share := range t.shares[leaf-classes : leaf] {
			b.sums[k][i] += t.Weight * share
		}
	}
}

// descend takes rows to their leaves, all of them one level at a time. The steps of different
// rows are independent and free of branches, so the processor overlaps them.
func (t *Tree) descend(b *block, rows []uint8) {
	b.at = [blockRows]int32{}
	if t.nodes[0].left == 0 {
		return
	}
	var moving [blockRows]uint8
	for n := copy(moving[:], rows); n > 0; {
		n = t.step(b, &moving, n)
	}
}

// step moves the first n rows down a level, and keeps those that have further to go.
func (t *Tree) step(b *block, moving *[blockRows]uint8, n int) (kept int) {
	nodes, columns := t.nodes, b.columns
	for _, i := range moving[:n] {
		node := &nodes[b.at[i]]
		x := columns[node.feature()][i]
		right := Bit(x >= node.value)
		if node.test&testsSet != 0 {
			right = t.sets[int(node.value)].Bit(uint8(int(x)))
		} else if x != x {
			right = int(node.test & gapsGoRight)
		}
		next := int(node.left) + right
		b.at[i] = int32(next)
		moving[uint8(kept)] = i
		kept += Bit(nodes[next].left != 0)
	}
	return kept
}
