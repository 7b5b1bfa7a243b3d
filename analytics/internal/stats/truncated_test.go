package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The mean beyond a is φ(a)/(1 − Φ(a)).
func TestTruncatedNormalInTheTails(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	for name, draw := range map[string]func(a float64) float64{
		"TruncatedNormal": func(a float64) float64 { return -TruncatedNormal(rng, math.Inf(-1), -a) },
		"NormalAbove":     func(a float64) float64 { return NormalAbove(rng, a) },
	} {
		for _, a := range []float64{-2, 0, 2, 6, 30} {
			draws := make([]float64, 20_000)
			for i := range draws {
				draws[i] = draw(a)
			}
			want := math.Exp(-a*a/2) / math.Sqrt(2*math.Pi) / (math.Erfc(a/math.Sqrt2) / 2)
			if mean, sd := MeanSD(draws); !(math.Abs(mean-want) < 0.03*sd) || slices.Min(draws) < a {
				t.Errorf("%s beyond %g: mean %g, want %g", name, a, mean, want)
			}
		}
	}
}
