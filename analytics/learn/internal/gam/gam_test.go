package gam

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/task"
)

// Wanted values are from mgcv 1.8-41's gam, with s(x, bs = "cr") terms and method = "REML".
func TestAgainstR(t *testing.T) {
	d := learntest.Load(t, "concrete", "compressive_strength", "cement", "water", "age")
	m := learntest.Fit(t, Learners(), "gam", d, nil)
	learntest.Near(t, "strength", learntest.Predict(t, m, d.X, 0, 2, 99, 499), []float64{62.37947, 47.57745, 47.61924, 48.30201}, 1e-3)
	beyond := learntest.Frame([]float64{700}, []float64{100}, []float64{500})
	learntest.Near(t, "beyond the data", learntest.Predict(t, m, beyond), []float64{50.78699}, 5e-3)

	d = learntest.Dummies(learntest.Load(t, "contraception", "use", "age", "urban"))
	p := learntest.Predict(t, learntest.Fit(t, Learners(), "gam", d, nil), d.X, 0, 1, 2, 3)
	learntest.Near(t, "probability", []float64{p[1], p[3], p[5], p[7]}, []float64{0.2984358, 0.538312, 0.6261275, 0.5806245}, 1e-3)
}

func TestRecoversACurveAndIgnoresNoise(t *testing.T) {
	const rows = 2000
	rng, columns := task.Rand(1), glm.Vectors(3, rows)
	truth, y := make([]float64, rows), make([]float64, rows)
	for i := range rows {
		columns[0][i], columns[1][i], columns[2][i] = rng.Float64(), rng.Float64(), rng.Float64()
		truth[i] = math.Sin(6*columns[0][i]) + columns[1][i]
		y[i] = truth[i] + 0.2*rng.NormFloat64()
	}
	d := &learn.Data{X: learntest.Frame(columns...), Y: y}
	m := learntest.Fit(t, Learners(), "gam", d, nil)
	learntest.Near(t, "fit", learntest.Predict(t, m, d.X), truth, 0.08)
	if got := m.(learn.Ranker).Importance(); got[0] < got[1] || got[1] < 30 || got[2] > 4 || learntest.Noticed(m) != nil {
		t.Errorf("importance %v, notices %v", got, learntest.Noticed(m))
	}
}

func TestFewRowsGetFewerKnots(t *testing.T) {
	d := learntest.Load(t, "sonar", "V11", "V1", "V5", "V9", "V10", "V12").Take(stats.Sequence(40))
	m := learntest.Fit(t, Learners(), "gam", d, nil)
	if got, knots := learntest.Noticed(m), m.(*fitted).Curves[0].Knots; !slices.Equal(got, []string{"adjusted"}) || len(knots) != 5 {
		t.Errorf("notices %v, knots %v", got, knots)
	}
}

func BenchmarkChurn(b *testing.B) {
	d := learntest.Dummies(learntest.Load(b, "churn", "churn"))
	for b.Loop() {
		if notices := learntest.Noticed(learntest.Fit(b, Learners(), "gam", d, nil)); notices != nil {
			b.Fatal(notices)
		}
	}
}
