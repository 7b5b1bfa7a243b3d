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
	few       bins.Few // the node, if it is that small
	search    bins.Search
	mean      float64
	variance  float64 // in the cells' units
	gainUnit  float64 // turns a gain in those units into a fall in impurity
}

func (s *meanSplitter) open(members []member) (size int, pure bool) {
	if s.data.Task().IsRegression() {
		size, pure = s.openNumber(members)
	} else {
		size, pure = s.openClasses(members)
	}
	if s.few.Reset(); !pure && len(members) <= bins.FewRows {
		for _, m := range members {
			s.few.Add(m.row, m.cell)
		}
	}
	return size, pure
}

func (s *meanSplitter) openClasses(members []member) (int, bool) {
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

func (s *meanSplitter) noise() float64 { return s.variance * s.gainUnit }

func (s *meanSplitter) try(feature int, members []member, best *proposal) bool {
	column := &s.matrix[feature]
	switch {
	case s.extreme || column.Levels != nil:
		return s.tryTally(feature, members, best)
	case len(members) <= bins.FewRows:
		c := s.few.Best(&s.search, column)
		if merit := c.Gain * s.gainUnit; c.Left > 0 && best.losesTo(merit) {
			rule, _ := s.few.Settle(&s.search, feature, column, c)
			*best = proposal{true, rule, merit}
		}
		return c.Left > 0
	}
	s.count(column, members)
	c := s.search.Best(&s.histogram, column.Bins)
	if merit := c.Gain * s.gainUnit; c.Left > 0 && best.losesTo(merit) {
		rule, _ := s.search.Settle(feature, &s.histogram, column.Bins, c)
		*best = proposal{true, rule, merit}
	}
	s.histogram.Clear(column.Bins)
	return c.Left > 0
}

// tryTally tries what needs a list of the codes in the node: a category, or a cut at random.
func (s *meanSplitter) tryTally(feature int, members []member, best *proposal) bool {
	column, tally := &s.matrix[feature], &s.tally
	if s.list(column, members); len(tally.Codes())+tree.Bit(tally.HasMissing()) < 2 {
		return false
	}
	var (
		c      bins.Choice
		last   uint8
		chance float64
	)
	if s.extreme {
		if column.Levels != nil {
			s.random.Shuffle(len(tally.Codes()), tally.Swap)
		}
		c, last = s.randomCut(feature, tally.Codes(), tally.HasMissing())
		c.Gain = s.search.Gain(tally.Settle(&s.search, &c))
	} else {
		chance = bins.ChanceGain(len(tally.Codes()), bins.FairLevelsAmong(len(members)), s.variance*s.repeats)
		if !best.losesTo((s.search.Ceiling(tally) - chance) * s.gainUnit) {
			return true
		}
		tally.SortByMean(0)
		c = tally.Best(&s.search)
	}
	if merit := (c.Gain - chance) * s.gainUnit; c.Left > 0 && best.losesTo(merit) {
		tally.Settle(&s.search, &c)
		*best = proposal{true, s.rule(feature, tally.Codes(), c, last), merit}
	}
	return true
}

// list tallies the members by code. A small node notes the bins it touches, to skip the rest.
func (s *meanSplitter) list(column *bins.Column, members []member) {
	h, codes := &s.histogram, column.Codes
	if 2*len(members) >= column.Bins {
		s.count(column, members)
		s.tally.Read(h, column.Bins)
		h.Clear(column.Bins)
		return
	}
	var occupied tree.Set
	for _, m := range members {
		code := codes[m.row]
		h[code] += m.cell
		occupied.Add(code)
	}
	s.tally.Take(h, &occupied)
}

// count fills the histogram. Additions to one cell in memory each wait for the last, so a cell that
// would take many is found from the total instead.
func (s *meanSplitter) count(column *bins.Column, members []member) {
	h, codes := &s.histogram, column.Codes
	var others bins.Cell
	switch {
	case column.Bins == 2 && !column.HasMissing:
		for _, m := range members {
			others += m.cell * bins.Cell(codes[m.row])
		}
		h[0], h[1] = s.search.Total-others, others
	case column.Sparse:
		usual := column.Usual
		for i := range members {
			if code := codes[members[i].row]; code != usual {
				h[code] += members[i].cell
				others += members[i].cell
			}
		}
		h[usual] = s.search.Total - others
	default:
		for _, m := range members {
			h[codes[m.row]] += m.cell
		}
	}
}
