package pair

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/foldwise/foldwise/analytics/internal/nearest"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

func (p *Problem) distance(a, b int32) float64 {
	if p.Points.Data != nil {
		return nearest.Distance(p.Points.Row(int(a)), p.Points.Row(int(b)), nearest.Euclidean)
	}
	return math.Abs(p.Score[a] - p.Score[b])
}

// The match is replayed against a search of every control. Whole numbers make ties common.
func TestEachTreatedRowTakesTheNearestControlsLeft(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random, rows := task.Rand(rapid.Uint64().Draw(t, "seed")), rapid.SampledFrom([]int{5, 40, 700}).Draw(t, "rows")
		p := &Problem{
			Strata: rapid.IntRange(1, 3).Draw(t, "strata"), Ratio: rapid.IntRange(1, 3).Draw(t, "ratio"), Replace: rapid.Bool().Draw(t, "replace"),
			Caliper: rapid.SampledFrom([]float64{0, 2, math.Inf(1)}).Draw(t, "caliper"), Progress: func(float64) {},
		}
		if rapid.Bool().Draw(t, "in space") {
			p.Points = vec.NewMatrix(rows, 2)
			for i := range p.Points.Data {
				p.Points.Data[i] = float64(random.IntN(9))
			}
		}
		for row := range int32(rows) {
			p.Score, p.Stratum = append(p.Score, float64(random.IntN(30))), append(p.Stratum, random.Int32N(int32(p.Strata)))
			if random.IntN(3) == 0 {
				p.Treated = append(p.Treated, row)
			} else {
				p.Controls = append(p.Controls, row)
			}
		}
		m, err := Greedy(t.Context(), p, random)
		if err != nil {
			t.Fatal(err)
		}
		taken := make([]bool, rows)
		open := func(treated int32) []int32 {
			return slices.DeleteFunc(slices.Clone(p.Controls), func(c int32) bool {
				return taken[c] || p.Stratum[c] != p.Stratum[treated] || p.Caliper < math.Abs(p.Score[c]-p.Score[treated])
			})
		}
		for i, treated := range m.Treated {
			left := open(treated)
			for _, control := range m.Controls[i*p.Ratio:][:p.Ratio] {
				at := slices.Index(left, control)
				if at < 0 || slices.ContainsFunc(left, func(c int32) bool { return p.distance(treated, c) < p.distance(treated, control) }) {
					t.Fatalf("row %d took %d, which was not its nearest", treated, control)
				}
				left, taken[control] = slices.Delete(left, at, at+1), !p.Replace
			}
		}
		for _, treated := range p.Treated {
			if !slices.Contains(m.Treated, treated) && len(open(treated)) >= p.Ratio {
				t.Fatalf("row %d went without", treated)
			}
		}
	})
}

func TestTiesDoNotGoByRowOrder(t *testing.T) {
	const runs = 3000
	for _, points := range []vec.Matrix{{}, vec.NewMatrix(4, 1)} {
		p := &Problem{
			Treated: []int32{0}, Controls: []int32{1, 2, 3}, Score: make([]float64, 4), Stratum: make([]int32, 4), Strata: 1,
			Points: points, Ratio: 1, Progress: func(float64) {},
		}
		var chosen [4]int
		for seed := range uint64(runs) {
			m, _ := Greedy(t.Context(), p, task.Rand(seed))
			chosen[m.Controls[0]]++
		}
		if slices.Min(chosen[1:]) < runs/3-100 {
			t.Errorf("three equal controls were chosen %v times", chosen[1:])
		}
	}
}

// About the groups' means, x is (−1, 1, −1, 1) and y is (−2, 2, 0, 0): the sums of squares and
// products are [4 4; 4 8], whose inverse is [2 −1; −1 1]/4. The third column adds nothing.
func TestWhitenGivesMahalanobisDistances(t *testing.T) {
	points, err := Whiten(t.Context(), [][]float64{{0, 2, 5, 7}, {0, 4, 1, 1}, {0, 6, 6, 8}}, []int32{0, 1}, []int32{2, 3})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := (&Problem{Points: points}).distance(0, 2), (2*25-2*5+1)/4.0; !(math.Abs(got-want) < 1e-12) {
		t.Errorf("the squared distance is %v, want %v", got, want)
	}
}
