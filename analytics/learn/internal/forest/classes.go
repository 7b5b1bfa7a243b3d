package forest

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// classSplitter minimises Gini's impurity among more than two classes. With n_k rows of each class
// among n, that is to maximise the sum over both sides of Σn_k²/n.
//
// Classes are renumbered in each node, so a deep node pays only for the few that it holds.
type classSplitter struct {
	*grower
	classes []int   // those in the node
	place   []int   // of each class among those
	totals  []int64 // by place
	size    int64
	squares int64

	table  []int32 // counts by code, then by place; empty between tries
	codes  []uint8
	keys   []uint64
	sorted []sortedRow
	left   []int64
	shares []float64
}

func newClassSplitter(g *grower) *classSplitter {
	k := g.data.Classes
	return &classSplitter{
		grower: g, place: make([]int, k), totals: make([]int64, k), left: make([]int64, k),
		table: make([]int32, 256*k), shares: make([]float64, k),
	}
}

func (m member) class() int { return int(m.cell >> 32) }

func (s *classSplitter) open(members []member) (int, bool) {
	counts := s.totals[:len(s.place)]
	clear(counts)
	for _, m := range members {
		counts[m.class()] += int64(m.cell.Weight())
	}
	s.classes, s.totals, s.size, s.squares = s.classes[:0], counts[:0], 0, 0
	for class, count := range counts {
		if count > 0 {
			s.place[class] = len(s.classes)
			s.classes, s.totals = append(s.classes, class), append(s.totals, count)
			s.size += count
			s.squares += count * count
		}
	}
	return int(s.size), len(s.classes) == 1
}

func (s *classSplitter) leaf(node int) {
	clear(s.shares)
	for place, class := range s.classes {
		s.shares[class] = float64(s.totals[place]) / float64(s.size)
	}
	s.tree.SetShares(node, s.shares)
}

// noise is Gini's impurity, shared among the directions in which class shares can differ.
func (s *classSplitter) noise() float64 {
	return (1 - float64(s.squares)/float64(s.size*s.size)) / float64(len(s.classes)-1)
}

func (s *classSplitter) counts(code uint8) []int32 {
	return s.table[int(code)*len(s.classes):][:len(s.classes)]
}

func (s *classSplitter) try(feature int, members []member, best *proposal) bool {
	column := &s.matrix[feature]
	if s.prefersSorting(column, len(members)) {
		return s.trySorted(feature, members, best)
	}
	hasMissing := s.count(column.Codes, members)
	var (
		c        bins.Choice
		last     uint8
		chance   float64
		leftSize int64
	)
	if s.extreme {
		if column.Levels != nil {
			s.random.Shuffle(len(s.codes), func(i, j int) { s.codes[i], s.codes[j] = s.codes[j], s.codes[i] })
		}
		c, last = s.randomCut(feature, s.codes, hasMissing)
		c, leftSize = s.scan(s.codes[:c.Left], c.Left, c.MissingRight)
	} else {
		if column.Levels != nil && len(s.codes) > 2 {
			chance = s.sortByShare(s.place[members[s.random.IntN(len(members))].class()], len(members))
		}
		if c, leftSize = s.scan(s.codes, 1, true); hasMissing {
			if other, size := s.scan(s.codes, 1, false); other.Left > 0 && other.Gain > c.Gain {
				c, leftSize = other, size
			}
		}
	}
	if c.Left > 0 && best.losesTo(c.Gain-chance) {
		if !hasMissing {
			c.MissingRight = 2*leftSize < s.size
		}
		*best = proposal{true, s.rule(feature, s.codes, c, last), c.Gain - chance}
	}
	s.empty()
	return len(s.codes)+tree.Bit(hasMissing) > 1
}

// empty undoes [classSplitter.count].
func (s *classSplitter) empty() {
	for _, code := range append(s.codes, tree.Missing) {
		clear(s.counts(code))
	}
}

// count fills the table and lists the codes present. It reports whether there are missing values too.
func (s *classSplitter) count(codes []uint8, members []member) bool {
	var occupied tree.Set
	table, place, width := s.table, s.place, len(s.classes)
	for _, m := range members {
		code := codes[m.row]
		table[int(code)*width+place[m.class()]] += int32(m.cell.Weight())
		occupied.Add(code)
	}
	s.codes = s.codes[:0]
	for code := range occupied.All() {
		s.codes = append(s.codes, code)
	}
	missing := occupied.Bit(tree.Missing)
	s.codes = s.codes[:len(s.codes)-missing]
	return missing == 1
}

// sortByShare orders a category's levels by their share of one class, and returns what that
// order gains by chance. Other nodes and trees draw other classes.
func (s *classSplitter) sortByShare(place, rows int) float64 {
	s.keys = s.keys[:0]
	for _, code := range s.codes {
		var size int32
		for _, count := range s.counts(code) {
			size += count
		}
		s.keys = append(s.keys, bins.SortKey(float64(s.counts(code)[place])/float64(size), code))
	}
	slices.Sort(s.keys)
	for i, key := range s.keys {
		s.codes[i] = uint8(key)
	}
	share := float64(s.totals[place]) / float64(s.size)
	return bins.ChanceGain(len(s.codes), bins.FairLevelsAmong(rows), 2*share*(1-share)*s.repeats)
}

// scan finds the best cut that sends at least fewest of the codes left, and counts its left side.
func (s *classSplitter) scan(codes []uint8, fewest int, missingRight bool) (c bins.Choice, leftSize int64) {
	totals := s.totals
	left := s.left[:len(totals)]
	for place, count := range s.counts(tree.Missing) {
		left[place] = int64(count) * int64(tree.Bit(!missingRight))
	}
	best := 0.0
	for i, code := range codes {
		var size, squares, cross int64
		for place, count := range s.counts(code)[:len(left)] {
			n := left[place] + int64(count)
			left[place] = n
			size, squares, cross = size+n, squares+n*n, cross+n*totals[place]
		}
		if i+1 < fewest || size == s.size {
			continue
		}
		if score := s.score(size, squares, cross); score > best {
			best, c.Left, leftSize = score, i+1, size
		}
	}
	c.MissingRight, c.Gain = missingRight, s.gain(best)
	return c, leftSize
}

// score is Σn_k²/n over both sides, from the left side's size, its Σn_k², and its Σn_k·total_k.
func (s *classSplitter) score(size, squares, cross int64) float64 {
	nl, nr := float64(size), float64(s.size-size)
	return (float64(squares)*nr + float64(s.squares-2*cross+squares)*nl) / (nl * nr)
}

func (s *classSplitter) gain(score float64) float64 {
	return score - float64(s.squares)/float64(s.size)
}
