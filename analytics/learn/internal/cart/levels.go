package cart

import (
	"cmp"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// mostForSubsets is the most levels whose every subset is tried, among many classes.
const mostForSubsets = 12

// tallyLevels totals a node's rows by level, and lists the levels present.
func (s *search) tallyLevels(entries []entry, outcomes []outcome, width int) {
	var seen tree.Set
	s.present = s.present[:0]
	s.missing.reset(width)
	for _, e := range entries {
		code := uint8(e.key)
		if code == tree.Missing {
			s.missing.add(&outcomes[e.row])
			continue
		}
		if seen.Bit(code) == 0 {
			seen.Add(code)
			s.present = append(s.present, code)
			s.byLevel[code].reset(width)
		}
		s.byLevel[code].add(&outcomes[e.row])
	}
}

// splitLevels finds the best subset of a category's levels. For a number or two classes that is a
// cut through the levels in order of their means (Fisher 1958). Among more classes every subset
// is tried, or, with too many, the order by each class's share.
func (s *search) splitLevels(feature int, entries []entry, outcomes []outcome) candidate {
	width := len(s.node.means)
	s.tallyLevels(entries, outcomes, width)
	c := candidate{split: tree.Split{Feature: feature, Categorical: true}}
	if width > 1 && len(s.present) <= mostForSubsets {
		s.trySubsets(&c)
		return c
	}
	for k := range width {
		slices.SortFunc(s.present, func(a, b uint8) int {
			first, second := &s.byLevel[a], &s.byLevel[b]
			return cmp.Or(cmp.Compare(first.sums[k]/first.weight, second.sums[k]/second.weight), cmp.Compare(a, b))
		})
		s.tryCuts(&c)
	}
	return c
}

func (s *search) tryCuts(c *candidate) {
	for _, missingRight := range s.missingSides() {
		s.start(missingRight)
		for i, code := range s.present {
			if s.left.merge(&s.byLevel[code]); s.improves(c, missingRight) {
				c.split.Right = bins.CategoryRule(0, s.present[:i+1], s.present[i+1:], c.split.MissingRight).Right
			}
		}
	}
}

func (s *search) trySubsets(c *candidate) {
	var sides [2][]uint8
	// Without missing values a subset and its complement are one split, so the last level stays right.
	for subset := 1; subset < 1<<max(0, len(s.present)-tree.Bit(s.missing.rows == 0)); subset++ {
		s.start(true)
		sides[0], sides[1] = sides[0][:0], sides[1][:0]
		for i, code := range s.present {
			side := 1 - subset>>i&1
			if sides[side] = append(sides[side], code); side == 0 {
				s.left.merge(&s.byLevel[code])
			}
		}
		if s.improves(c, true) {
			c.split.Right = bins.CategoryRule(0, sides[0], sides[1], c.split.MissingRight).Right
		}
	}
}
