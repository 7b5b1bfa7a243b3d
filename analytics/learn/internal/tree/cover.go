package tree

import (
	"context"
	"encoding/binary"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// A split's cover is the share of the training rows reaching it that go right. It is stored in two
// bytes as ⌊65536·share⌋, and read as the middle of that step, so that it is never 0 or 1.
const (
	coverBytes = 2
	coverSteps = 1 << 16
	// Covers are counted on mostCoverRows rows, or on fewer where rows times trees would pass coverWork.
	mostCoverRows, fewestCoverRows = 5000, 500
	coverWork                      = 1_000_000
)

// coverOffsets gives where each tree's covers start, and then their total length.
func (m *Model) coverOffsets() []int {
	offsets := make([]int, len(m.Trees)+1)
	for t := range m.Trees {
		offsets[t+1] = offsets[t] + coverBytes*(m.Trees[t].Leaves()-1)
	}
	return offsets
}

// Reference implements [shapley.Model]. It is the covers of each tree in turn, each split before its
// left and then its right subtree. A mean of probits is no function of one sum, so it has none.
func (m *Model) Reference(ctx context.Context, x *learn.Frame) ([]byte, error) {
	if m.Combination == Posterior && m.Task().IsClassification() {
		return nil, nil
	}
	x = x.Take(stats.Stratified(x.Rows, min(mostCoverRows, max(fewestCoverRows, coverWork/max(1, len(m.Trees))))))
	offsets := m.coverOffsets()
	covers, blocks := make([]byte, offsets[len(m.Trees)]), make([]*block, task.Threads(ctx))
	return covers, task.For(ctx, len(m.Trees), func(worker, t int) error {
		if blocks[worker] == nil {
			blocks[worker] = m.newBlock(x, 0, x.Rows)
		}
		m.Trees[t].countCovers(blocks[worker], 0, blocks[worker].order, covers[offsets[t]:offsets[t]])
		return nil
	})
}

// countCovers appends the covers of a subtree, given the rows that reach it, which it reorders.
func (t *Tree) countCovers(b *block, index int32, rows []uint16, covers []byte) []byte {
	n := &t.nodes[index]
	if n.left == 0 {
		return covers
	}
	right := 0
	for at, row := range rows {
		rows[at], rows[right] = rows[right], row
		right += t.side(n, b, int(row))
	}
	share := 0.5
	if len(rows) > 0 {
		share = float64(right) / float64(len(rows))
	}
	covers = binary.LittleEndian.AppendUint16(covers, uint16(min(share*coverSteps, coverSteps-1)))
	covers = t.countCovers(b, n.left, rows[right:], covers)
	return t.countCovers(b, n.left+1, rows[:right], covers)
}

// side is 1 if a split sends a row right, and otherwise 0.
func (t *Tree) side(n *Node, b *block, row int) int {
	if n.test&testsSet != 0 {
		return t.sets[int(n.value)].Bit(b.codes[n.feature()][row])
	}
	v := b.values[n.feature()][row]
	return Bit(v >= n.value) | Bit(math.IsNaN(v))&Bit(n.test&missingGoRight != 0)
}
