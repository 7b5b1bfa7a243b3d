package stats

import (
	"cmp"
	"math"
	"slices"
)

// Order gives the indices that put xs in rising order, NaN first and ties as they stand. It deals
// the values into as many equal bins as there are values, and then each crowded bin again, which
// for all but wildly skewed values takes linear time.
func Order(xs []float64) []int32 {
	order := make([]int32, len(xs))
	for i := range order {
		order[i] = int32(i)
	}
	const deals = 4
	deal(xs, order, make([]int32, len(xs)), deals)
	return order
}

// Sort is [slices.Sort], faster for all but a few values.
func Sort(xs []float64) {
	sorted := make([]float64, len(xs))
	for at, i := range Order(xs) {
		sorted[at] = xs[i]
	}
	copy(xs, sorted)
}

// crowded is the most values that are quicker to insert one by one than to deal.
const crowded = 24

func deal(xs []float64, order, spare []int32, deals int) {
	if len(order) <= crowded {
		insert(xs, order)
		return
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, i := range order {
		if x := xs[i]; x-x == 0 { // finite
			if x < low {
				low = x
			}
			if x > high {
				high = x
			}
		}
	}
	last := len(order) - 1
	scale := float64(last) / (high - low)
	if deals == 0 || !(scale > 0) || math.IsInf(scale, 0) {
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(xs[a], xs[b]) })
		return
	}
	bin := func(x float64) int {
		if place := (x - low) * scale; place >= float64(last) {
			return last
		} else if place > 0 {
			return int(place)
		}
		return 0
	}

	next := make([]int32, len(order)+1)
	for _, i := range order {
		next[bin(xs[i])+1]++
	}
	for b := range order {
		next[b+1] += next[b]
	}
	for _, i := range order {
		b := bin(xs[i])
		spare[next[b]] = i
		next[b]++
	}
	copy(order, spare)
	from := int32(0)
	for _, to := range next[:len(order)] {
		if to-from > 1 {
			deal(xs, order[from:to], spare[from:to], deals-1)
		}
		from = to
	}
}

func insert(xs []float64, order []int32) {
	for at := 1; at < len(order); at++ {
		i, to := order[at], at
		for ; to > 0 && cmp.Less(xs[i], xs[order[to-1]]); to-- {
			order[to] = order[to-1]
		}
		order[to] = i
	}
}
