package twosample

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/foldwise/foldwise/analytics/task"
)

func TestEverySubsetOfACellIsEquallyLikely(t *testing.T) {
	const draws = 6000
	h, random, seen := NewHistogram([]int32{0, 0, 0, 0, 1}, 2, []int32{1, 1, 0, 0, 0}), task.Rand(1), map[string]int{}
	for range draws {
		uses, _ := h.Draw(t.Context(), false, random)
		seen[fmt.Sprint(uses)]++
	}
	for subset, count := range seen { // there are six ways to choose two of four
		if len(seen) != 6 || !scalar.EqualWithinAbs(float64(count), draws/6, 120) {
			t.Errorf("%s, of %d subsets, came %d times", subset, len(seen), count)
		}
	}
}

func TestAGridTooLargeToNumberKeepsItsCellsApart(t *testing.T) {
	// Rows differ on the first axis alone, which would be shifted out of 64 bits.
	axes := []Axis{{Bins: 4, Bin: func(row int) int { return row % 3 }}}
	for range 40 {
		axes = append(axes, Axis{Bins: 16, Bin: func(int) int { return 15 }})
	}
	if cell, count, err := Cross(t.Context(), 5, axes); err != nil || count != 3 || fmt.Sprint(cell) != "[0 1 2 0 1]" {
		t.Errorf("the cells are %v, %d in all, with error %v", cell, count, err)
	}
}
