package layout

import "math"

// This file finds the rows of a table that add up the rows above them, or those below.

// SumEvidence is how far a row's figures are sums.
type SumEvidence struct {
	Figures int // the row's numbers, other than 0
	Sums    int // how many of them are the sum of a run of rows above
	Terms   int // the numbers in those sums, all told
	// Bits is about how unlikely the sums are as chance. A small whole number is little evidence, and a
	// number that only repeats one above it is none.
	Bits float64
}

// Holds reports whether at least half of the figures are sums. The rest may be years or averages.
func (e SumEvidence) Holds() bool { return e.Sums > 0 && 2*e.Sums >= e.Figures }

// Ledger is a table's columns of numbers, and the totals that are known among its rows.
type Ledger struct {
	columns [][]float64
	totals  map[int]bool
	// toward is -1 where a total follows its terms, and 1 where it comes before them.
	toward int
	// steps bounds the whole search, which a contrived table could make quadratic.
	steps int
}

// NewLedger takes columns of equal length, with NaN for a missing value.
// totalsFirst is for a table that puts each total above its terms.
func NewLedger(columns [][]float64, totalsFirst bool) *Ledger {
	const passes = 8
	l := &Ledger{columns: columns, totals: map[int]bool{}, toward: -1}
	if totalsFirst {
		l.toward = 1
	}
	for _, column := range columns {
		l.steps += passes * len(column)
	}
	return l
}

// Audit weighs rows, given with each after its terms, that look alike and may be totals. It believes that only if three
// in four bear it out, with at least the given bits between them, since Total is also a firm and a kind
// of operation. Later sums leave out the rows of a set that was believed, and may start after any.
func (l *Ledger) Audit(rows []int, tolerance, bits float64) (totals, others []int) {
	for _, row := range rows {
		if e := l.Weigh(row, tolerance); e.Holds() {
			totals, bits = append(totals, row), bits-e.Bits
		} else {
			others = append(others, row)
		}
		l.totals[row] = true
	}
	if totals != nil && len(totals) >= 3*len(others) && bits <= 0 {
		return totals, others
	}
	for _, row := range rows {
		delete(l.totals, row)
	}
	return nil, rows
}

// Weigh compares a row with the sums of the rows since each total above it, and since the top.
// tolerance is relative, and allows for figures that were rounded after adding.
func (l *Ledger) Weigh(row int, tolerance float64) (e SumEvidence) {
	for _, column := range l.columns {
		if x := column[row]; x == 0 || math.IsNaN(x) {
			continue
		}
		e.Figures++
		if terms := l.termsOf(column, row, tolerance); terms > 0 && !l.doubles(column, row) {
			if e.Sums, e.Terms = e.Sums+1, e.Terms+terms; terms > 1 {
				e.Bits += bitsOf(column[row], tolerance)
			}
		}
	}
	return e
}

func bitsOf(x, tolerance float64) float64 {
	if x == math.Trunc(x) {
		tolerance = max(tolerance, 1/math.Abs(x))
	}
	return -math.Log2(tolerance)
}

// termsOf counts the numbers that add up to a cell, or gives 0. None may be larger than the cell:
// among numbers of both signs, such a sum could be chance.
func (l *Ledger) termsOf(column []float64, row int, tolerance float64) (terms int) {
	total, sum := column[row], 0.0
	for other := row + l.toward; l.steps > 0; other += l.toward {
		l.steps--
		if ended := other < 0 || other == len(column); ended || l.totals[other] {
			if math.Abs(sum-total) <= tolerance*math.Abs(total) {
				return terms
			} else if ended {
				break
			}
		} else if x := column[other]; math.Abs(x) > math.Abs(total) {
			break
		} else if x != 0 && !math.IsNaN(x) {
			sum, terms = sum+x, terms+1
		}
	}
	return 0
}

// doubles recognises the end of 1, 1, 2, 4, 8, as in doses and dilutions, where every number is about
// the sum of those before it.
func (l *Ledger) doubles(column []float64, row int) bool {
	twice := func(i int) bool { return math.Abs(column[i]/column[i+l.toward]-2) < 0.1 }
	third := row + 2*l.toward
	return third >= 0 && third < len(column) && twice(row) && twice(row+l.toward)
}
