package bins

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// sampleRows is how many rows of a long column place its edges.
const sampleRows = 1 << 15

// sampler is one thread's space for sorting samples of columns.
type sampler struct {
	drawn, sorted []float64
	ends          []int32
}

// sortedSample takes the values present, or of a long column the extremes and an even spread
// of the rest. The next call overwrites it.
func (s *sampler) sortedSample(values []float64) []float64 {
	present, least, most := 0, math.Inf(1), math.Inf(-1)
	for _, v := range values {
		present += tree.Bit(!math.IsNaN(v))
		if v < least {
			least = v
		}
		if v > most {
			most = v
		}
	}
	s.drawn = s.drawn[:0]
	if present > sampleRows {
		s.drawn = append(s.drawn, least, most)
	}
	// Multiples of the golden ratio spread evenly, and fall in step with no cycle in the rows.
	const golden = 0x9e3779b9
	share := min(uint64(sampleRows)<<32/uint64(max(present, 1)), 1<<32)
	for i, v := range values {
		if uint64(uint32(i)*golden) < share && !math.IsNaN(v) {
			s.drawn = append(s.drawn, v)
		}
	}
	return s.sort(least, most)
}

// sort deals the values drawn into as many buckets of equal width, which leaves little to compare
// unless they crowd into a few.
func (s *sampler) sort(least, most float64) []float64 {
	n := len(s.drawn)
	scale := float64(n-1) / (most - least)
	if !(scale > 0) || math.IsInf(scale, 0) {
		slices.Sort(s.drawn)
		return s.drawn
	}
	s.sorted, s.ends = slices.Grow(s.sorted[:0], n)[:n], append(s.ends[:0], make([]int32, n)...)
	sorted, ends := s.sorted, s.ends
	for _, v := range s.drawn {
		ends[int((v-least)*scale)]++
	}
	var total int32
	for b, count := range ends {
		ends[b], total = total, total+count
	}
	for _, v := range s.drawn {
		end := &ends[int((v-least)*scale)]
		sorted[*end] = v
		*end++
	}
	const crowded = 12
	var first int32
	for _, end := range ends {
		if end-first > crowded {
			slices.Sort(sorted[first:end])
		}
		first = end
	}
	for i, v := range sorted {
		for ; i > 0 && sorted[i-1] > v; i-- {
			sorted[i] = sorted[i-1]
		}
		sorted[i] = v
	}
	return sorted
}
