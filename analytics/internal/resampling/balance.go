package resampling

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/task"
)

// This file picks rows so that every class has as many as every other.

// DownSample keeps, of each class, as many random rows as the smallest has. Classes without rows do
// not count. The answer is in rising order.
func DownSample(classes [][]int, seed uint64) []int {
	least := LargestClass(classes)
	for _, rows := range classes {
		if len(rows) > 0 {
			least = min(least, len(rows))
		}
	}
	var kept []int
	for class, rows := range classes {
		for _, i := range task.Rand(seed, class).Perm(len(rows))[:min(least, len(rows))] {
			kept = append(kept, rows[i])
		}
	}
	slices.Sort(kept)
	return kept
}

// UpSample keeps every row, and repeats random rows of each class until it is as large as the largest.
// The answer is in rising order.
func UpSample(classes [][]int, seed uint64) []int {
	kept, most := slices.Concat(classes...), LargestClass(classes)
	for class, rows := range classes {
		random := task.Rand(seed, class)
		for n := len(rows); n > 0 && n < most; n++ {
			kept = append(kept, rows[random.IntN(len(rows))])
		}
	}
	slices.Sort(kept)
	return kept
}

// LargestClass is the size of the largest class.
func LargestClass(classes [][]int) int {
	most := 0
	for _, rows := range classes {
		most = max(most, len(rows))
	}
	return most
}
