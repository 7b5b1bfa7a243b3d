package bayes

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/task"
)

func nearDiagnostic(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func TestDiagnosticsMatchPosteriorAndCoda(t *testing.T) {
	data, err := os.ReadFile("testdata/diagnostics.json")
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		Sets map[string]struct {
			Chains [][]float64
			Rhat   float64
			Bulk   float64   `json:"ess_bulk"`
			Tail   float64   `json:"ess_tail"`
			MCSE   float64   `json:"mcse_mean"`
			Geweke float64   `json:"geweke_z"`
			Lags   []float64 `json:"autocorrelation_lags_1_to_5"`
			HPD    []float64 `json:"hpd_90"`
		}
	}
	if err := json.Unmarshal(data, &file); err != nil || len(file.Sets) != 3 {
		t.Fatal(err, len(file.Sets))
	}
	for name, want := range file.Sets {
		got := NewDiagnoser(len(want.Chains), len(want.Chains[0])).Report(slices.Concat(want.Chains...))
		nearDiagnostic(t, name+" R-hat", got.Rhat, want.Rhat, 1e-9)
		nearDiagnostic(t, name+" bulk", got.BulkESS, want.Bulk, 1e-9)
		nearDiagnostic(t, name+" tail", got.TailESS, want.Tail, 1e-9)
		nearDiagnostic(t, name+" MCSE", got.MCSE, want.MCSE, 1e-9)
		nearDiagnostic(t, name+" Geweke", Geweke(want.Chains[0]), want.Geweke, 1e-9)
		for lag, r := range Autocorrelation(want.Chains[0], 5)[1:] {
			nearDiagnostic(t, name+" autocorrelation", r, want.Lags[lag], 1e-9)
		}
		lower, upper := HPD(got.Sorted, 0.9)
		nearDiagnostic(t, name+" HPD lower", lower, want.HPD[0], 1e-12)
		nearDiagnostic(t, name+" HPD upper", upper, want.HPD[1], 1e-12)
	}
}

func autoregressiveChains(n int, phi float64) []float64 {
	rng, out, x := task.Rand(1), make([]float64, n), 0.0
	for i := range out {
		x = phi*x + rng.NormFloat64()
		out[i] = x
	}
	return out
}

// An AR(1) series of n draws is worth n(1 − φ)/(1 + φ). The odd length leaves a middle draw out.
func TestEffectiveSizeOfAnAutoregression(t *testing.T) {
	const n, phi = 4 * 20_001, 0.8
	nearDiagnostic(t, "bulk", NewDiagnoser(4, n/4).Report(autoregressiveChains(n, phi)).BulkESS, n*(1-phi)/(1+phi), 0.1)
}

func TestTransformAgreesWithDotProducts(t *testing.T) {
	var h splitChains
	h.reset(autoregressiveChains(2000, 0.99), 500)
	h.transform()
	for _, lag := range []int{0, 1, 17, directLags - 1} {
		nearDiagnostic(t, "autocovariance", h.lags[lag], h.autocovariance(lag), 1e-9)
	}
}

func TestSortSurvivesOutliersAndTies(t *testing.T) {
	values := append(autoregressiveChains(999, 0), 1e15, 0, 0, -1e12)
	var got []float64
	for _, e := range new(sorter).sort(values) {
		got = append(got, values[e.at])
	}
	if !slices.Equal(got, slices.Sorted(slices.Values(values))) {
		t.Error("not in order")
	}
}

func TestConstantsHaveNoDiagnostics(t *testing.T) {
	if r := NewDiagnoser(2, 10).Report(slices.Repeat([]float64{3}, 20)); r.Mean != 3 || !math.IsNaN(r.Rhat) {
		t.Errorf("got %+v", r)
	}
}

func BenchmarkReport(b *testing.B) {
	diagnoser, draws := NewDiagnoser(4, 1000), autoregressiveChains(4000, 0.3)
	for b.Loop() {
		diagnoser.Report(draws)
	}
}
