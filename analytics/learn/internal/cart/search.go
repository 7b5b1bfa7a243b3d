package cart

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const (
	// roundingError is the relative difference below which two gains tie, and the first wins.
	roundingError = 1e-10
	// rivals is how many features share in a node's importance: as in caret, the one chosen and
	// its four closest competitors.
	rivals = 5
)

// candidate is a feature's best split of a node. It has no gain if there is none.
type candidate struct {
	split      tree.Split
	gain       float64
	sawMissing bool
}

// search is one worker's space for finding splits.
type search struct {
	node      *node
	minBucket int
	scales    []float64 // of each sum's squared deviation

	left, missing group
	byLevel       [256]group
	present       []uint8
	moved         []entry
}

// choose finds a node's split, or nil.
func (t *growth) choose(ctx context.Context, n *node) (*candidate, error) {
	if t.ByTest {
		return t.chooseByTest(ctx, n)
	}
	if err := t.eachFeature(ctx, n, func(s *search, j int) {
		t.found[j] = candidate{}
		if preference := t.chooser.preference(j); preference > 0 {
			t.found[j] = t.bestSplit(s, n, j)
			t.found[j].gain *= preference
		}
	}); err != nil {
		return nil, err
	}
	for range rivals {
		best := importance{gain: roundingError * n.risk}
		found := false
		for j := range t.found {
			if gain := t.found[j].gain; gain > best.gain*(1+roundingError) {
				best, found = importance{j, gain}, true
			}
		}
		if !found {
			break
		}
		n.importance = append(n.importance, best)
		t.found[best.feature].gain = 0
	}
	if len(n.importance) == 0 {
		return nil, nil
	}
	return &t.found[n.importance[0].feature], nil
}

func (t *growth) bestSplit(s *search, n *node, j int) candidate {
	s.node, s.minBucket, s.scales = n, t.MinBucket, s.scales[:0]
	for _, mean := range n.means {
		scale := 1.0
		if t.ByTest && len(n.means) > 1 && mean > 0 {
			scale = 1 / mean // Gini's gain becomes Pearson's statistic
		}
		s.scales = append(s.scales, scale)
	}
	entries := t.columns[j][n.first:n.end]
	if t.levels[j] != nil {
		return s.splitLevels(j, entries, t.outcomes)
	}
	return s.splitNumber(j, entries, t.outcomes, t.data.X.Features[j].Values)
}

// gain is the fall in squared error, or in Gini impurity, from sending s.left to the left:
// Σ (sum − weight·mean)² · W / (W_left · W_right).
func (s *search) gain() float64 {
	n, left := s.node, &s.left
	right := n.weight - left.weight
	if left.rows < s.minBucket || n.rows()-left.rows < s.minBucket || right <= roundingError*n.weight {
		return 0
	}
	squares := 0.0
	for k, sum := range left.sums {
		deviation := sum - left.weight*n.means[k]
		squares += s.scales[k] * deviation * deviation
	}
	return squares * n.weight / (left.weight * right)
}

// missingSides lists where the node's missing values might go, as values of MissingRight.
func (s *search) missingSides() []bool { return []bool{true, false}[:1+tree.Bit(s.missing.rows > 0)] }

// start empties the left side of all but the missing values that go there.
func (s *search) start(missingRight bool) {
	s.left.reset(len(s.node.means))
	if !missingRight {
		s.left.merge(&s.missing)
	}
}

// improves reports whether s.left beats c, and if so records its gain. Where the node has no missing values
// to learn from, future ones follow the heavier side.
func (s *search) improves(c *candidate, missingRight bool) bool {
	gain := s.gain()
	if gain <= c.gain*(1+roundingError) {
		return false
	}
	c.gain, c.sawMissing, c.split.MissingRight = gain, s.missing.rows > 0, missingRight
	if !c.sawMissing {
		c.split.MissingRight = 2*s.left.weight < s.node.weight
	}
	return true
}

func (s *search) splitNumber(feature int, entries []entry, outcomes []outcome, values []float64) candidate {
	s.missing.reset(len(s.node.means))
	present := len(entries)
	for ; present > 0 && entries[present-1].key == missingKey; present-- {
		s.missing.add(&outcomes[entries[present-1].row])
	}
	c, last := candidate{split: tree.Split{Feature: feature, Cut: math.NaN()}}, present
	for _, missingRight := range s.missingSides() {
		s.start(missingRight)
		for i, e := range entries[:min(present, len(entries)-1)] {
			s.left.add(&outcomes[e.row])
			if e.key != entries[i+1].key && s.improves(&c, missingRight) {
				last = i
			}
		}
	}
	if last+1 < present {
		c.split.Cut = tree.Midpoint(values[entries[last].row], values[entries[last+1].row])
	}
	return c
}
