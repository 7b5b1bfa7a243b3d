package train_test

import (
	"math"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
)

// Every table is simulated, so whether its columns say anything about the outcome is known.
func TestVerdictFollowsTheTruth(t *testing.T) {
	rare := func(signal float64) *table.Table {
		return testutil.Simulate(1, 400, 2, func(x []float64, noise float64) float64 { return testutil.Above(signal*x[0]+noise, 1.2+signal/2) })
	}
	skewed := func(signal float64) *table.Table {
		return testutil.Simulate(1, 400, 2, func(x []float64, noise float64) float64 { return signal*x[0] + math.Exp(1.5*noise) })
	}
	split := func(rows int, limit float64) *table.Table {
		return testutil.Simulate(1, rows, 1, func(x []float64, _ float64) float64 { return testutil.Above(x[0], limit) })
	}
	const logistic, robust = `"models": [{"method": "glm"}], "sampling": "down", `, `"models": [{"method": "rlm"}], "metric": "mae"`
	for name, c := range map[string]struct {
		data   *table.Table
		fields string
		shown  bool
	}{
		"sensitivity of noise":     {rare(0), logistic + `"metric": "sens"`, false},
		"F1 of noise":              {rare(0), logistic + `"metric": "f1"`, false},
		"specificity of a signal":  {rare(1), logistic + `"metric": "spec"`, true},
		"skewed noise":             {skewed(0), robust, false},
		"a signal in skewed noise": {skewed(2), robust, true},
		"noise, left out in turn":  {rare(0), logistic + `"resampling": {"method": "LOOCV"}`, false},
		"a signal, left out":       {rare(1), logistic + `"resampling": {"method": "LOOCV"}`, true},
		"a signal on a holdout":    {rare(1), logistic + `"resampling": {"method": "none"}, "holdout": {"fraction": 0.4}`, true},
		"perfect on a few rows":    {split(8, 0), `"models": [{"method": "lda"}], "resampling": {"number": 2}`, false},
		"perfect on many rows":     {split(200, 0), `"models": [{"method": "lda"}], "resampling": {"number": 5}`, true},
	} {
		r, _ := run(t, c.data, `"formula": "y ~ .", `+c.fields)
		if strings.HasPrefix(r.Verdict, "Nothing here is shown") == c.shown {
			t.Errorf("%s: %s", name, r.Verdict)
		}
	}
}

func TestWarnsOfDistortedScores(t *testing.T) {
	plain := func() *table.Table {
		return testutil.Simulate(1, 200, 2, func(x []float64, noise float64) float64 { return x[0] + noise })
	}
	mistyped, visits := plain(), plain()
	mistyped.Columns[2].Numbers[0] = 1e4
	patients := make([]float64, 200)
	for i := range patients {
		patients[i] = float64(i / 4)
	}
	visits.Columns = append(visits.Columns, table.NewNumbers("patient_id", patients))
	const linear, nearest = `"models": [{"method": "lm"}]`, `"models": [{"method": "knn", "params": {"k": 1}}]`
	for _, c := range []struct {
		code, fields string
		data         *table.Table
		want         bool
	}{
		{"extreme_rows", linear, mistyped, true},
		{"extreme_rows", linear, visits, false},
		{"repeated_groups", linear, visits, true},
		{"repeated_groups", linear + `, "resampling": {"group": "patient_id"}`, visits, false},
		{"memorised", nearest + `, "resampling": {"method": "boot632"}`, plain(), true},
		{"memorised", linear + `, "resampling": {"method": "boot632"}`, plain(), false},
	} {
		r, _ := run(t, c.data, `"formula": "y ~ x1 + x2", `+c.fields)
		if testutil.HasNote(r.Notes, c.code) != c.want || c.want && !strings.Contains(r.Verdict, "Beware") {
			t.Errorf("%s with %s: want %v, got %v and %q", c.code, c.fields, c.want, r.Notes, r.Verdict)
		}
	}
}
