package series

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/task"
)

// read gives airline, the monthly passengers of Box and Jenkins (1970), or nile, the yearly flows of Cobb (1978).
func read(t testing.TB, name string) (y []float64) {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name + ".txt")
	if err != nil {
		t.Fatal(err)
	}
	for word := range strings.FieldsSeq(string(text)) {
		value, err := strconv.ParseFloat(word, 64)
		if err != nil {
			t.Fatal(err)
		}
		y = append(y, value)
	}
	return y
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, within)
	}
}

// The values are from R 4.2's arima(log(AirPassengers), method = "ML") and predict. R's variance does not
// allow for the two parameters, which makes its standard errors 0.8% smaller.
func TestARIMAAgainstR(t *testing.T) {
	y, d := apply(read(t, "airline"), math.Log), differencing{plain: 1, seasonal: 1, period: 12}
	airline := fitARIMA(t.Context(), d.apply(y), d, order{degrees: [4]int{0, 1, 0, 1}}, nil)
	near(t, "ma1", airline.theta[0], -0.40183, 0.005)
	near(t, "sma1", airline.theta[11], -0.55695, 0.005)
	near(t, "the next month", airline.predict(y, 12)[0], 6.110186, 2e-4)
	near(t, "the twelfth", airline.predict(y, 12)[11], 6.168025, 2e-4)
	near(t, "its standard error", airline.stdErrors(12)[11], 0.081571*math.Sqrt(131.0/129), 6e-4)

	mixed := fitARIMA(t.Context(), d.apply(y), d, order{degrees: [4]int{2, 1, 1, 0}}, nil)
	near(t, "sar1", mixed.phi[11], -0.47001, 0.01)
	near(t, "the twelfth, with autoregression", mixed.predict(y, 12)[11], 6.192131, 2e-3)
}

// An AR(1) process has the variance 1/(1 − φ²) for its first value, and 1 for each later error.
func TestWhiteningIsExact(t *testing.T) {
	a, out := arma{phi: []float64{0.6}}, make([]float64, 3)
	near(t, "spread", a.whiten([]float64{1, 2, 0}, 0, out), math.Pow(0.64, -1.0/6), 1e-12)
	for i, want := range []float64{0.8, 1.4, -1.2} {
		near(t, "error", out[i], want, 1e-12)
	}
}

// The values are from ets(Nile, "ANN") and thetaf(Nile) of R's forecast 8.20.
func TestSmoothingAgainstR(t *testing.T) {
	y := read(t, "nile")
	simple, _ := smoothExponentially(t.Context(), y, []etsForm{{period: 1}}, 1)
	near(t, "the next level", simple[0], 805.381, 2)
	drifting := theta(t.Context(), y, 5)
	near(t, "theta's next", drifting[0], 799.812, 2)
	near(t, "its drift", drifting[4]-drifting[0], 794.3833854-799.8119962, 1e-5)
}

func noisy(seed uint64, n int, f func(t int, noise float64) float64) []float64 {
	random, y := task.Rand(seed), make([]float64, n)
	for t := range y {
		y[t] = f(t, random.NormFloat64())
	}
	return y
}

func TestNoSeasonOrOutlierIsFoundWhereThereIsNone(t *testing.T) {
	const runs = 100
	for _, memory := range []float64{0, 0.7, 1} {
		var short, long, odd float64
		for seed := range uint64(runs) {
			last := 0.0
			y := noisy(seed, 160, func(_ int, noise float64) float64 { last = memory*last + noise; return last })
			for _, period := range []int{4, 12} {
				if hasSeason(y, period) {
					short += 0.5 / runs
				}
			}
			if longSeason(y, 52.18).values != nil {
				long += 1.0 / runs
			}
			if slices.ContainsFunc(outliers(y, 1), func(x float64) bool { return x != 0 }) {
				odd += 1.0 / runs
			}
		}
		t.Logf("with autocorrelation %v: short seasons %.2f, long seasons %.2f, outliers %.2f", memory, short, long, odd)
		if !(short < 0.08 && long < 0.25 && odd < 0.05) {
			t.Fail()
		}
	}
}

func TestAnOutlierIsReplacedAndAChangeOfLevelIsNot(t *testing.T) {
	y := noisy(1, 100, func(t int, noise float64) float64 { return 10*float64(t%4) + 30*float64(t/70) + noise })
	y[30] += 25
	p, err := Prepare(t.Context(), y, Seasons{Short: 4}, nil, 4)
	if err != nil || !slices.Equal(p.Outliers, []int{30}) {
		t.Errorf("the outliers are %v (%v)", p.Outliers, err)
	}
}

func BenchmarkOnTheAirlineSeries(b *testing.B) {
	p, err := Prepare(b.Context(), read(b, "airline"), Seasons{Short: 12}, nil, 12)
	if err != nil {
		b.Fatal(err)
	}
	b.Run("ETS", func(b *testing.B) {
		for b.Loop() {
			p.ETS(b.Context())
		}
	})
	b.Run("ARIMA", func(b *testing.B) {
		for b.Loop() {
			p.ARIMA(b.Context(), Orders{})
		}
	})
}
