package tree

import (
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Branch gives a node's split and its left child, which the right child follows. A leaf gives a child of 0.
func (t *Tree) Branch(node int) (s Split, left int) {
	n := &t.nodes[node]
	s = Split{Feature: n.feature(), Cut: n.value, MissingRight: n.test&missingGoRight != 0, Categorical: n.test&testsSet != 0}
	if s.Categorical {
		s.Right = t.sets[int(n.value)]
	}
	return s, int(n.left)
}

// Reach follows one row of a frame down a tree of the model. It gives the leaf's node and its number.
func (m *Model) Reach(t *Tree, x *learn.Frame, row int) (leaf int, value float64) {
	n := &t.nodes[0]
	for n.left != 0 {
		v := x.Features[n.feature()].Values[row]
		var right int
		if n.test&testsSet != 0 {
			right = t.sets[int(n.value)].Bit(m.Levels[n.feature()].Code(v))
		} else {
			right = Bit(v >= n.value || n.test&missingGoRight != 0 && math.IsNaN(v))
		}
		leaf = int(n.left) + right
		n = &t.nodes[leaf]
	}
	return leaf, n.value
}
