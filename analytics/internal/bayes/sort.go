package bayes

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// entry is a draw and where it came from.
type entry struct {
	value float64
	at    int
}

// sorter orders finite draws in linear time: a radix sort on their place in the range, cut into
// 2²² steps, leaves only the few that share a step to be compared.
type sorter struct{ entries, spare []entry }

const (
	digitBits = 11
	digits    = 1 << digitBits
)

func (s *sorter) sort(values []float64) []entry {
	s.entries = slices.Grow(s.entries[:0], len(values))[:len(values)]
	s.spare = slices.Grow(s.spare[:0], len(values))[:len(values)]
	least := floats.Min(values)
	scale := (digits*digits - 1) / max(floats.Max(values)-least, 1e-300)
	step := func(x float64) int { return int((x - least) * scale) }

	var low, high [digits + 1]int32
	for _, x := range values {
		k := step(x)
		low[k&(digits-1)+1]++
		high[k>>digitBits+1]++
	}
	for d := range digits {
		low[d+1] += low[d]
		high[d+1] += high[d]
	}
	for i, x := range values {
		d := step(x) & (digits - 1)
		s.spare[low[d]] = entry{x, i}
		low[d]++
	}
	for _, e := range s.spare {
		d := step(e.value) >> digitBits
		s.entries[high[d]] = e
		high[d]++
	}

	for first := 0; first < len(values); {
		end, k := first+1, step(s.entries[first].value)
		for end < len(values) && step(s.entries[end].value) == k {
			end++
		}
		if end > first+1 {
			slices.SortFunc(s.entries[first:end], func(a, b entry) int { return cmp.Compare(a.value, b.value) })
		}
		first = end
	}
	return s.entries
}
