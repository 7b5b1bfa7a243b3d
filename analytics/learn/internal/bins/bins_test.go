package bins

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"pgregory.net/rapid"

	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

func binned(t *testing.T, values []float64) *Column {
	t.Helper()
	m, err := New(t.Context(), learntest.Frame(values))
	if err != nil {
		t.Fatal(err)
	}
	return &m[0]
}

// A model is fitted on codes but predicts by edges, so the two must agree on every value.
func TestCodesAgreeWithEdges(t *testing.T) {
	awkward := rapid.SampledFrom([]float64{0, 1, math.Nextafter(1, 2), math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64})
	rapid.Check(t, func(r *rapid.T) {
		n := rapid.SampledFrom([]int{1, 9, 250, 700}).Draw(r, "rows")
		values := rapid.SliceOfN(rapid.OneOf(rapid.Float64(), rapid.Float64Range(-1, 1), awkward), n, n).Draw(r, "values")
		c, distinct := binned(t, values), map[float64]bool{}
		for i, v := range values {
			want := tree.Missing
			if !math.IsNaN(v) {
				want, distinct[v] = len(slices.DeleteFunc(slices.Clone(c.Edges), func(edge float64) bool { return edge > v })), true
			}
			if int(c.Codes[i]) != want {
				r.Fatalf("%g has code %d, want %d", v, c.Codes[i], want)
			}
		}
		if c.Bins > mostBins || len(distinct) <= mostBins && c.Bins != len(distinct) {
			r.Fatalf("%d bins for %d values", c.Bins, len(distinct))
		}
	})
}

func TestBinsFollowBothCountsAndTails(t *testing.T) {
	const rows = 100_000
	random, values := task.Rand(1), make([]float64, rows)
	for i := range values {
		values[i] = math.Exp(2 * random.NormFloat64())
	}
	c := binned(t, values)
	var counts [256]int
	for _, code := range c.Codes {
		counts[code]++
	}
	if most, last := slices.Max(counts[:]), counts[c.Bins-1]; most > rows/150 || last > 20 {
		t.Errorf("the fullest bin has %d rows, and the top one %d", most, last)
	}
}

// Sorting by the mean must find the best of all subsets, with the missing values as one more level.
func TestSearchMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		var h Histogram
		s := Search{MinWeight: 1}
		codes := []uint8{0, 1, 3, 4, 7, 8, tree.Missing}[:rapid.IntRange(2, 7).Draw(r, "bins")]
		for _, code := range codes {
			h[code] = NewCell(rapid.Int64Range(-1000, 1000).Draw(r, "sum"), rapid.Uint32Range(1, 50).Draw(r, "weight"))
			s.Total += h[code]
		}
		want := 0.0
		for subset := 1; subset < 1<<(len(codes)-1); subset++ {
			var left Cell
			for i, code := range codes {
				left += h[code] * Cell(subset>>i&1)
			}
			want = max(want, s.Gain(left))
		}
		var tally Tally
		tally.Read(&h, 9)
		tally.SortByMean(0)
		c := tally.Best(&s)
		if !scalar.EqualWithinAbs(c.Gain, want, 1e-5) || !scalar.EqualWithinAbs(s.Gain(tally.Settle(&s, &c)), want, 1e-5) || s.Ceiling(&tally) < want-1e-5 {
			r.Fatalf("chose %+v under a ceiling of %g, but the best gain is %g", c, s.Ceiling(&tally), want)
		}
	})
}
