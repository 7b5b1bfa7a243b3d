package dbr_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// rated simulates answers from 1 to 5. Each person has five rows, and side is a or b.
func rated(t testing.TB, rows int, edges []float64, latent func(x float64, b bool, person float64) (eta, logPhi float64)) analysis.Input {
	var text strings.Builder
	text.WriteString("y,x,side,person_id")
	rng := rand.New(rand.NewPCG(1, 2))
	person := 0.0
	for row := range rows {
		if row%5 == 0 {
			person = rng.NormFloat64()
		}
		x := rng.NormFloat64()
		eta, logPhi := latent(x, row%2 == 1, person)
		mean, phi := stats.Logistic(eta), math.Exp(logPhi)
		answer, _ := slices.BinarySearch(edges, distuv.Beta{Alpha: phi * mean, Beta: phi * (1 - mean), Src: rng}.Rand())
		fmt.Fprintf(&text, ";%d,%.3f,%c,p%d", answer+1, x, 'a'+row%2, row/5)
	}
	return csv(t, text.String())
}

var evenEdges = []float64{0.2, 0.4, 0.6, 0.8}

// remedy gives the fields that a warning's button sets.
func remedy(t *testing.T, fit testutil.Fit, code string) string {
	t.Helper()
	notes := fit.Result.Shared().Notes
	at := slices.IndexFunc(notes, func(n report.Note) bool { return n.Code == code && n.Warning && n.Remedy != nil })
	if at < 0 {
		t.Fatalf("no remedy for %s in %v", code, notes)
	}
	return strings.Trim(string(notes[at].Remedy.Patch), "{}")
}

func wantBetter(t *testing.T, before, after testutil.Fit, code string) {
	t.Helper()
	c, err := bayes.Compare(before.Bundle.Extras(), after.Bundle.Extras())
	testutil.Must(t, err)
	if second := c.Ranking[1]; second.Run != 0 || !second.Behind || testutil.HasNote(after.Result.Shared().Notes, code) {
		t.Errorf("after the remedy: %+v, %v", c.Ranking, after.Result.Shared().Notes)
	}
}

func wantTruth(t *testing.T, fit testutil.Fit, truth map[string]float64) {
	t.Helper()
	for name, want := range truth {
		p := fit.Parameter(t, name)
		testutil.NearAll(t, name, p.Mean, want, 3*float64(p.SD))
	}
}

func TestUnequalSpreadIsFoundAndMended(t *testing.T) {
	in := rated(t, 800, evenEdges, func(x float64, b bool, _ float64) (float64, float64) {
		if b {
			return 0.8 + 0.3*x, 0.5
		}
		return 0.8 + 0.3*x, 2.2
	})
	const model = `"formula": "y ~ x + side", ` + short
	plain := kind.Fit(t, in, model)
	mended := kind.Fit(t, in, model+", "+remedy(t, plain, "unequal_spread"))
	wantBetter(t, plain, mended, "unequal_spread")
	wantTruth(t, mended, map[string]float64{"beta[sideb]": 0, "log_precision": 2.2, "precision[sideb]": -1.7})
	lowest := mended.Predict(t, "prob", map[string]string{"x": "0", "side": "a"}, map[string]string{"x": "0", "side": "b"})["prob_1"].Numbers
	if !(lowest[1] > 5*lowest[0]) {
		t.Errorf("the lowest answer has the chances %v", lowest)
	}
	mended.RefusesDamage(t, dbr.Kind(), [][2]string{{"precision", "null"}, {"cuts", "1"}, {"groupings", "[null]"}})
}

func TestUnevenAnswersAreFoundAndMended(t *testing.T) {
	in := rated(t, 800, []float64{0.2, 0.28, 0.7, 0.8}, func(x float64, _ bool, _ float64) (float64, float64) { return 0.5 * x, 1.5 })
	const model = `"formula": "y ~ x", ` + short
	plain := kind.Fit(t, in, model)
	mended := kind.Fit(t, in, model+", "+remedy(t, plain, "unequal_spread"))
	wantBetter(t, plain, mended, "unequal_spread")
	wantTruth(t, mended, map[string]float64{"beta[x]": 0.5, "cut[2|3]": 0.5 + 5*0.28, "cut[3|4]": 0.5 + 5*0.7})
	buffered := kind.Fit(t, in, model+`, "free_cuts": true, "estimate_right_buffer": true, "buffer_max": 1`)
	testutil.NearAll(t, "a cut beside an estimated buffer", buffered.Parameter(t, "cut[3|4]").Mean, 4, 0.15)
}

func TestPeopleGetLevelsOfTheirOwn(t *testing.T) {
	in := rated(t, 500, evenEdges, func(x float64, _ bool, person float64) (float64, float64) { return 0.3*x + 0.8*person, 2.3 })
	plain := kind.Fit(t, in, `"formula": "y ~ x", `+short)
	fields := remedy(t, plain, "repeated_groups") + ", " + short
	mended := kind.Fit(t, in, fields)
	wantBetter(t, plain, mended, "repeated_groups")
	wantTruth(t, mended, map[string]float64{"beta[x]": 0.3, "log_precision": 2.3, "sd[person_id,(Intercept)]": 0.8})

	answer := mended.Predict(t, "", map[string]string{"x": "0", "person_id": "p0"}, map[string]string{"x": "0"})
	own := float64(mended.Parameter(t, "b[person_id,p0,(Intercept)]").Mean)
	// Near the middle of the scale, a logit of b is about 5·b/4 points.
	testutil.NearAll(t, "a known person against a new one", answer["prediction"].Numbers[0]-answer["prediction"].Numbers[1], 1.1*own, 0.2)
	if answer["note"].Label(0) != "" || !strings.Contains(answer["note"].Label(1), "new group") {
		t.Errorf("notes %q", answer["note"].Levels)
	}
	kind.SameOnAWorker(t, rated(t, 50, evenEdges, func(x float64, _ bool, _ float64) (float64, float64) { return x, 1 }), fields+`, "precision": "~ side", "free_cuts": true`)
	kind.Refuses(t, in, fields+`, "prior": "flat"`, "must be weak")
}

func TestWordedEndsKeepTheirNumbersAndCodesCanBeLeftOut(t *testing.T) {
	fit := kind.Fit(t, csv(t, "y,n;0 - Never,1;1,1;2,1;2,1;3,1;4 - Always,1;Don't know / No opinion,1"), `"formula": "y ~ 1", `+short)
	testutil.NearAll(t, "the mean answer", fit.Predict(t, "", map[string]string{})["prediction"].Numbers[0], 2, 0.15)

	in := csv(t, "y;1;2;2;3;4;5;99")
	mended := kind.Fit(t, in, `"formula": "y ~ 1", `+remedy(t, kind.Fit(t, in, `"formula": "y ~ 1", `+short), "scale"))
	if r := mended.Result.(*dbr.Result); len(r.Levels) != 5 || r.Rows != 6 {
		t.Errorf("%d levels from %d rows", len(r.Levels), r.Rows)
	}
	for _, n := range kind.Fit(t, csv(t, "y;Gold;Bronze;Silver;Gold"), `"formula": "y ~ 1", `+short).Result.Shared().Notes {
		if n.Code == "scale" && n.Remedy != nil {
			t.Errorf("a guessed order has the button %q", n.Remedy.Label)
		}
	}
}

func BenchmarkThirtyThousandRows(b *testing.B) {
	rng := task.Rand(1)
	in := rated(b, 30_000, evenEdges, func(x float64, _ bool, _ float64) (float64, float64) { return 0.5 * x, 1.5 })
	for row := range in.Data.Columns[1].Numbers { // no two rows may make one case
		in.Data.Columns[1].Numbers[row] += 1e-4 * rng.Float64()
	}
	spec := kind.Spec(b, `"formula": "y ~ x + side"`)
	for b.Loop() {
		_, err := analytics.Run(b.Context(), spec, in)
		testutil.Must(b, err)
	}
}
