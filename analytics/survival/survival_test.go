package survival_test

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/survival"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

func run(t testing.TB, data *table.Table, fields string) (*survival.Result, analysis.Model) {
	t.Helper()
	return testutil.Run[*survival.Result](t, `{"kind": "survival", "seed": 1, `+fields+`}`, data)
}

func predicted(t *testing.T, m analysis.Model, name, rows, column string) float64 {
	t.Helper()
	return testutil.Column(t, testutil.Predict(t, m, testutil.CSV(t, rows), analysis.PredictOptions{Model: name}), column).Numbers[0]
}

// The values are from R's survival 3.5-3, as testdata/expected.R prints them. The times have many ties.
func TestAgainstR(t *testing.T) {
	r, model := run(t, testutil.TableOfCSV(t, "testdata/machines.csv"),
		`"formula": "Surv(months, failed) ~ .", "horizons": [24], "by": ["site"], "models": [{"method": "coxph"}, "weibull"]`)
	km, cox, weibull := r.KaplanMeier, r.Models[0], r.Models[1]
	const row = "load,site,serviced,months;60,west,1,10"
	for what, c := range map[string][2]report.Num{
		"median": {km.Median, 25}, "its lower limit": {km.MedianLower, 21}, "its upper limit": {km.MedianUpper, 30},
		"survival": {km.At[0].Survival, 0.509423944673}, "lower": {km.At[0].Lower, 0.439163558807}, "upper": {km.At[0].Upper, 0.575318283084},
		"at risk":         {report.Num(km.At[0].AtRisk), 98},
		"restricted mean": {km.RestrictedMean.Estimate, 18.910636421518},
		"its margin":      {km.RestrictedMean.Upper - km.RestrictedMean.Estimate, 1.959963984540054 * 0.460777757108},
		"log-rank":        {r.Groups[0].LogRank.ChiSquared, 5.74124754315},
		"load":            {cox.Coefficients[0].Estimate, 0.0507859051399}, "its error": {cox.Coefficients[0].StdError, 0.00937761824565},
		"west": {cox.Coefficients[2].Estimate, 0.5664898788358}, "west's error": {cox.Coefficients[2].StdError, 0.20232041716121},
		"proportional site": {cox.Proportionality[1].ChiSquared, 4.134396168625}, "all proportional": {cox.Proportionality[3].P, 0.316078235735},
		"Weibull load": {weibull.Coefficients[0].Estimate, 0.0494018878359}, "Weibull serviced": {weibull.Coefficients[3].Estimate, -0.3243446018447},
		"predicted survival": {report.Num(predicted(t, model, "coxph", row, "survival_24")), 0.275750102426},
		"predicted median":   {report.Num(predicted(t, model, "coxph", row, "median_time")), 17},
		"a further 24":       {report.Num(predicted(t, model, "coxph", row, "survival_next_24")), 0.138886844754 / 0.726154794111},
		"Weibull median":     {report.Num(predicted(t, model, "weibull", row, "median_time")), 16.7586523544},
	} {
		testutil.Near(t, what, c[0], float64(c[1]), 1e-6)
	}
	testutil.Near(t, "held-out concordance, beside R's on the training rows", cox.Metrics.Concordance, 0.649, 0.03)
}

// simulated draws times from a function of x1, x2 and a unit exponential, and censors them uniformly up to 3.
func simulated(seed uint64, rows, columns int, life func(x []float64, exponential float64) float64) *table.Table {
	random := task.Rand(seed, 1)
	var events []float64
	data := testutil.Simulate(seed, rows, columns, func(x []float64, _ float64) float64 {
		t, seen := life(x, random.ExpFloat64()), 3*random.Float64()
		events = append(events, testutil.Above(seen, t))
		return min(t, seen)
	})
	data.Columns = append(data.Columns, table.NewNumbers("event", events))
	return data
}

func proportional(x []float64, e float64) float64 { return e / math.Exp(0.7*x[0]) }

func TestEveryModelRecoversAKnownCurve(t *testing.T) {
	_, model := run(t, simulated(1, 4000, 3, proportional), `"formula": "Surv(y, event) ~ .", "horizons": [0.5], "resampling": {"method": "none"}`)
	for _, name := range model.Info().Models {
		within := 0.04
		if name == "boost" { // trees approach a slope by steps
			within = 0.07
		}
		for _, x := range []float64{-1, 0, 1} {
			row, rate := fmt.Sprintf("x1,x2,x3,y;%v,0,0,0.4", x), math.Exp(0.7*x)
			testutil.Near(t, name+" survival", predicted(t, model, name, row, "survival_0.5"), math.Exp(-0.5*rate), within)
			// An exponential time has no memory.
			testutil.Near(t, name+" later survival", predicted(t, model, name, row, "survival_next_0.5"), math.Exp(-0.5*rate), within)
			testutil.Near(t, name+" median", predicted(t, model, name, row, "median_time")*rate, math.Ln2, 2*within)
		}
	}
}

func TestCrossingCurvesAreFlaggedAndFollowedByTrees(t *testing.T) {
	crossing := func(x []float64, e float64) float64 { return math.Pow(e, 2-1.7*testutil.Above(x[0], 0)) }
	r, _ := run(t, simulated(2, 1500, 2, crossing), `"formula": "Surv(y, event) ~ .", "models": ["coxph", "boost"], "resampling": {"number": 5}`)
	if r.Best != "boost" || !(r.Differences[0].PCorrected < 0.05) || !testutil.HasNote(r.Notes, "not_proportional") || r.Importance[0].Term != "x1" {
		t.Errorf("the best is %s, with differences %+v and notes %+v", r.Best, r.Differences, r.Notes)
	}
}

func TestThePenaltyFindsOneColumnAmongMoreThanThereAreEvents(t *testing.T) {
	strong := func(x []float64, e float64) float64 { return e / math.Exp(1.5*x[0]) }
	r, _ := run(t, simulated(3, 120, 150, strong), `"formula": "Surv(y, event) ~ .", "resampling": {"number": 3}`)
	net := r.Models[0]
	if net.Method != "coxnet" || net.Coefficients[0].Term != "x1" || !(net.Coefficients[0].Estimate > 0.5) || len(net.Coefficients) > 40 || !(net.Metrics.Concordance > 0.72) {
		t.Errorf("%s has %d coefficients, the first %+v, and scores %+v", net.Method, len(net.Coefficients), net.Coefficients[0], net.Metrics)
	}
}

// Without predictors, the Brier score at t is S(1 − S), however the rows are censored.
func TestTheBrierScoreAllowsForCensoring(t *testing.T) {
	r, _ := run(t, simulated(4, 5000, 1, func(_ []float64, e float64) float64 { return e }), `"formula": "Surv(y, event) ~ .", "horizons": [1.5], "models": ["coxph"]`)
	testutil.Near(t, "Brier score", r.Baseline.Metrics.Brier, math.Exp(-1.5)*(1-math.Exp(-1.5)), 0.008)
}

func TestIntervalsCoverAndNoiseIsNotCalledASignal(t *testing.T) {
	runs, models := 100, `["coxph"]`
	if os.Getenv("FOLDWISE_LONG") != "" {
		runs, models = 400, `[]`
	}
	var curve, median, ratio, signal, changing float64
	covers := func(lower, upper report.Num, truth float64) float64 {
		return testutil.Above(truth, float64(lower)) * testutil.Above(float64(upper), truth) / float64(runs)
	}
	for seed := range uint64(runs) {
		data := simulated(seed, 150, 3, func(_ []float64, e float64) float64 { return e })
		r, _ := run(t, data, `"formula": "Surv(y, event) ~ .", "horizons": [1], "models": `+models)
		km, c := r.KaplanMeier, r.Models[0].Coefficients[0]
		curve += covers(km.At[0].Lower, km.At[0].Upper, math.Exp(-1))
		median += covers(km.MedianLower, km.MedianUpper, math.Ln2)
		ratio += covers(c.Lower, c.Upper, 0)
		if *r.Estimate.BeatsBaseline {
			signal += 1 / float64(runs)
		}
		if testutil.HasNote(r.Notes, "not_proportional") {
			changing += 1 / float64(runs)
		}
	}
	t.Logf("coverage %.3f, %.3f and %.3f; false signals %.3f; false changes %.3f", curve, median, ratio, signal, changing)
	if !(min(curve, median, ratio) > 0.89 && max(signal, changing) < 0.1) {
		t.Fail()
	}
}

func TestDatesBecomeDays(t *testing.T) {
	data := testutil.CSV(t, "joined,left;2024-01-01,2024-01-11;2024-01-01,2024-01-31;2024-01-11,;2024-01-21,2024-02-10")
	for asOf, want := range map[string][3]float64{"": {3, 30, 0.25}, "2024-03-11": {3, 60, 0.25}, "2024-01-31": {2, 30, 0}} {
		r, _ := run(t, data, `"formula": "Surv(joined, left) ~ 1", "horizons": [30], "as_of": "`+asOf+`"`)
		km := r.KaplanMeier
		if got := [3]float64{float64(km.Events), km.Points[len(km.Points)-1].Time, math.Round(100*float64(km.At[0].Survival)) / 100}; got != want {
			t.Errorf("as of %q, the events, longest time and survival are %v, want %v", asOf, got, want)
		}
	}
}

func TestTheEventIsReadFromItsWords(t *testing.T) {
	for _, levels := range [][2]string{{"dead", "alive"}, {"2", "1"}, {"gone", "active"}, {"TRUE", "FALSE"}} {
		r, _ := run(t, testutil.CSV(t, fmt.Sprintf("t,s;1,%[1]s;2,%[1]s;3,%[1]s;4,%[2]s", levels[0], levels[1])), `"formula": "Surv(t, s) ~ 1"`)
		if r.KaplanMeier.Events != 3 {
			t.Errorf("%q gives %d events", levels, r.KaplanMeier.Events)
		}
	}
}

func TestAGroupWithoutEventsGetsNoHazardRatio(t *testing.T) {
	text := "t,s,g,twice"
	for i := range 40 {
		text += fmt.Sprintf(";%d,%d,%s,%d", i+1, i%4/2, []string{"none", "a", "a", "b"}[i%4], i%4/3)
	}
	r, _ := run(t, testutil.CSV(t, text), `"formula": "Surv(t, s) ~ g + twice"`)
	c := r.Models[0].Coefficients
	if !c[0].Estimate.Defined() || c[1].Estimate.Defined() || c[2].Estimate.Defined() || !testutil.HasNote(r.Notes, "separation") || !testutil.HasNote(r.Notes, "aliased") {
		t.Errorf("coefficients %+v, notes %+v", c, r.Notes)
	}
}

func TestATotalThatGrowsWithTimeIsFlagged(t *testing.T) {
	data := simulated(5, 300, 1, proportional)
	data.Columns = append(data.Columns, table.NewNumbers("spent", testutil.Column(t, data, "y").Numbers))
	r, _ := run(t, data, `"formula": "Surv(y, event) ~ .", "models": ["coxph"]`)
	if !testutil.HasNote(r.Notes, "leak") {
		t.Errorf("notes %+v", r.Notes)
	}
}

func TestBadInputIsRefusedWithItsRemedy(t *testing.T) {
	for _, c := range [][3]string{
		{"t,s;1,0;2,0", `"formula": "Surv(t, s) ~ 1"`, "no event"},
		{"t,s;1,1;-2,0", `"formula": "Surv(t, s) ~ 1"`, "row 2, and a time cannot be negative"},
		{"a,b;2024-02-01,2024-01-01;2024-02-01,", `"formula": "Surv(a, b) ~ 1"`, "Row 1 ends before it starts"},
		{"t,s;1,red;2,blue", `"formula": "Surv(t, s) ~ 1"`, "Choose the value"},
		{"t,s;1,1;2,0", `"formula": "t ~ s"`, "Surv(time, event)"},
		{"t,s;1,1;2,0", `"formula": "Surv(t, s) ~ t"`, "part of the outcome"},
		{"t,s,x;1,1,3;2,0,4", `"formula": "Surv(t, s) ~ x"`, "too few"},
		{"t,s;1,1;2,0", `"formula": "Surv(t, s) ~ 1", "horizons": [3]`, "at most 2"},
		{"t,s;1,1;2,0", `"formula": "Surv(t, s) ~ 1", "models": ["rf"]`, "no survival model"},
	} {
		testutil.Refuses(t, `{"kind": "survival", `+c[1]+`}`, testutil.CSV(t, c[0]), c[2])
	}
}

func BenchmarkCoxOnAMillionRows(b *testing.B) {
	data := simulated(1, 1_000_000, 20, proportional)
	for b.Loop() {
		if _, _, err := testutil.Try(b, `{"kind": "survival", "formula": "Surv(y, event) ~ .", "models": ["coxph"]}`, analysis.Input{Data: data}); err != nil {
			b.Fatal(err)
		}
	}
}
