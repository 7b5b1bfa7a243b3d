package tree

import (
	"context"

	"github.com/foldwise/foldwise/analytics/learn"
)

const (
	// fewRows is the most rows that are predicted one at a time.
	fewRows = 4
	// abreast is how many trees one row goes down at once. Their nodes are then fetched from memory together,
	// which is most of the time where there are thousands of trees.
	abreast = 32
)

// predictFew is [Model.Predict] for a few rows, with the same sums in the same order.
func (m *Model) predictFew(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	out, b := learn.NewPredictions(x.Rows, m.Classes), m.newBlock(x, 0, x.Rows)
	for row := range x.Rows {
		weight := 0.0
		for first := 0; first < len(m.Trees); first += abreast {
			trees := m.Trees[first:min(first+abreast, len(m.Trees))]
			reached := leavesOf(trees, b, row)
			for i := range trees {
				d := m.descent(b, first+i)
				d.arrive(d.nodes[reached[i]].value, b.order[row:row+1])
				weight += d.Weight
			}
		}
		m.answer(b, row, weight, out.Row(row))
	}
	return out, ctx.Err()
}

func leavesOf(trees []Tree, b *block, row int) (reached [abreast]int32) {
	for going := true; going; {
		going = false
		for i := range trees {
			if n := &trees[i].nodes[reached[i]]; n.left != 0 {
				reached[i], going = n.left+int32(trees[i].side(n, b, row)), true
			}
		}
	}
	return reached
}
