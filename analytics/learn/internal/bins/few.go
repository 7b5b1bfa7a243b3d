package bins

import "github.com/foldwise/foldwise/analytics/learn/internal/tree"

const (
	// FewRows is the most rows that are quicker to compare in pairs than to count into a histogram.
	FewRows = 40
	// lanes is how many rows the vector kernels take at a time.
	lanes = 8
)

// Few is the rows of a small node, laid out to try many numbers on them.
type Few struct {
	n             int
	rows          [FewRows]uint32
	sums, weights [FewRows]int32
}

// Reset empties the node.
func (f *Few) Reset() { f.n = 0 }

// Add adds one of at most [FewRows] rows.
func (f *Few) Add(row uint32, c Cell) {
	if f.n%lanes == 0 {
		// Lanes to spare repeat a row, and so offer no cut of their own.
		*(*[lanes]uint32)(f.rows[f.n:]) = [lanes]uint32{row, row, row, row, row, row, row, row}
	}
	f.rows[f.n], f.sums[f.n], f.weights[f.n] = row, int32(c>>32), int32(c)
	f.n++
}

func (f *Few) cell(i int) Cell { return NewCell(int64(f.sums[i]), uint32(f.weights[i])) }

// Best is [Search.Best] on the histogram that the rows would make of a number.
func (f *Few) Best(s *Search, c *Column) Choice {
	best := s.choice(scanFew(s, f, c.Codes, 0), true)
	if c.HasMissing {
		other := s.choice(scanFew(s, f, c.Codes, 1), false) // adding 1 wraps the missing values' code round to 0
		other.Left--
		return best.orBetter(other)
	}
	return best
}

// Settle is [Search.Settle] for the choice of [Few.Best].
func (f *Few) Settle(s *Search, feature int, column *Column, c Choice) (Rule, Cell) {
	var below, missing Cell
	next := tree.Missing
	for i, row := range f.rows[:f.n] {
		code := int(column.Codes[row])
		goesLeft := tree.Bit(code < c.Left)
		below += f.cell(i) * Cell(goesLeft)
		missing += f.cell(i) * Cell(tree.Bit(code == tree.Missing))
		next = min(next, code|-goesLeft&tree.Missing)
	}
	left := s.placeMissing(&c, below, missing)
	return RuleBetween(feature, c.Left-1, next, c.MissingRight), left
}
