package pair

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

// leastCost tries every assignment. An unmatched treated row costs penalty.
func leastCost(treated, controls []int32, cost func(a, b int32) float64, penalty float64) float64 {
	if len(treated) == 0 {
		return 0
	}
	best := penalty + leastCost(treated[1:], controls, cost, penalty)
	for j, c := range controls {
		if own := cost(treated[0], c); own < best {
			best = min(best, own+leastCost(treated[1:], slices.Delete(slices.Clone(controls), j, j+1), cost, penalty))
		}
	}
	return best
}

func TestOptimalAgreesWithTryingEveryMatch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := task.Rand(rapid.Uint64().Draw(t, "seed"))
		const rows = 12
		p := &Problem{
			Strata: 1, Stratum: make([]int32, rows), Ratio: rapid.IntRange(1, 2).Draw(t, "ratio"), Progress: func(float64) {},
			Caliper: rapid.SampledFrom([]float64{0, 1, 3, math.Inf(1)}).Draw(t, "caliper"),
		}
		penalty := min(p.Caliper, 1000)
		if rapid.Bool().Draw(t, "in space") {
			p.Points, penalty = vec.NewMatrix(rows, 2), 1000
			for i := range p.Points.Data {
				p.Points.Data[i] = float64(random.IntN(9))
			}
		}
		treated := rapid.Int32Range(1, 7).Draw(t, "treated")
		for row := range int32(rows) {
			p.Score = append(p.Score, float64(random.IntN(10)))
			if row < treated {
				p.Treated = append(p.Treated, row)
			} else {
				p.Controls = append(p.Controls, row)
			}
		}
		cost := func(a, b int32) float64 {
			switch apart := math.Abs(p.Score[a] - p.Score[b]); {
			case apart > p.Caliper:
				return math.Inf(1)
			case p.Points.Data == nil:
				return apart
			}
			return floats.Distance(p.Points.Row(int(a)), p.Points.Row(int(b)), 2)
		}
		m, err := Optimal(t.Context(), p)
		if err != nil || len(m.Controls) != p.Ratio*len(m.Treated) || len(slices.Compact(slices.Sorted(slices.Values(m.Controls)))) != len(m.Controls) {
			t.Fatalf("the match is %v, with error %v", m, err)
		}
		got, competing := penalty*float64(len(p.Treated)-len(m.Treated)), p.Treated
		if p.Ratio > 1 {
			got, competing = 0, slices.Concat(m.Treated, m.Treated)
		}
		for i, c := range m.Controls {
			got += cost(m.Treated[i/p.Ratio], c)
		}
		if want := leastCost(competing, p.Controls, cost, penalty); !(math.Abs(got-want) < 1e-6) {
			t.Fatalf("the match costs %g, and the best %g", got, want)
		}
	})
}

func BenchmarkOptimalOn50000Rows(b *testing.B) {
	const rows = 50_000
	random := task.Rand(1)
	p := &Problem{Strata: 1, Stratum: make([]int32, rows), Ratio: 1, Caliper: 0.05, Progress: func(float64) {}}
	for row := range int32(rows) {
		p.Score = append(p.Score, random.Float64())
		if random.Float64() < 0.7*p.Score[row] {
			p.Treated = append(p.Treated, row)
		} else {
			p.Controls = append(p.Controls, row)
		}
	}
	for b.Loop() {
		if _, err := Optimal(b.Context(), p); err != nil {
			b.Fatal(err)
		}
	}
}
