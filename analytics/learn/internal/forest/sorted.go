package forest

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// sortedRow is a member of a node among many classes, in the order of one number.
type sortedRow struct {
	place, count int32
	code         uint8
}

// prefersSorting reports whether a number costs less row by row than through a table of codes and
// classes, most of which would be empty.
func (s *classSplitter) prefersSorting(column *bins.Column, rows int) bool {
	const stepsForRow = 4
	return !s.extreme && column.Levels == nil && stepsForRow*rows < min(rows, column.Bins)*len(s.classes)
}

// trySorted finds the same split of a number as the table would.
func (s *classSplitter) trySorted(feature int, members []member, best *proposal) bool {
	rows, present := s.sort(s.matrix[feature].Codes, members)
	if rows[0].code == rows[len(rows)-1].code {
		return false
	}
	c := s.walk(nil, rows)
	c.MissingRight = true
	if present < len(rows) {
		if other := s.walk(rows[present:], rows[:present]); other.Left > 0 && other.Gain > c.Gain {
			c = other
		}
	}
	if best.losesTo(c.Gain) {
		if present == len(rows) {
			var leftSize int64
			for _, r := range rows[:c.Left] {
				leftSize += int64(r.count)
			}
			c.MissingRight = 2*leftSize < s.size
		}
		*best = proposal{true, bins.RuleBetween(feature, int(rows[c.Left-1].code), int(rows[c.Left].code), c.MissingRight), c.Gain}
	}
	return true
}

// sort is a counting sort by code. It also counts the rows that have a value, which come first.
func (s *classSplitter) sort(codes []uint8, members []member) (rows []sortedRow, present int) {
	var (
		next     [256]int32
		occupied tree.Set
	)
	for _, m := range members {
		next[codes[m.row]]++
		occupied.Add(codes[m.row])
	}
	present = len(members) - int(next[tree.Missing])
	var first int32
	for code := range occupied.All() {
		next[code], first = first, first+next[code]
	}
	s.sorted = slices.Grow(s.sorted[:0], len(members))
	rows = s.sorted[:len(members)]
	for _, m := range members {
		code := codes[m.row]
		rows[next[code]] = sortedRow{int32(s.place[m.class()]), int32(m.cell.Weight()), code}
		next[code]++
	}
	return rows, present
}

// walk moves rows to the left one by one, after those that start there, and finds the best cut
// between two codes. A row changes one class's count, so each step is a few additions.
func (s *classSplitter) walk(start, rows []sortedRow) (c bins.Choice) {
	totals := s.totals
	left := s.left[:len(totals)]
	clear(left)
	var size, squares, cross int64
	move := func(r sortedRow) {
		count := int64(r.count)
		size, squares, cross = size+count, squares+(2*left[r.place]+count)*count, cross+count*totals[r.place]
		left[r.place] += count
	}
	for _, r := range start {
		move(r)
	}
	var best uint64 // a score's bits, which order as it does and can be masked
	for i := 1; i < len(rows); i++ {
		move(rows[i-1])
		score := math.Float64bits(s.score(size, squares, cross)) & -uint64(tree.Bit(rows[i-1].code != rows[i].code))
		c.Left += (i - c.Left) & -tree.Bit(score > best)
		best = max(best, score)
	}
	c.Gain = s.gain(math.Float64frombits(best))
	return c
}
