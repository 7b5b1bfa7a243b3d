package sampler

import (
	"math"
	"testing"

	"github.com/foldwise/foldwise/analytics/task"
)

// The values are R's dnbinom and pnbinom, with size 2.5 and mu 4.
func TestNegativeBinomialAgreesWithR(t *testing.T) {
	logLik := []float64{math.Log(4)}
	NegativeBinomial.LogLik(logLik, []float64{0.4}, 3, 1)
	below, upTo := Outcome{Family: NegativeBinomial, Eta: math.Log(4), Variance: 0.4}.Cumulative(3)
	for i, want := range []float64{-1.9639304320, 0.3848807238, 0.5251865969} {
		if got := []float64{logLik[0], below, upTo}[i]; !(math.Abs(got-want) < 1e-8) {
			t.Errorf("value %d is %v, want %v", i, got, want)
		}
	}
}

func TestAnUndefinedPredictorGivesAnUndefinedDraw(t *testing.T) {
	for _, family := range []Family{Gaussian, Binomial, Poisson, NegativeBinomial} {
		if y := (Outcome{Family: family, Eta: math.NaN(), Variance: 1, Trials: 100}).Draw(task.Rand(1)); !math.IsNaN(y) {
			t.Errorf("%s gave %v", family, y)
		}
	}
}
