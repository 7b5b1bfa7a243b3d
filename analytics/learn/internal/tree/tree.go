// Package tree holds what every tree learner fits: flat trees, the model that adds them up, and
// its saved form.
package tree

import "slices"

// Node is a split or a leaf. Children are neighbours, so a step down is an addition.
type Node struct {
	value float64 // a number's cut, the index of a category's set, or a leaf's value
	left  int32   // 0 in a leaf; the right child is left+1
	test  uint32  // feature<<flagBits | flags
}

// NodeBytes is the memory that a node takes.
const NodeBytes = 16

const (
	missingGoRight = 1 << iota
	testsSet
	flagBits = iota
)

func (n *Node) feature() int { return int(n.test >> flagBits) }

// Split sends each row left or right.
type Split struct {
	Feature int
	// Values from Cut upwards go right. With a Cut of NaN only missing values can.
	Cut          float64
	MissingRight bool
	// Right, if Categorical, holds the codes that go right, perhaps with [Missing] among them.
	Categorical bool
	Right       Set
}

// Tree is one tree, its root first.
type Tree struct {
	// Weight multiplies whatever the tree adds to a sum.
	Weight float64

	nodes  []Node
	sets   []Set
	shares []float64
}

// Reset makes the tree a single leaf, node 0, of weight 1. It keeps its memory.
func (t *Tree) Reset() {
	t.Weight, t.nodes, t.sets, t.shares = 1, append(t.nodes[:0], Node{}), t.sets[:0], t.shares[:0]
}

// Clone copies the tree without its spare memory.
func (t *Tree) Clone() Tree {
	return Tree{Weight: t.Weight, nodes: slices.Clone(t.nodes), sets: slices.Clone(t.sets), shares: slices.Clone(t.shares)}
}

// Leaves counts the leaves.
func (t *Tree) Leaves() int { return (len(t.nodes) + 1) / 2 }

// Divide turns a leaf into a split and returns its left child. The right child follows it.
func (t *Tree) Divide(node int, s *Split) (left int) {
	n := Node{value: s.Cut, left: int32(len(t.nodes)), test: uint32(s.Feature) << flagBits}
	if s.Categorical {
		n.value = float64(len(t.sets))
		n.test |= testsSet
		t.sets = append(t.sets, s.Right)
	} else if s.MissingRight {
		n.test |= missingGoRight
	}
	t.nodes[node] = n
	t.nodes = append(t.nodes, Node{}, Node{})
	return int(n.left)
}

// SetValue gives a leaf its number. Under [Average] that is the second of two classes' share,
// or, among more classes, the index of the class that has the whole vote.
func (t *Tree) SetValue(leaf int, value float64) { t.nodes[leaf].value = value }

// SetShares splits a leaf's vote among more than two classes. The shares sum to 1.
func (t *Tree) SetShares(leaf int, shares []float64) {
	if class := slices.Index(shares, 1); class >= 0 {
		t.SetValue(leaf, float64(class))
		return
	}
	t.SetVector(leaf, shares)
}

// SetVector gives a leaf a value for each of more than two classes.
func (t *Tree) SetVector(leaf int, values []float64) {
	t.SetValue(leaf, float64(len(values)+len(t.shares))) // an offset, beyond every class index
	t.shares = append(t.shares, values...)
}

// Bit is 1 for true. It compiles to no branch, which matters where the answer is a coin toss.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
