package bins

import (
	"math"
	"math/bits"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// Choice is a cut through ordered bins.
type Choice struct {
	// Left is how many bins go left: 0 if there is no valid cut.
	Left int
	// MissingRight is the better side for missing values. It means nothing where the node has none.
	MissingRight bool
	Gain         float64
}

// Search finds a node's splits. With S a sum, W a weight and λ the penalty, a split gains
//
//	S_left²/(W_left + λ) + S_right²/(W_right + λ) − S²/(W + λ),
//
// which is the fall in squared error, half the fall in two classes' Gini impurity, and twice
// the fall in a second-order loss (Chen and Guestrin 2016).
type Search struct {
	Total     Cell
	Penalty   float64
	MinWeight int // on each side; at least 1
}

// Best tries a cut after each of the first bins, with the missing values on each side, and the missing values alone
// against the rest.
func (s *Search) Best(h *Histogram, bins int) Choice {
	best := s.choice(scanBins(s, h, bins, 0), true)
	if missing := h[tree.Missing]; missing != 0 {
		return best.orBetter(s.choice(scanBins(s, h, bins, missing), false))
	}
	return best
}

func (s *Search) choice(r rating, missingRight bool) Choice {
	if r == 0 {
		return Choice{}
	}
	return Choice{Left: 0x100 - int(r&0xff), MissingRight: missingRight, Gain: math.Float64frombits(uint64(r&^0xff)) - s.score(s.Total)}
}

func (c Choice) orBetter(other Choice) Choice {
	if other.Left > 0 && (c.Left == 0 || other.Gain > c.Gain) {
		return other
	}
	return c
}

// Gain is what sending left to the left gains.
func (s *Search) Gain(left Cell) float64 {
	return s.score(left) + s.score(s.Total-left) - s.score(s.Total)
}

func (s *Search) score(c Cell) float64 { return c.Sum() * c.Sum() / (float64(c.Weight()) + s.Penalty) }

// Settle turns the choice of [Search.Best] on a number's histogram into a rule, and totals the rows
// that it sends left.
func (s *Search) Settle(feature int, h *Histogram, bins int, c Choice) (Rule, Cell) {
	next := tree.Missing
	if empty := slices.IndexFunc(h[c.Left:bins], func(c Cell) bool { return c != 0 }); empty >= 0 {
		next = c.Left + empty
	}
	left := s.placeMissing(&c, total(h[:c.Left]), h[tree.Missing])
	return RuleBetween(feature, c.Left-1, next, c.MissingRight), left
}

// placeMissing totals the left side of a choice. Where the node had no missing values to learn from, it also
// points future missing values to the heavier side.
func (s *Search) placeMissing(c *Choice, below, missing Cell) (left Cell) {
	if missing == 0 {
		c.MissingRight = 2*below.Weight() < s.Total.Weight()
	}
	return below + missing*Cell(tree.Bit(!c.MissingRight))
}

func total(cells []Cell) (sum Cell) {
	for _, c := range cells {
		sum += c
	}
	return sum
}

// ChanceGain is a handicap for a category, without which fifty meaningless levels win most small
// nodes. In pure noise of the given variance, the level means vary by χ²(levels − 1) variances, and
// halving a normal sample at its centre explains 2/π of that. The handicap is that gain one standard
// deviation above its mean, less the same for the levels that are a fair match for a number.
func ChanceGain(levels, fair int, variance float64) float64 {
	if levels <= fair {
		return 0
	}
	lucky := func(df float64) float64 { return df + math.Sqrt(2*df) }
	return 2 / math.Pi * (lucky(float64(levels-1)) - lucky(float64(fair-1))) * variance
}

// FairLevels gain about as much by chance as a number does in a large node.
const FairLevels = 6

// FairLevelsAmong is [FairLevels] for a node of any size. Among n rows a number has about n cuts, and
// 1 + log₂n levels have as many subsets.
func FairLevelsAmong(rows int) int { return min(bits.Len(uint(rows*3/2)), FairLevels) }

// Ceiling is the gain from parting every bin from every other, unpenalised. No split gains more,
// so it can spare sorting a category.
func (s *Search) Ceiling(t *Tally) float64 {
	var free Search
	gain := -s.score(s.Total)
	for _, c := range t.cells[:t.n] {
		gain += free.score(c)
	}
	if t.HasMissing() {
		gain += free.score(t.cells[tree.Missing])
	}
	return gain
}
