package dbr_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	kind    = testutil.Kind("dbr")
	short   = `"sampler": {"chains": 2, "warmup": 100, "draws": 300}`
	housing = `"formula": "Sat ~ Infl + Type + Cont"`
)

func csv(t testing.TB, text string) analysis.Input {
	return analysis.Input{Data: testutil.CSV(t, text)}
}

// survey simulates answers from 0 to 10 with logit μ = −1 + 0.3·x, φ = 8 and the given buffers.
func survey(rows int, steps, left, right float64) string {
	var text strings.Builder
	text.WriteString("y,x,age")
	rng := task.Rand(1)
	for range rows {
		x := float64(rng.IntN(11))
		mean := stats.Logistic(-1 + 0.3*x)
		latent := distuv.Beta{Alpha: 8 * mean, Beta: 8 * (1 - mean), Src: rng}.Rand()*(10+left+right) - left
		fmt.Fprintf(&text, ";%g,%g,%d", math.Round(min(max(latent, 0), 10)*steps/10)*10/steps, x, 18+rng.IntN(70))
	}
	return text.String()
}

func TestRecoversASimulatedSurvey(t *testing.T) {
	fit := kind.Fit(t, csv(t, survey(3000, 10, 2, 0.5)), `"formula": "y ~ x", "estimate_left_buffer": true`)
	for name, truth := range map[string]float64{"beta[(Intercept)]": -1, "beta[x]": 0.3, "log_precision": math.Log(8), "left_buffer": 2, "right_buffer": 0.5} {
		p := fit.Parameter(t, name)
		testutil.NearAll(t, name, p.Mean, truth, 3*float64(p.SD))
	}
	for _, c := range fit.Coverage {
		testutil.NearAll(t, "coverage", c.Observed, c.Nominal, 0.03)
	}
	r := fit.Result.(*dbr.Result)
	for _, level := range r.Levels {
		testutil.NearAll(t, "share of "+level.Label, level.Predicted, float64(level.Observed), 0.02)
	}
	// At x = 5 the latent mean rises by 12.5·0.3·μ(1 − μ) = 0.88 a point.
	testutil.NearAll(t, "effect", r.Headline[0].Value, 0.88, 0.05)
	if !strings.Contains(r.Verdict, "a rise of 1 in x goes with an answer 0.8") || r.Convergence.Draws != 1000 {
		t.Errorf("verdict %q after %d draws", r.Verdict, r.Convergence.Draws)
	}
}

// With an intercept alone, the posterior can be summed on a grid with gonum's beta function.
func TestMatchesQuadrature(t *testing.T) {
	counts, edges := []float64{9, 3, 5, 12}, []float64{0, 0.2, 0.5, 0.8, 1}
	var total, intercept, logPrecision float64
	for i := range 100 * 100 {
		eta, logPhi := -2+float64(i/100)/25, -4+float64(i%100)/16
		a, b, weight := math.Exp(logPhi)*stats.Logistic(eta), math.Exp(logPhi)*stats.Logistic(-eta), 1.0
		for k, n := range counts {
			weight *= math.Pow(mathext.RegIncBeta(a, b, edges[k+1])-mathext.RegIncBeta(a, b, edges[k]), n)
		}
		total, intercept, logPrecision = total+weight, intercept+weight*eta, logPrecision+weight*logPhi
	}
	fit := kind.Fit(t, csv(t, "y,w;1,9;3,3;7,5;9,12"), `"formula": "y ~ 1", "weights": "w", "prior": "flat", "scale": {"levels": [1, 3, 7, 9]}`)
	testutil.NearAll(t, "intercept", fit.Parameter(t, "beta[(Intercept)]").Mean, intercept/total, 0.025)
	testutil.NearAll(t, "log precision", fit.Parameter(t, "log_precision").Mean, logPrecision/total, 0.035)
}

func TestAWeightOfTwoIsARepeatedRow(t *testing.T) {
	const rows = "y,x,w;1,0,1;2,0,2;2,1,1;3,1,2;5,2,1;4,2,1"
	weighted := kind.Fit(t, csv(t, rows+";1,2,0"), `"formula": "y ~ x", "weights": "w", `+short)
	repeated := kind.Fit(t, csv(t, rows+";2,0,2;3,1,2"), `"formula": "y ~ x", `+short)
	for p, want := range repeated.Parameters {
		testutil.NearAll(t, want.Name, weighted.Parameters[p].Mean, float64(want.Mean), 0)
	}
	testutil.NearAll(t, "LOO", weighted.LOO.ELPD, float64(repeated.LOO.ELPD), 0)
}

func TestWordedAnswersAndPredictionTypes(t *testing.T) {
	fit := kind.Fit(t, analysis.Input{Data: testutil.File(t, "housing")}, housing)
	row := map[string]string{"Infl": "High", "Type": "Tower", "Cont": "High"}
	prob, mean, point, sample := fit.Predict(t, "prob", row), fit.Predict(t, "", row), fit.Predict(t, "point", row), fit.Predict(t, "sample", row)
	low, medium, high := prob["prob_Low"].Numbers[0], prob["prob_Medium"].Numbers[0], prob["prob_High"].Numbers[0]
	testutil.NearAll(t, "sum", low+medium+high, 1, 1e-12)
	testutil.NearAll(t, "High, beside MASS::polr", high, 0.723, 0.02)
	testutil.NearAll(t, "mean", mean["prediction"].Numbers[0], low+2*medium+3*high, 1e-12)
	highs := 0.0
	for draw := range 100 {
		if sample[fmt.Sprint("draw_", draw+1)].Label(0) == "High" {
			highs++
		}
	}
	testutil.NearAll(t, "sampled share", highs/100, high, 0.15)
	if point["prediction"].Label(0) != "High" || point["lower"].Label(0) == "High" || mean["upper"].Numbers[0] != 3 {
		t.Errorf("got %s from %s", point["prediction"].Label(0), point["lower"].Label(0))
	}

	curves, err := dbr.EffectsAt(t.Context(), fit.Model, row)
	testutil.Must(t, err)
	testutil.NearAll(t, "curve at the context row", curves.Effects[0].Points[0].Mean, mean["prediction"].Numbers[0], 0.003)
	if _, err := dbr.EffectsAt(t.Context(), fit.Model, map[string]string{"Type": "Castle"}); err == nil {
		t.Error("an unknown level made a context row")
	}
}

func TestScalesAreInferredAndSaid(t *testing.T) {
	for text, want := range map[string][]string{
		"y;1;2;5;5":                           {"1", "2", "3", "4", "5"},
		"y;Agree;Disagree;Don't know;Neutral": {"Disagree", "Neutral", "Agree"},
		"y;Gold;Bronze;Silver;Gold":           {"Bronze", "Gold", "Silver"},
		"y,n;10 - best,1;9,1;9,1;8 - worst,1;10 - best,1;9,1;9,1": {"8 - worst", "9", "10 - best"},
	} {
		r := kind.Fit(t, csv(t, text), `"formula": "y ~ 1"`).Result.(*dbr.Result)
		var got []string
		for _, level := range r.Levels {
			got = append(got, level.Label)
		}
		if guessed := strings.Contains(r.Verdict, "alphabetical"); !slices.Equal(got, want) || guessed != (want[0] == "Bronze") || !testutil.HasNote(r.Notes, "scale") {
			t.Errorf("%s: got %q, %q, %v", text, got, r.Verdict, r.Notes)
		}
	}
	r := kind.Fit(t, csv(t, "y;1;2.4;3"), `"formula": "y ~ 1", "scale": {"levels": [1, 2, 3, 5]}`).Result.(*dbr.Result)
	testutil.NearAll(t, "share of the nearest level", r.Levels[1].Observed, 1.0/3, 1e-12)
	if r.Notes[len(r.Notes)-1].Code != "between_levels" {
		t.Errorf("notes %v", r.Notes)
	}
}

func TestWarnsOfPeopleWhoAnswerSeveralTimes(t *testing.T) {
	for _, each := range []int{1, 4} {
		text := "y,x,respondent_id"
		for row := range 48 {
			text += fmt.Sprintf(";%d,%d,%d", row%5, row%7, 100+row/each)
		}
		r := kind.Fit(t, csv(t, text), `"formula": "y ~ x", `+short).Result.Shared()
		if strings.Contains(r.Verdict, "12 values in 48 rows, so the rows are not independent") != (each > 1) {
			t.Errorf("with %d rows each: %s", each, r.Verdict)
		}
	}
}

func TestCompareRanksTwoRuns(t *testing.T) {
	in := analysis.Input{Data: testutil.File(t, "housing")}
	c, err := bayes.Compare(kind.Fit(t, in, `"formula": "Sat ~ Cont"`).Bundle.Extras(), kind.Fit(t, in, housing).Bundle.Extras())
	testutil.Must(t, err)
	if second := c.Ranking[1]; second.Run != 0 || !second.Behind {
		t.Errorf("got %+v", c.Ranking)
	}
}

func TestWorkersGiveTheSameNumbers(t *testing.T) {
	kind.SameOnAWorker(t, csv(t, survey(30, 5, 1, 1)), `"formula": "y ~ factor(x > 4)", "estimate_right_buffer": true, `+short)
}

func TestDamagedModelsAreRefused(t *testing.T) {
	kind.Fit(t, csv(t, survey(30, 5, 1, 1)), `"formula": "y ~ x", `+short).RefusesDamage(t, dbr.Kind(), [][2]string{
		{"format", "0"}, {"terms", "null"}, {"draws", `["", "", "", "", ""]`}, {"means", `""`},
		{"scale", `{"values": [2, 1]}`}, {"scale", `{"values": [1, 2], "words": ["a"]}`},
	})
}

func TestBadInputIsNamed(t *testing.T) {
	in := csv(t, "y,x,w,one,two,word;1,1,1,3,0,Low;2,2,-1,3,0,High;9,3,1,3,1,Low;4,5,1,3,1,Odd")
	const model = `"formula": "y ~ x", `
	for _, c := range [][2]string{
		{model + `"scale": {"min": 1, "max": 5}`, `"y" has the answer 9 in row 3`},
		{model + `"scale": {"min": 5, "max": 1}`, "min below its max"},
		{model + `"scale": {"min": 0, "max": 9, "steps": 100000}`, "from 1 to 1,000"},
		{model + `"scale": {"levels": [1, 1]}`, "repeated"},
		{model + `"weights": "w"`, `"w" is -1 in row 2`},
		{model + `"prior": "conjugate"`, "weak, flat"},
		{model + `"buffer_max": -1`, "above 0"},
		{model + `"context": {"z": 1}`, "not a predictor"},
		{`"formula": "word ~ x", "scale": {"levels": ["Low", "High"]}`, `"Odd" in row 4`},
		{`"formula": "one ~ x"`, `"one" has one level only`},
		{`"formula": "one ~ x", "scale": {"min": 1, "max": 5}`, `"one" has one level only`},
		{`"formula": "y ~ x + I(2*x)"`, "depend on each other"},
		{`"formula": "two ~ x", "prior": "flat"`, "Use the weak prior"},
	} {
		kind.Refuses(t, in, c[0], c[1])
	}
}

// The survey has the size and the 71 levels of the R package's example.
func BenchmarkBothBuffers(b *testing.B) {
	in := csv(b, survey(1318, 70, 3, 0.7))
	spec := kind.Spec(b, `"formula": "y ~ x + age", "prior": "flat", "estimate_left_buffer": true, "estimate_right_buffer": true`)
	for b.Loop() {
		out, err := analytics.Run(b.Context(), spec, in)
		testutil.Must(b, err)
		c := out.Result.(*dbr.Result).Convergence
		b.ReportMetric(float64(c.MaxRhat), "R-hat")
		b.ReportMetric(float64(c.MinESS), "ESS")
	}
}
