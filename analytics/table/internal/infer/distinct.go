package infer

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// This file counts the different values in a column of numbers, exactly.

const (
	// gridBits bounds the bitmap at 8 MB.
	gridBits = 1 << 26
	// tableValues is how many values one hash table is meant for, so that it stays in cache.
	tableValues = 1 << 13
)

// DistinctCounter holds scratch space between columns. The zero value is ready for use.
type DistinctCounter struct{ bitmap, hashes, table []uint64 }

// Count ignores NaN and takes −0 for 0. low and high are the least and greatest of xs.
func (c *DistinctCounter) Count(xs []float64, low, high float64) int {
	if scale, ok := gridScale(xs, low, high); ok {
		if n, ok := c.onGrid(xs, low, high, scale); ok {
			return n
		}
	}
	return c.hashed(xs)
}

// gridScale guesses from a sample the power of ten that makes every value whole. Most measured
// data has one, since it was written with a fixed number of decimals.
func gridScale(xs []float64, low, high float64) (scale float64, ok bool) {
	fits := func(scale float64) bool {
		return (high-low)*scale < float64(min(gridBits, 256*len(xs))) && max(-low, high)*scale < 1<<50 && scale <= 1e15
	}
	scale = 1
	for i := 0; i < len(xs); i += len(xs)/256 + 1 {
		for x := xs[i]; !math.IsNaN(x) && math.RoundToEven(x*scale)/scale != x && fits(scale); {
			scale *= 10
		}
	}
	return scale, fits(scale)
}

// onGrid marks k for each x = k/scale, and gives up at a value of another form.
func (c *DistinctCounter) onGrid(xs []float64, low, high, scale float64) (n int, ok bool) {
	first := int64(math.RoundToEven(low * scale))
	c.bitmap = zeroed(c.bitmap, int(int64(math.RoundToEven(high*scale))-first)/64+1)
	bitmap := c.bitmap
	for _, x := range xs {
		k := math.RoundToEven(x * scale)
		if k/scale != x {
			if math.IsNaN(x) {
				continue
			}
			return 0, false
		}
		bit := uint64(int64(k) - first)
		bitmap[bit/64] |= 1 << (bit % 64)
	}
	for _, word := range bitmap {
		n += bits.OnesCount64(word)
	}
	return n, true
}

// hashed deals one-to-one hashes into parts by their top bits, and counts each part in a small
// table. The hash is salted, so no file can be made to collide; the count does not depend on it.
func (c *DistinctCounter) hashed(xs []float64) (n int) {
	salt := rand.Uint64()
	hash := func(x float64) uint64 {
		h := (math.Float64bits(x+0) ^ salt) * 0x9e3779b97f4a7c15
		return (h ^ h>>32) * 0xbf58476d1ce4e5b9
	}
	partBits := bits.Len(uint(len(xs) / tableValues))
	next := make([]int, 1<<partBits+1)
	for _, x := range xs {
		if !math.IsNaN(x) {
			next[hash(x)>>(64-partBits)+1]++
		}
	}
	for i := 1; i < len(next); i++ {
		next[i] += next[i-1]
	}
	c.hashes = slices.Grow(c.hashes[:0], len(xs))[:len(xs)]
	for _, x := range xs {
		if !math.IsNaN(x) {
			h := hash(x)
			part := h >> (64 - partBits)
			c.hashes[next[part]] = h
			next[part]++
		}
	}
	start := 0
	for _, end := range next[:len(next)-1] {
		n += c.countPart(c.hashes[start:end], partBits)
		start = end
	}
	return n
}

func (c *DistinctCounter) countPart(hashes []uint64, partBits int) (n int) {
	slotBits := bits.Len(uint(len(hashes))) + 1
	c.table = zeroed(c.table, 1<<slotBits)
	table, mask, zero := c.table, uint64(1)<<slotBits-1, 0
	for _, h := range hashes {
		if h == 0 {
			zero = 1
			continue
		}
		slot := h << partBits >> (64 - slotBits)
		for table[slot] != h && table[slot] != 0 {
			slot = (slot + 1) & mask
		}
		if table[slot] == 0 {
			table[slot] = h
			n++
		}
	}
	return n + zero
}

func zeroed(words []uint64, n int) []uint64 {
	words = slices.Grow(words[:0], n)[:n]
	clear(words)
	return words
}
