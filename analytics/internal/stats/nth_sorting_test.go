package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestNthAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := 1; n < 60; n++ {
		xs := make([]float64, n)
		for i := range xs {
			if xs[i] = float64(rng.IntN(n)); n%4 == 0 && i%3 == 0 {
				xs[i] = math.Inf(i%2 - 1)
			}
		}
		for k, want := range Sorted(xs) {
			moved := slices.Clone(xs)
			if got := Nth(moved, k); got != want || slices.Max(moved[:k+1]) != want || slices.Min(moved[k:]) != want {
				t.Fatalf("value %d of %v: got %v, want %v", k, xs, got, want)
			}
		}
	}
}
