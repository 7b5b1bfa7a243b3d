package stats

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// The standard library's stable sort is the truth.
func TestOrderIsAStableSort(t *testing.T) {
	awkward := rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, 1, 5e-324, math.MaxFloat64, -math.MaxFloat64})
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.SampledFrom([]*rapid.Generator[float64]{
			rapid.Float64(), rapid.Float64Range(0, 1), awkward, rapid.OneOf(awkward, rapid.Float64Range(-9, 9)),
		}).Draw(t, "kind")
		xs := rapid.SliceOfN(value, rapid.IntRange(0, 300).Draw(t, "least"), 300).Draw(t, "values")
		want := Sequence(len(xs))
		slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(xs[a], xs[b]) })
		if got := Order(xs); !slices.EqualFunc(got, want, func(a int32, b int) bool { return int(a) == b }) {
			t.Fatalf("got %v, want %v", got, want)
		}
		if Sort(xs); !slices.IsSorted(xs) {
			t.Fatal("not sorted")
		}
	})
}

func BenchmarkSort(b *testing.B) {
	random, xs := rand.New(rand.NewPCG(1, 1)), make([]float64, 10_000)
	for i := range xs {
		xs[i] = Logistic(4 * random.NormFloat64())
	}
	for name, sort := range map[string]func([]float64){"ours": Sort, "library": slices.Sort[[]float64]} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				sort(slices.Clone(xs))
			}
		})
	}
}
