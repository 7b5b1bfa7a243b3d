package train_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/train"
)

func trueRisk(x1 float64) float64 { return stats.Logistic(1.2*x1 - 2.6) }

// loans has an event in about a tenth of its rows, whose chance is trueRisk.
func loans(seed uint64, rows int) *table.Table {
	return testutil.Simulate(seed, rows, 2, func(x []float64, noise float64) float64 {
		return testutil.Above(trueRisk(x[0]), distuv.UnitNormal.CDF(noise))
	})
}

func useSpec(fields string) string {
	return `{"kind": "train", "formula": "y ~ .", "seed": 1, "resampling": {"number": 5}, ` + fields + `}`
}

const logistic, costs = `"models": [{"method": "glm"}], `, `"decision": {"costs": {"missed": 900, "false_alarm": 100}}`

// flags gives the share of new rows that a model flags, and the mean cost of its mistakes.
func flags(t *testing.T, model analysis.Model, name string, rows *table.Table) (share, cost float64) {
	predicted, n := testutil.Column(t, testutil.Predict(t, model, rows, analysis.PredictOptions{Model: name}), "prediction"), float64(rows.Rows())
	for i, x := range rows.Columns[0].Numbers {
		if predicted.Label(i) == "1" {
			share += 1 / n
			cost += 100 * (1 - trueRisk(x)) / n
		} else {
			cost += 900 * trueRisk(x) / n
		}
	}
	return share, cost
}

func TestCostsGiveEachModelAThresholdNearTheCheapest(t *testing.T) {
	fresh, least := loans(2, 4000), 0.0
	for _, x := range fresh.Columns[0].Numbers {
		least += min(900*trueRisk(x), 100*(1-trueRisk(x))) / 4000
	}
	// After sampling, the scores overstate the risk, and the threshold must allow for that.
	for fields, threshold := range map[string]float64{``: 0.1, `"sampling": "down", `: 0.48, `"sampling": "down", "calibrate": true, `: 0.1} {
		r, model := testutil.Run[*train.Result](t, useSpec(logistic+fields+costs), loans(1, 3000))
		d := r.Decision
		testutil.Near(t, fields+"threshold", d.Threshold, threshold, 0.06)
		testutil.Near(t, "cost", d.Cost, (900*float64(d.FN)+100*float64(d.FP))/3000, 1e-9)
		testutil.Near(t, "cost of flagging all", d.CostFlaggingAll, 100*float64(d.FP+d.TN)/3000, 1e-9)
		_, cost := flags(t, model, "glm", fresh)
		testutil.Near(t, fields+"cost on new rows", cost, least, 0.02*least)
		found := float64(d.TP) / float64(d.TP+d.FN)
		testutil.Near(t, "the confusion matrix's sensitivity", r.Models[0].Confusion.Sens, found, 1e-12)
		testutil.Near(t, "the leaderboard's", r.Models[0].Metrics["sens"], found, 0.01)
		testutil.Near(t, "the headline's", r.Headline[1].Value, found, 1e-12)
		if !strings.Contains(r.Verdict, "where x1 is higher.") || !strings.Contains(r.Verdict, "which saves") || testutil.HasNote(r.Notes, "rare_event") {
			t.Errorf("%s\n%v", r.Verdict, r.Notes)
		}
	}
}

func TestACapacityIsKeptByEveryModel(t *testing.T) {
	r, model := testutil.Run[*train.Result](t, useSpec(`"explain": false, "models": [{"method": "glm"}, {"method": "gbm", "tune_length": 1}, {"method": "null"}],
		"sampling": "up", "decision": {"capacity": 0.15}`), loans(1, 2000))
	for name, want := range map[string]float64{"glm": 0.15, "gbm": 0.15, "null": 0} { // tied scores are never parted
		share, _ := flags(t, model, name, loans(2, 2000))
		testutil.Near(t, name+" on new rows", share, want, 0.04)
		testutil.Near(t, name+" on held-out rows", r.Model(name).Decision.FlagRate, want, 0.02)
	}
	if r.Decision.Cost.Defined() {
		t.Errorf("without costs, the cost is %v", r.Decision.Cost)
	}
}

func TestADecisionWorksWithEveryWayOfHoldingRowsOut(t *testing.T) {
	for fields, judged := range map[string]int{
		`"resampling": {"method": "none"}`: 0, `"resampling": {"method": "none"}, "holdout": {"fraction": 0.5}`: 150,
		`"holdout": {"fraction": 0.2}`: 60, `"resampling": {"method": "repeatedcv", "number": 3, "repeats": 2}`: 300,
		`"resampling": {"method": "boot", "number": 25}`: 300, `"resampling": {"method": "LOOCV"}`: 300,
	} {
		r, model := testutil.Run[*train.Result](t, `{"kind": "train", "formula": "y ~ .", "seed": 1, "explain": false, "calibrate": true, `+logistic+fields+
			`, "decision": {"capacity": 0.2, "costs": {"missed": 50, "false_alarm": 1}}}`, loans(1, 300))
		share, _ := flags(t, model, "glm", loans(2, 1000))
		testutil.Near(t, fields, share, 0.2, 0.08)
		testutil.Near(t, fields, float64(r.Decision.Rows()), float64(judged), 2)
	}
}

func TestASavedThresholdReplacesTheDecisionInTheResult(t *testing.T) {
	r, _ := testutil.Run[*train.Result](t, useSpec(logistic+costs+`, "row_name": "company", "event_name": "failed"`), loans(1, 1000))
	curve := r.Models[0].ROC.Curve
	cut := curve[len(curve)/4]
	analytics.FollowThreshold(r, cut.Threshold)
	if d := r.Decision; d.TP != cut.TP || d.FP != cut.FP || !d.Cost.Defined() || r.Models[0].Confusion.Table[1][1] != cut.TP {
		t.Errorf("at %+v the decision is %+v", cut, d)
	}
	testutil.Near(t, "the headline", r.Headline[1].Value, float64(cut.Sens), 1e-12)
	if strings.Count(r.Verdict, "it flags") != 1 || !strings.Contains(r.Verdict, "of the companies that failed") {
		t.Error(r.Verdict)
	}
}

func TestCalibratingUndoesSampling(t *testing.T) {
	rows := testutil.CSV(t, "x1,x2;-1,0;0.5,0;1.5,0")
	for _, sampling := range []string{"down", "up", "smote"} {
		r, model := testutil.Run[*train.Result](t, useSpec(logistic+`"explain": false, "calibrate": true, "sampling": "`+sampling+`"`), loans(1, 3000))
		for i, p := range testutil.Column(t, testutil.Predict(t, model, rows, analysis.PredictOptions{}), "prob_1").Numbers {
			want := trueRisk(rows.Columns[0].Numbers[i])
			testutil.Near(t, sampling, p, want, 0.01+0.15*want)
		}
		if c := r.Models[0].Recalibration; !c.ForSampling || !(c.LogLossAfter < 0.6*c.LogLossBefore) || len(c.Before) != 1 || !testutil.HasNote(r.Notes, "rare_event") {
			t.Errorf("%s: %+v", sampling, c)
		}
	}
}

func TestIntervalsFitTheRow(t *testing.T) {
	for name, c := range map[string]struct {
		fields string
		y      func(x []float64, noise float64) float64
		by     int // the column along which coverage must be even
		adapt  bool
	}{
		"even noise":          {``, func(x []float64, e float64) float64 { return x[0] + e }, 0, false},
		"noise grows with y":  {``, func(x []float64, e float64) float64 { return 5*x[0] + math.Exp(0.6*x[0])*e }, 0, true},
		"noise from a column": {``, func(x []float64, e float64) float64 { return 5*x[0] + math.Exp(0.6*x[1])*e }, 1, true},
		"log-normal":          {`"outcome_transform": "auto", `, func(x []float64, e float64) float64 { return math.Exp(x[0] + 0.5*e) }, 0, true},
	} {
		r, model := testutil.Run[*train.Result](t, useSpec(c.fields+`"explain": false, "models": [{"method": "lm"}]`), testutil.Simulate(1, 2000, 2, c.y))
		fresh := testutil.Simulate(2, 4000, 2, c.y)
		answer := testutil.Predict(t, model, fresh, analysis.PredictOptions{})
		lower, upper := testutil.Column(t, answer, "lower").Numbers, testutil.Column(t, answer, "upper").Numbers
		var covered [5]float64
		for at, i := range stats.Order(fresh.Columns[c.by].Numbers) {
			if y := fresh.Columns[2].Numbers[i]; y >= lower[i] && y <= upper[i] {
				covered[at/800] += 1.0 / 800
			}
		}
		for fifth, share := range covered {
			testutil.Near(t, fmt.Sprint(name, ", new rows, fifth ", fifth), share, 0.9, 0.05)
			testutil.Near(t, fmt.Sprint(name, ", held-out rows, fifth ", fifth), r.Models[0].Fifths[fifth].Observed, 0.9, 0.05)
		}
		if r.Models[0].IntervalsAdapt != c.adapt {
			t.Errorf("%s: the intervals adapt: %v", name, !c.adapt)
		}
	}
}

// A forest fits its own rows closely, so a smearing factor from them alone would be too small.
func TestAForestOnTheLogScaleKeepsTheTotal(t *testing.T) {
	y := func(x []float64, e float64) float64 { return math.Exp(0.5*x[0] + 0.8*e) }
	_, model := testutil.Run[*train.Result](t, useSpec(`"explain": false, "outcome_transform": "log", "models": [{"method": "rf", "params": {"ntree": 50, "mtry": 1}}]`), testutil.Simulate(1, 1500, 2, y))
	predicted := testutil.Column(t, testutil.Predict(t, model, testutil.Simulate(2, 4000, 2, y), analysis.PredictOptions{}), "prediction")
	testutil.Near(t, "mean over the true one", stats.Mean(predicted.Numbers)/math.Exp((0.25+0.64)/2), 1.04, 0.1)
}

func withRegion(data *table.Table) *table.Table {
	regions := make([]string, data.Rows())
	for i := range regions {
		regions[i] = []string{"east", "north", "south", ""}[i%4]
	}
	data.Columns = append(data.Columns, table.NewLabels("region", regions))
	return data
}

func TestSegmentsAreScoredOrFound(t *testing.T) {
	data := withRegion(testutil.Simulate(1, 1200, 2, func(x []float64, e float64) float64 { return x[0] + e }))
	for i := 1; i < 1200; i += 4 { // the north has twice the noise
		data.Columns[2].Numbers[i] = 2*data.Columns[2].Numbers[i] - data.Columns[0].Numbers[i]
	}
	_, out, err := testutil.Try(t, `{"kind": "train", "formula": "y ~ x1", "seed": 1, "models": [{"method": "lm"}], "segments": ["region"]}`, analysis.Input{Data: data})
	testutil.Must(t, err)
	segments := out.Result.(*train.Result).Models[0].Segments
	for i, want := range []float64{1, 2, 1, 1} {
		s := segments[i]
		testutil.Near(t, s.Level, s.Metrics["rmse"], want, 0.12*want)
		testutil.Near(t, s.Level+", width of the interval", s.Upper-s.Lower, 4*want/math.Sqrt(600), 0.06*want) // the SE of an SD is σ/√2n
		if s.Rows != 300 || s.Level != []string{"east", "north", "south", "(blank)"}[i] {
			t.Errorf("%+v", s)
		}
	}
	if region := testutil.Column(t, out.Table, "region"); region.Label(1) != "north" {
		t.Errorf("the held-out table has region %q", region.Label(1))
	}
	r, _ := testutil.Run[*train.Result](t, useSpec(`"models": [{"method": "lm"}]`), data)
	if found := r.Models[0].Segments; len(found) != 1 || found[0].Level != "north" {
		t.Errorf("the search found %+v", found)
	}
}

func TestDriversHaveDirectionsAndPairsAreFound(t *testing.T) {
	data := testutil.Simulate(1, 600, 4, func(x []float64, e float64) float64 { return 2*x[0] - 3*x[1] + 2*x[0]*x[2] + e/2 })
	r, _ := testutil.Run[*train.Result](t, `{"kind": "train", "formula": "y ~ . + x1:x3", "seed": 1, "models": [{"method": "lm"}]}`, data)
	d := r.Models[0].Drivers
	if d.Columns[0].Column != "x2" || d.Columns[0].Direction != "down" || len(d.Pairs) != 1 || d.Pairs[0].A+d.Pairs[0].B != "x1x3" || strings.Contains(r.Verdict, "x4") {
		t.Fatalf("%+v\n%s", d, r.Verdict)
	}
	testutil.Near(t, "the pair's strength", d.Pairs[0].Strength, 2/math.Sqrt(4+9+4), 0.1)
}

func TestMonotoneHoldsBoostedModelsAndWarnsOfOthers(t *testing.T) {
	data := testutil.Simulate(1, 400, 2, func(x []float64, e float64) float64 { return x[0] + 2*math.Sin(3*x[0]) + e/4 })
	r, model := testutil.Run[*train.Result](t, useSpec(`"explain": false, "monotone": {"x1": "up"}, "models": [{"method": "gbm", "tune_length": 1}, {"method": "knn"}]`), data)
	rising := testutil.CSV(t, "x1,x2;-2,0;-1.5,0;-1,0;-0.5,0;0,0;0.5,0;1,0;1.5,0;2,0")
	if p := testutil.Column(t, testutil.Predict(t, model, rising, analysis.PredictOptions{Model: "gbm"}), "prediction").Numbers; !slices.IsSorted(p) || !(p[8] > p[0]) {
		t.Errorf("the boosted model predicts %v", p)
	}
	if r.BestModel != "knn" || !testutil.HasNote(r.Notes, "not_monotone") || !testutil.HasNote(r.Notes, "unconstrained") {
		t.Errorf("%s predicts, with notes %v", r.BestModel, r.Notes)
	}
}

func TestBadUsesAreRefused(t *testing.T) {
	classes, numbers := withRegion(loans(1, 3000)), testutil.Simulate(1, 50, 2, func(_ []float64, e float64) float64 { return e })
	ids := make([]string, 3000)
	for i := range ids {
		ids[i] = fmt.Sprint("c", i)
	}
	classes.Columns = append(classes.Columns, table.NewLabels("id", ids))
	for fields, want := range map[string]string{
		`"decision": {"costs": {"missed": -5, "false_alarm": 1}}`: "cannot be negative",
		`"decision": {"costs": {"missed": 5}}`:                    "false alarm (false_alarm) as an amount above 0",
		`"decision": {}`:                                          "needs a threshold, costs or a capacity",
		`"decision": {"capacity": 10}`:                            "such as 0.1",
		`"decision": {"threshold": 0}`:                            "above 0",
		`"decision": {"threshold": 0.2, "capacity": 0.1}`:         "cannot have both",
		`"segments": ["id"]`:                                      "3,000 different values",
		`"segments": ["regoin"]`:                                  `"region"`,
		`"segments": ["y"]`:                                       "is the outcome",
		`"outcome_transform": "log"`:                              "no logarithm",
		`"outcome_transform": "sqrt"`:                             "log, none or auto",
		`"monotone": {"x1": "sideways"}`:                          "up or down",
		`"monotone": {"region": "up"}`:                            "is not a number",
		`"monotone": {"x1": "up"}`:                                "this run has none",
	} {
		testutil.Refuses(t, useSpec(logistic+fields), classes, want)
	}
	testutil.Refuses(t, useSpec(`"outcome_transform": "log"`), numbers, "only a positive number")
	testutil.Refuses(t, useSpec(costs), numbers, "not two classes")
	testutil.Refuses(t, `{"kind": "train", "formula": "y ~ x1 + I(x1^2)", "monotone": {"x1": "up"}}`, numbers, "does not simply rise")
}
