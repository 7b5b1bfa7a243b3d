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

// RuleBetween cuts a number half way between two codes. Where the higher is [tree.Gap], every value
// goes left.
func RuleBetween(feature, low, high int, gapsRight bool) Rule {
	if high == tree.Gap {
		return NumberRule(feature, tree.Gap-1, true)
	}
	return NumberRule(feature, uint8((low+high-1)/2), gapsRight)
}

// Rule sends the first of a node's ordered codes left, as c says.
func (m Matrix) Rule(feature int, codes []uint8, c Choice) Rule {
	if m[feature].Levels != nil {
		return CategoryRule(feature, codes[:c.Left], codes[c.Left:], c.GapsRight)
	}
	next := tree.Gap
	if c.Left < len(codes) {
		next = int(codes[c.Left])
	}
	return RuleBetween(feature, int(codes[c.Left-1]), next, c.GapsRight)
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

// Partition copies rows to out: those that a rule sends left at the front, the others backwards
// from the end. It returns how many go left.
func (m Matrix) Partition(r *Rule, rows, out []uint32) int {
	return partition(&r.Right, m[r.Feature].Codes, rows, out)
}
