package bins

import "math"

// Choice is a cut through ordered bins.
type Choice struct {
	// Left is how many bins go left: 0 if there is no valid cut.
	Left int
	// GapsRight is the better side for gaps. It means nothing where the node has none.
	GapsRight bool
	Gain      float64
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

// Best tries every cut, with the gaps on each side, and the gaps alone against the rest.
func (s *Search) Best(t *Tally) Choice {
	best := s.scan(t.cells[:t.n], 0)
	best.GapsRight = true
	if t.gaps != 0 {
		if other := s.scan(t.cells[:t.n], t.gaps); other.Left > 0 && (best.Left == 0 || other.Gain > best.Gain) {
			return other
		}
	}
	return best
}

// Gain is what sending left to the left gains.
func (s *Search) Gain(left Cell) float64 {
	return s.score(left) + s.score(s.Total-left) - s.score(s.Total)
}

func (s *Search) score(c Cell) float64 { return c.Sum() * c.Sum() / (float64(c.Weight()) + s.Penalty) }

// scan finds the best cut after one of the cells, given what is on the left already.
func (s *Search) scan(cells []Cell, left Cell) Choice {
	first := 0
	for ; first < len(cells) && (left+cells[first]).Weight() < s.MinWeight; first++ {
		left += cells[first]
	}
	sum, weight, penalty := s.Total.Sum(), float64(s.Total.Weight())+2*s.Penalty, s.Penalty
	heaviest := s.Total.Weight() - s.MinWeight
	// Positive floats order as their bits do. With the position in the lowest byte, an integer
	// maximum finds the first best cut without a branch.
	var best uint64
	for i := first; i < len(cells); i++ {
		if left += cells[i]; left.Weight() > heaviest {
			break
		}
		sl, wl := left.Sum(), float64(left.Weight())+penalty
		sr, wr := sum-sl, weight-wl
		best = max(best, math.Float64bits((sl*sl*wr+sr*sr*wl)/(wl*wr))|0xff-uint64(i))
	}
	if best == 0 {
		return Choice{}
	}
	return Choice{Left: 0x100 - int(best&0xff), Gain: math.Float64frombits(best&^0xff) - s.score(s.Total)}
}

// Settle totals the rows that a choice sends left. Where the node had no gaps to learn from, it
// also points future gaps to the heavier side.
func (s *Search) Settle(t *Tally, c *Choice) Cell {
	left := t.LeftOf(*c)
	if t.gaps == 0 {
		c.GapsRight = 2*left.Weight() < s.Total.Weight()
	}
	return left
}

// ChanceGain is a handicap for a category, without which fifty meaningless levels win most small
// nodes. In pure noise of the given variance, the level means vary by χ²(levels − 1) variances, and
// halving a normal sample at its centre explains 2/π of that. The handicap is that gain one standard
// deviation above its mean, less the same for six levels, which gain about what a number does.
func ChanceGain(levels int, variance float64) float64 {
	const fairLevels = 6
	if levels <= fairLevels {
		return 0
	}
	lucky := func(freedom float64) float64 { return freedom + math.Sqrt(2*freedom) }
	return 2 / math.Pi * (lucky(float64(levels-1)) - lucky(fairLevels-1)) * variance
}

// Ceiling is the gain from parting every bin from every other, unpenalised. No split gains more,
// so it can spare sorting a category.
func (s *Search) Ceiling(t *Tally) float64 {
	var free Search
	gain := -s.score(s.Total)
	for _, c := range t.cells[:t.n] {
		gain += free.score(c)
	}
	if t.gaps != 0 {
		gain += free.score(t.gaps)
	}
	return gain
}
