package tree

import "math"

// walker is a row on its way down a tree.
type walker struct{ row, node uint32 }

// stepGo notes the node that each walker has reached, and moves those at a split to a child. It
// keeps them at the front, and counts them.
func stepGo(t *Tree, b *block, walkers []walker) (going int) {
	for _, w := range walkers {
		n := &t.nodes[w.node]
		b.reached[w.row] = w.node
		var side int
		if n.test&testsSet != 0 {
			side = t.sets[int(n.value)].Bit(b.codes[n.feature()][w.row])
		} else {
			v := b.values[n.feature()][w.row]
			side = Bit(v >= n.value) | Bit(math.IsNaN(v))&Bit(n.test&missingGoRight != 0)
		}
		walkers[going] = walker{w.row, uint32(int(n.left) + side)}
		going += Bit(n.left != 0)
	}
	return going
}
