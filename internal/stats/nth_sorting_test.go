package stats

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestNthAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := 1; n < 60; n++ {
		xs := make([]float64, n)
		for i := range xs {
			xs[i] = float64(rng.IntN(n))
		}
		for k, want := range Sorted(xs) {
			if got := Nth(slices.Clone(xs), k); got != want {
				t.Fatalf("value %d of %v: got %v, want %v", k, xs, got, want)
			}
		}
	}
}
