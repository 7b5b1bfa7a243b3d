package bins

import (
	"math"

	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// Rule is a split in terms of codes.
type Rule struct {
	Feature int
	// Last is the highest code of a number that goes left.
	Last         uint8
	MissingRight bool
	// Right is the codes that go right, for a number as for a category.
	Right tree.Set
}

// NumberRule sends codes above last to the right.
func NumberRule(feature int, last uint8, missingRight bool) Rule {
	r := Rule{Feature: feature, Last: last, MissingRight: missingRight}
	for word := range r.Right {
		r.Right[word] = math.MaxUint64 << max(0, int(last)+1-64*word)
	}
	if !missingRight {
		r.Right[tree.Missing/64] &^= 1 << (tree.Missing % 64)
	}
	return r
}

// CategoryRule parts two lists of codes. Any other code goes with the missing values.
func CategoryRule(feature int, left, right []uint8, missingRight bool) Rule {
	r := Rule{Feature: feature, MissingRight: missingRight}
	listed := right
	if missingRight {
		listed = left
	}
	for _, code := range listed {
		r.Right.Add(code)
	}
	if missingRight {
		r.Right.Invert()
	}
	return r
}

// RuleBetween cuts a number half way between two codes. Where the higher is [tree.Missing], every value
// goes left.
func RuleBetween(feature, low, high int, missingRight bool) Rule {
	if high == tree.Missing {
		return NumberRule(feature, tree.Missing-1, true)
	}
	return NumberRule(feature, uint8((low+high-1)/2), missingRight)
}

// Rule sends the first of a node's ordered codes left, as c says.
func (m Matrix) Rule(feature int, codes []uint8, c Choice) Rule {
	if m[feature].Levels != nil {
		return CategoryRule(feature, codes[:c.Left], codes[c.Left:], c.MissingRight)
	}
	next := tree.Missing
	if c.Left < len(codes) {
		next = int(codes[c.Left])
	}
	return RuleBetween(feature, int(codes[c.Left-1]), next, c.MissingRight)
}

// Split restates a rule in the feature's own units.
func (m Matrix) Split(r *Rule) tree.Split {
	c := &m[r.Feature]
	s := tree.Split{Feature: r.Feature, Cut: math.NaN(), MissingRight: r.MissingRight, Categorical: c.Levels != nil, Right: r.Right}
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

// Partition is [Matrix.Partition] for the codes of any column that [Column.Blank] made.
func Partition(right *tree.Set, codes []uint8, rows, out []uint32) int {
	return partition(right, codes, rows, out)
}
