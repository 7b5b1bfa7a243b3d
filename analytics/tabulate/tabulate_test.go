package tabulate_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/tabulate"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/analytics/train"
)

const design = `"survey": {"weights": "w", "cluster": "psu", "strata": "region"}`

var agreement = []string{"Disagree", "Neutral", "Agree"}

// sample draws 12 clusters of 10 in each of 4 strata. In the population x is standard normal, y is x
// plus noise with variance 1 + 0.5², and side has nothing to do with either. Rows with a positive
// noise are drawn three times as often.
func sample(t *testing.T, rng *rand.Rand) *table.Table {
	var text strings.Builder
	text.WriteString("y,x,view,side,w,psu,region")
	for cluster := range 48 {
		level := 0.5 * rng.NormFloat64()
		for range 10 {
			x, noise, w := rng.NormFloat64(), math.Abs(rng.NormFloat64()), 100
			if rng.IntN(4) == 0 {
				noise, w = -noise, 300
			}
			y := x + level + noise
			view := agreement[int(testutil.Above(y, 0)+testutil.Above(y, 1))]
			fmt.Fprintf(&text, ";%.3f,%.3f,%s,%c,%d,%d,r%d", y, x, view, 'a'+rng.IntN(3), w, cluster%12, cluster/12)
		}
	}
	return testutil.CSV(t, text.String())
}

func tables(t *testing.T, data *table.Table, fields string) *tabulate.Result {
	t.Helper()
	_, out, err := testutil.Try(t, `{"kind": "tabulate", `+fields+`}`, analysis.Input{Data: data})
	testutil.Must(t, err)
	return out.Result.(*tabulate.Result)
}

func trained(t *testing.T, data *table.Table, fields string) *train.Result {
	t.Helper()
	_, out, err := testutil.Try(t, `{"kind": "train", "seed": 1, "explain": false, `+design+`, `+fields+`}`, analysis.Input{Data: data})
	testutil.Must(t, err)
	return out.Result.(*train.Result)
}

// The values are from R's survey 4.1.1 on the same rows, with nest = TRUE.
func TestAgreesWithRsSurvey(t *testing.T) {
	data := sample(t, task.Rand(1))
	r := tables(t, data, `"questions": ["y", "view"], "by": "side", `+design)
	y, view := r.Tables[0], r.Tables[1]
	linear := trained(t, data, `"formula": "y ~ x + side", "models": [{"method": "lm"}]`).Models[0].Coefficients[1]
	logistic := trained(t, data, `"formula": "I(y > 0) ~ x", "positive": "TRUE", "models": [{"method": "glm"}]`).Models[0].Coefficients[1]
	for _, c := range []struct {
		what         string
		got          report.Num
		want, within float64
	}{
		{"svymean", y.All.Mean.Estimate, 0.09563649, 1e-7},
		{"its standard error", y.All.Mean.StdError, 0.11451600, 1e-7},
		{"svyby's standard error of a mean", y.Groups[1].Mean.StdError, 0.16800199, 1e-7},
		{"svyby's standard error of a share", view.Groups[1].Shares[2].StdError, 0.04365960, 1e-7},
		{"regTermTest's F, adjusted", y.Test.F, 1.40552275, 1e-6},
		// svychisq weighs the residuals by the observed shares, and we by those under independence.
		{"svychisq's p", view.Test.P, 0.07032683, 0.02},
		{"svyglm's standard error", linear.StdError, 0.05873241, 1e-7},
		{"its lower limit", linear.Lower, 0.83557522, 1e-6},
		{"a logistic standard error", logistic.StdError, 0.15582727, 1e-4},
	} {
		testutil.Near(t, c.what, c.got, c.want, c.within)
	}
	if !view.Ordered || !slices.Equal(view.Levels, agreement) || !strings.Contains(r.Verdict, "do not differ") {
		t.Errorf("the levels are %q, and the verdict %q", view.Levels, r.Verdict)
	}
}

// FOLDWISE_LONG=1 takes 1,000 samples, and -v prints the rates.
func TestIntervalsAndTestsHoldUnderAnInformativeDesign(t *testing.T) {
	samples := 100
	if os.Getenv("FOLDWISE_LONG") == "1" {
		samples = 1000
	}
	held := map[string]float64{}
	for seed := range uint64(samples) {
		count := func(name string, holds bool) {
			held[name] += 0
			if holds {
				held[name] += 1 / float64(samples)
			}
		}
		data := sample(t, task.Rand(seed))
		r := tables(t, data, `"questions": ["y", "view"], "by": "side", `+design)
		mean, share := r.Tables[0].Groups[0].Mean, r.Tables[1].Groups[0].Shares[0]
		count("a mean", mean.Lower < 0 && 0 < mean.Upper)
		count("a share", share.Lower < 0.5 && 0.5 < share.Upper)
		count("the test of means", r.Tables[0].Test.P > 0.05)
		count("the test of shares", r.Tables[1].Test.P > 0.05)

		fit := trained(t, data, `"formula": "y ~ x", "models": [{"method": "lm"}], "resampling": {"number": 5}`)
		intercept, slope := fit.Models[0].Coefficients[0], fit.Models[0].Coefficients[1]
		rmse := report.Num(math.Sqrt(1.25 + math.Pow(float64(intercept.Estimate), 2) + math.Pow(float64(slope.Estimate-1), 2)))
		count("an intercept", intercept.Lower < 0 && 0 < intercept.Upper)
		count("a slope", slope.Lower < 1 && 1 < slope.Upper)
		count("the RMSE", fit.Estimate.Lower < rmse && rmse < fit.Estimate.Upper)
	}
	for name, rate := range held {
		t.Logf("%s: %.3f", name, rate)
		testutil.Near(t, name, rate, 0.95, 0.02+2*math.Sqrt(0.05*0.95/float64(samples)))
	}
}

func TestTheVerdictFollowsTheClearestDifference(t *testing.T) {
	text := "view,score,side" + strings.Repeat(";Agree,4,a;Agree,5,a;Neutral,3,a;Disagree,4,b;Disagree,5,b;Neutral,3,b", 10) + ";Don't know,3,a;Agree,,"
	r := tables(t, testutil.CSV(t, text), `"questions": ["score", "view"], "by": "side"`)
	if !strings.Contains(r.Verdict, `share with view being Agree`) || !strings.Contains(r.Verdict, "differ in 1 of the 2 columns") || !testutil.HasNote(r.Notes, "abstained") {
		t.Errorf("got %q, with %v", r.Verdict, r.Notes)
	}
	if view := r.Tables[1]; view.All.Rows != 61 || view.Groups[0].Rows != 30 || !(view.Groups[0].Shares[0].Upper > 0.05) {
		t.Errorf("got %+v", view)
	}
	testutil.Near(t, "a rating's mean", r.Tables[0].Groups[1].Mean.Estimate, 4, 1e-12)
}

func TestAMethodWithoutWeightsStillGetsWeightedScores(t *testing.T) {
	r := trained(t, sample(t, task.Rand(1)), `"formula": "view ~ x", "models": [{"method": "knn"}, {"method": "multinom"}]`)
	if r.Models[0].Error != "" || r.Models[1].Coefficients[0].StdError.Defined() {
		t.Errorf("got %q and %+v", r.Models[0].Error, r.Models[1].Coefficients[0])
	}
}

func TestBadInputIsNamed(t *testing.T) {
	data := sample(t, task.Rand(1))
	for fields, want := range map[string]string{
		`"by": "side"`:                                                               "Choose from 1",
		`"questions": ["side"], "by": "side"`:                                        "makes the groups",
		`"questions": ["view"], "by": "x"`:                                           "from 2 to 30",
		`"questions": ["view"], "survey": {"weights": "x"}`:                          "cannot be negative",
		`"questions": ["view"], "survey": {"cluster": "region", "strata": "region"}`: "two clusters",
	} {
		testutil.Refuses(t, `{"kind": "tabulate", `+fields+`}`, data, want)
	}
}
