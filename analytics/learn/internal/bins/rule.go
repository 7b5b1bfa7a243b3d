package bins

import (
	"math"

	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// Rule is a split in terms of codes.
type Rule struct {
	Feature int
	// Last is the highest code of a number that goes left.
	Last      uint8
	GapsRight bool
	// Right is the codes that go right, for a number as for a category.
	Right tree.Set
}

// NumberRule sends codes above last to the right.
func NumberRule(feature int, last uint8, gapsRight bool) Rule {
	r := Rule{Feature: feature, Last: last, GapsRight: gapsRight}
	for word := range r.Right {
		r.Right[word] = math.MaxUint64 << max(0, int(last)+1-64*word)
	}
	if !gapsRight {
		r.Right[tree.Gap/64] &^= 1 << (tree.Gap % 64)
	}
	return r
}

// CategoryRule parts two lists of codes. Any other code goes with the gaps.
func CategoryRule(feature int, left, right []uint8, gapsRight bool) Rule {
	r := Rule{Feature: feature, GapsRight: gapsRight}
	listed := right
	if gapsRight {
		listed = left
	}
	for _, code := range listed {
		r.Right.Add(code)
	}
	if gapsRight {
		r.Right.Invert()
	}
	return r
}

// Rule sends the first of a node's ordered codes left, as c says. A number is cut half way
// between the codes on either side.
func (m Matrix) Rule(feature int, codes []uint8, c Choice) Rule {
	switch {
	case m[feature].Levels != nil:
		return CategoryRule(feature, codes[:c.Left], codes[c.Left:], c.GapsRight)
	case c.Left == len(codes):
		return NumberRule(feature, tree.Gap-1, true)
	}
	return NumberRule(feature, uint8((int(codes[c.Left-1])+int(codes[c.Left])-1)/2), c.GapsRight)
}

// Split restates a rule in the feature's own units.
func (m Matrix) Split(r *Rule) tree.Split {
	c := &m[r.Feature]
	s := tree.Split{Feature: r.Feature, Cut: math.NaN(), GapsRight: r.GapsRight, Categorical: c.Levels != nil, Right: r.Right}
	if int(r.Last) < len(c.Edges) {
		s.Cut = c.Edges[r.Last]
	}
	return s
}

// Sides is a rule as a table: 1 for each code that goes right. It is quicker to read than a set
// where there are many rows to send.
type Sides [256]uint8

// Fill tabulates a rule for a column.
func (s *Sides) Fill(r *Rule, c *Column) {
	for code := range c.Bins {
		s[uint8(code)] = uint8(r.Right.Bit(uint8(code)))
	}
	s[tree.Gap] = uint8(r.Right.Bit(tree.Gap))
}

// Partition copies rows to out: those that go left at the front, the others backwards from the
// end. It returns how many go left.
func (s *Sides) Partition(codes []uint8, rows, out []uint32) int {
	left, right := 0, len(rows)-1
	for _, row := range rows {
		side := int(s[codes[row]])
		out[left], out[right] = row, row
		left += 1 - side
		right -= side
	}
	return left
}
