package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var setNames = map[instructions]string{plain: "plain", avx2: "avx2", avx512: "avx512"}

// eachSet runs body with every set of kernels that this processor has.
func eachSet[T interface{ Run(string, func(T)) bool }](t T, body func(T)) {
	defer func() { active = detect() }()
	for active = plain; active <= detect(); active++ {
		t.Run(setNames[active], body)
	}
}

func normals(n int, seed uint64) []float64 {
	rng := rand.New(rand.NewPCG(seed, uint64(n)))
	out := make([]float64, n)
	for i := range out {
		out[i] = rng.NormFloat64()
	}
	return out
}

func agree(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-11 }) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func TestDotOfKnownSeries(t *testing.T) {
	x := make([]float64, 101)
	for i := range x {
		x[i] = float64(i)
	}
	eachSet(t, func(t *testing.T) {
		// Σi² = n(n+1)(2n+1)/6 and Σi³ = (n(n+1)/2)².
		agree(t, "sums", []float64{Dot(x, x), WeightedDot(x, x, x)}, []float64{338350, 5050 * 5050})
	})
}

func TestSearchesFindTheGreatest(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		for n := Panel; n <= 40*Panel; n += Panel {
			x, y, u, v := normals(n, 1), normals(n, 2), normals(n, 3), normals(n, 4)
			sums, gains := make([]float64, n), make([]float64, n)
			for i := range x {
				if i%3 == 0 {
					y[i] = math.Inf(1)
				}
				slope := max(0, 2-x[i]-y[i])
				sums[i], gains[i] = -3*(x[i]+y[i]), slope*slope/max(0.5, 4+u[i]-2*v[i])
			}
			got := []int{ArgMaxSum(-3, x, y), ArgMaxGain(2, x, y, 4, u, v, 0.5)}
			if want := []int{slices.Index(sums, slices.Max(sums)), slices.Index(gains, slices.Max(gains))}; !slices.Equal(got, want) {
				t.Fatalf("length %d: got %v, want %v", n, got, want)
			}
			for _, odd := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
				x = slices.Repeat([]float64{odd}, n)
				if at := max(ArgMaxSum(1, x, x), ArgMaxGain(odd, x, x, odd, x, x, 0.5)); at >= n {
					t.Fatalf("length %d of %v: got %d", n, odd, at)
				}
			}
		}
	})
}

func TestVectorKernelsMatchTheirTwins(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		for n := range 80 {
			w, x, y := normals(n, 1), normals(n+1, 2)[1:], normals(n, 3)
			agree(t, "Dot", []float64{Dot(x, y)}, []float64{dotGo(x, y)})
			agree(t, "WeightedDot", []float64{WeightedDot(w, x, y)}, []float64{weightedDotGo(w, x, y)})
			for name, pair := range map[string][2]func([]float64){
				"Axpy":     {func(d []float64) { Axpy(0.3, x, d) }, func(d []float64) { axpyGo(0.3, x, d) }},
				"Times":    {func(d []float64) { Times(d, d, y) }, func(d []float64) { timesGo(d, d, y) }},
				"Slope":    {func(d []float64) { TimesLogisticSlope(d, x) }, func(d []float64) { timesSlopeGo(d, x) }},
				"Exp":      {func(d []float64) { ExpScaled(d, -0.7, d) }, func(d []float64) { expGo(d, d, -0.7, false) }},
				"Logistic": {func(d []float64) { Logistic(d, x) }, func(d []float64) { expGo(d, x, -1, true) }},
			} {
				got, want := normals(n+20, 4), normals(n+20, 4) // the last 20 must stay as they are
				pair[0](got[:n])
				pair[1](want[:n])
				agree(t, name, got, want)
			}
			for _, limit := range []float64{-9, -2, -1, 0} {
				if got, want := FirstAtMost(x, limit), firstAtMostGo(x, limit); got != want {
					t.Fatalf("FirstAtMost of %d values: got %d, want %d", n, got, want)
				}
			}
		}
	})
}

func TestExpOverItsWholeRange(t *testing.T) {
	x := []float64{0, math.Inf(1), math.Inf(-1), math.NaN(), 710, 1e300, -746, -1e300}
	for v := -750.0; v < 709; v += 0.0371 {
		x = append(x, v)
	}
	eachSet(t, func(t *testing.T) {
		got := make([]float64, len(x))
		Exp(got, x)
		for i, v := range x {
			want := math.Exp(v)
			places := int64(math.Float64bits(got[i]) - math.Float64bits(want))
			if math.IsNaN(got[i]) != math.IsNaN(v) || (!math.IsNaN(v) && max(places, -places) > 2) {
				t.Fatalf("e^%v: got %v, want %v", v, got[i], want)
			}
		}
	})
}

func TestShortSlicePanics(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a short slice with spare capacity was read past its end")
		}
	}()
	Dot(make([]float64, 8), make([]float64, 4, 8))
}

func BenchmarkVector(b *testing.B) {
	x, y := normals(1024, 1), normals(1024, 2)
	for name, kernel := range map[string]func(){
		"Dot": func() { Dot(x, y) }, "Axpy": func() { Axpy(1e-9, x, y) }, "Exp": func() { Exp(y, x) },
	} {
		b.Run(name, func(b *testing.B) { benchmark(b, kernel) })
	}
}

func benchmark(b *testing.B, kernel func()) {
	eachSet(b, func(b *testing.B) {
		for b.Loop() {
			kernel()
		}
	})
}
