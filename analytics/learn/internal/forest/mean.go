package forest

import (
	"math"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// meanSplitter minimises squared error: of a number, or of two classes as 0 and 1, where it is
// half of Gini's impurity.
type meanSplitter struct {
	*grower
	histogram bins.Histogram // empty between tries
	tally     bins.Tally
	search    bins.Search
	mean      float64
	variance  float64 // in the cells' units
	gainUnit  float64 // turns a gain in those units into a fall in impurity
}

func (s *meanSplitter) open(members []member) (int, bool) {
	if s.data.Classes == 0 {
		return s.openNumber(members)
	}
	var total bins.Cell
	for i := range members {
		total += members[i].cell
	}
	s.search = bins.Search{Total: total, MinWeight: 1}
	s.mean = total.Sum() / float64(total.Weight())
	s.variance, s.gainUnit = s.mean*(1-s.mean), 2
	return total.Weight(), s.variance == 0
}

// openNumber scales the node's outcomes to fill the cells' range, so that their precision
// follows the node's own spread, however wide that of the data.
func (s *meanSplitter) openNumber(members []member) (int, bool) {
	y := s.data.Y
	origin, size := y[members[0].row], 0
	var sum, absolute float64
	for _, m := range members {
		deviation := float64(m.cell.Weight()) * (y[m.row] - origin)
		size += m.cell.Weight()
		sum += deviation
		absolute += math.Abs(deviation)
	}
	s.mean = origin + sum/float64(size)
	scale := bins.Capacity / absolute
	if size <= s.nodeSize || math.IsInf(scale, 0) {
		return size, true
	}
	var total bins.Cell
	squares := 0.0
	for i, m := range members {
		count, scaled := m.cell.Weight(), (y[m.row]-origin)*scale
		cell := bins.NewCell(int64(float64(count)*scaled), uint32(count))
		members[i].cell = cell
		total += cell
		squares += float64(count) * scaled * scaled
	}
	s.search = bins.Search{Total: total, MinWeight: 1}
	s.variance, s.gainUnit = (squares-total.Sum()*total.Sum()/float64(size))/float64(size), 1/(scale*scale)
	return size, false
}

func (s *meanSplitter) leaf(node int) { s.tree.SetValue(node, s.mean) }

func (s *meanSplitter) try(feature int, members []member, best *proposal) bool {
	column, tally := &s.matrix[feature], &s.tally
	if s.count(column, members); len(tally.Codes())+tree.Bit(tally.HasGaps()) < 2 {
		return false
	}
	var (
		c      bins.Choice
		last   uint8
		chance float64
	)
	switch {
	case s.extreme:
		if column.Levels != nil {
			s.random.Shuffle(len(tally.Codes()), tally.Swap)
		}
		c, last = s.randomCut(feature, tally.Codes(), tally.HasGaps())
		c.Gain = s.search.Gain(tally.LeftOf(c))
	case column.Levels != nil:
		chance = bins.ChanceGain(len(tally.Codes()), s.variance*s.repeats)
		if !best.losesTo((s.search.Ceiling(tally) - chance) * s.gainUnit) {
			return true
		}
		tally.SortByMean(0)
		fallthrough
	default:
		c = s.search.Best(tally)
	}
	if merit := (c.Gain - chance) * s.gainUnit; c.Left > 0 && best.losesTo(merit) {
		s.search.Settle(tally, &c)
		*best = proposal{true, s.rule(feature, tally.Codes(), c, last), merit}
	}
	return true
}

// count tallies the members by code. A small node notes the bins it touches, to skip the rest.
func (s *meanSplitter) count(column *bins.Column, members []member) {
	h, codes := &s.histogram, column.Codes
	if column.Bins == 2 && !column.HasGaps {
		// Additions to one cell in memory would each wait for the last.
		var second bins.Cell
		for _, m := range members {
			second += m.cell * bins.Cell(codes[m.row])
		}
		h[0], h[1] = s.search.Total-second, second
		s.tally.Read(h, 2)
		h[0], h[1] = 0, 0
		return
	}
	if 2*len(members) < column.Bins {
		var occupied tree.Set
		for _, m := range members {
			code := codes[m.row]
			h[code] += m.cell
			occupied.Add(code)
		}
		s.tally.Take(h, &occupied)
		return
	}
	for _, m := range members {
		h[codes[m.row]] += m.cell
	}
	s.tally.Read(h, column.Bins)
	clear(h[:column.Bins])
	h[tree.Gap] = 0
}
