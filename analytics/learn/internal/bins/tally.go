package bins

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// Cell packs a signed sum and a positive weight, each below 2³¹ in size, into one integer. One
// addition then updates both, and totals are exact in any order.
type Cell int64

// Capacity is what the weights, or the absolute sums, of all rows are scaled to total. It leaves
// as much again for rounding.
const Capacity = 1 << 30

// NewCell packs a sum and a weight.
func NewCell(sum int64, weight uint32) Cell { return Cell(sum<<32 | int64(weight)) }

// RoundCell packs a sum and a weight that are already scaled. The weight is at least 1.
func RoundCell(sum, weight float64) Cell {
	rounded := int64(sum+(Capacity+0.5)) - Capacity // to the nearest, whatever its sign
	return NewCell(rounded, uint32(max(1, int64(weight+0.5))))
}

// ScaleFor is the power of two that brings a total to between half and all of [Capacity].
func ScaleFor(total float64) float64 {
	_, exponent := math.Frexp(max(total, 1e-100))
	return math.Ldexp(Capacity, -exponent)
}

// Sum unpacks the sum.
func (c Cell) Sum() float64 { return float64(int64(c) >> 32) }

// Weight unpacks the weight.
func (c Cell) Weight() int { return int(uint32(c)) }

// Histogram is one feature's cells in a node, by code.
type Histogram [256]Cell

// Clear empties the first bins, and the missing values.
func (h *Histogram) Clear(bins int) {
	clear(h[:bins])
	h[tree.Missing] = 0
}

// Tally is the occupied bins of a histogram, in the order in which they are to be cut.
type Tally struct {
	n     int
	codes [256]uint8
	cells Histogram // by place in that order; the missing values keep theirs
	keys  [256]uint64
}

// Codes lists the occupied bins, without the missing values.
func (t *Tally) Codes() []uint8 { return t.codes[:t.n] }

// Read lists the occupied bins among the histogram's first.
func (t *Tally) Read(h *Histogram, bins int) {
	n := 0
	for code, c := range h[:bins] {
		t.codes[uint8(n)], t.cells[uint8(n)] = uint8(code), c
		n += tree.Bit(c != 0)
	}
	t.n, t.cells[tree.Missing] = n, h[tree.Missing]
}

// Take is [Tally.Read] where the occupied bins are known. It empties them.
func (t *Tally) Take(h *Histogram, occupied *tree.Set) {
	missing := h[tree.Missing]
	n := 0
	for code := range occupied.All() {
		t.codes[uint8(n)], t.cells[uint8(n)] = code, h[code]
		h[code] = 0
		n++
	}
	t.n, t.cells[tree.Missing] = n-tree.Bit(missing != 0), missing
}

// SortByMean orders a category's levels so that the best of all subsets is one of the cuts
// (Fisher 1958).
func (t *Tally) SortByMean(penalty float64) {
	if t.n < 3 {
		return
	}
	var byCode Histogram
	keys := t.keys[:t.n]
	for i, c := range t.cells[:t.n] {
		byCode[t.codes[i]] = c
		keys[i] = SortKey(c.Sum()/(float64(c.Weight())+penalty), t.codes[i])
	}
	slices.Sort(keys)
	for i, key := range keys {
		t.codes[i], t.cells[i] = uint8(key), byCode[uint8(key)]
	}
}

// SortKey is an integer that sorts by value, and holds a code in its lowest byte.
func SortKey(value float64, code uint8) uint64 {
	b := math.Float64bits(value)
	return (b^(uint64(int64(b)>>63)|1<<63))&^0xff | uint64(code)
}

// Swap exchanges two bins.
func (t *Tally) Swap(i, j int) {
	t.codes[i], t.codes[j] = t.codes[j], t.codes[i]
	t.cells[i], t.cells[j] = t.cells[j], t.cells[i]
}

// Best is [Search.Best] on the bins in their present order.
func (t *Tally) Best(s *Search) Choice { return s.Best(&t.cells, t.n) }

// Settle totals the rows that a choice sends left. Where the node had no missing values to learn from, it
// also points future missing values to the heavier side.
func (t *Tally) Settle(s *Search, c *Choice) Cell {
	return s.placeMissing(c, total(t.cells[:c.Left]), t.cells[tree.Missing])
}

// HasMissing reports whether any row of the node lacks a value.
func (t *Tally) HasMissing() bool { return t.cells[tree.Missing] != 0 }
