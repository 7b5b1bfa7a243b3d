package train_test

import (
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/train"
)

// shareOfRuns is how often something holds, over tables with different seeds.
func shareOfRuns(t *testing.T, what string, runs int, holds func(seed uint64) bool) (share float64) {
	if os.Getenv("FOLDWISE_LONG") == "" {
		t.Skip("set FOLDWISE_LONG=1 for this simulation")
	}
	for seed := range runs {
		if holds(uint64(seed + 10)) {
			share += 1 / float64(runs)
		}
	}
	t.Logf("%s: %.1f%% of %d runs", what, 100*share, runs)
	return share
}

func TestTheSavingsIntervalHoldsTheTrueSaving(t *testing.T) {
	fresh := loans(1, 4000)
	risk := 0.0
	for _, x := range fresh.Columns[0].Numbers {
		risk += trueRisk(x) / 4000
	}
	covered := shareOfRuns(t, "the interval holds the saving", 200, func(seed uint64) bool {
		r, model := testutil.Run[*train.Result](t, useSpec(logistic+`"explain": false, `+costs), loans(seed, 600))
		_, cost := flags(t, model, "glm", fresh)
		blind := 900 * risk
		if r.Decision.CostFlaggingAll < r.Decision.CostFlaggingNone {
			blind = 100 * (1 - risk)
		}
		return float64(r.Decision.SavingLower) <= blind-cost && blind-cost <= float64(r.Decision.SavingUpper)
	})
	testutil.Near(t, "coverage", covered, 0.93, 0.05) // it is a little short where flagging none and all cost the same, as here
}

func TestASegmentsIntervalHoldsItsTrueScore(t *testing.T) {
	// With the true risks as scores, the area under the ROC curve is 0.783, by a million simulated rows.
	for name, c := range map[string]struct {
		data   func(seed uint64) *table.Table
		method string
		truth  float64
	}{
		"area, from 250 rows": {func(seed uint64) *table.Table { return loans(seed, 1000) }, "glm", 0.783},
		"root mean squared error, from 50 rows": {func(seed uint64) *table.Table {
			return testutil.Simulate(seed, 200, 1, func(x []float64, e float64) float64 { return x[0] + e })
		}, "lm", 1.005},
	} {
		covered := shareOfRuns(t, name, 200, func(seed uint64) bool {
			r, _ := testutil.Run[*train.Result](t, `{"kind": "train", "formula": "y ~ x1", "seed": 1, "explain": false, "segments": ["region"], "models": [{"method": "`+c.method+`"}]}`, withRegion(c.data(seed)))
			s := r.Models[0].Segments[0]
			return float64(s.Lower) <= c.truth && c.truth <= float64(s.Upper)
		})
		testutil.Near(t, name, covered, 0.95, 0.045)
	}
}

func TestTheSearchSeldomFindsASegmentThatIsNotThere(t *testing.T) {
	for name, noise := range map[string]func(float64) float64{"normal noise": func(e float64) float64 { return e }, "skewed noise": math.Exp} {
		found := shareOfRuns(t, name+", a segment is found", 200, func(seed uint64) bool {
			data := testutil.Simulate(seed, 300, 10, func(x []float64, e float64) float64 { return x[0] + noise(e) })
			r, _ := testutil.Run[*train.Result](t, useSpec(`"models": [{"method": "lm"}]`), data)
			return len(r.Models[0].Segments) > 0
		})
		if !(found <= 0.07) {
			t.Errorf("%s: %v", name, found)
		}
	}
}

// The calibration slope is that of a logistic regression of the true risks on the predicted log odds.
func TestCalibratingMendsTheSlopeOfSmallRuns(t *testing.T) {
	risk := func(x []float64) float64 { return stats.Logistic(x[0] + 0.7*x[1] - 0.5) }
	fresh := testutil.Simulate(1, 1000, 6, func(x []float64, _ float64) float64 { return risk(x) })
	var off [2]float64
	for i, calibrate := range []string{"false", "true"} {
		off[i] = shareOfRuns(t, "calibrate "+calibrate+", the slope is outside 0.5 to 2", 60, func(seed uint64) bool {
			data := testutil.Simulate(seed, 150, 6, func(x []float64, e float64) float64 { return testutil.Above(risk(x), distuv.UnitNormal.CDF(e)) })
			_, model := testutil.Run[*train.Result](t, useSpec(`"explain": false, "calibrate": `+calibrate+`, "models": [{"method": "glm"}, {"method": "glmnet"}, {"method": "rpart"}, {"method": "gbm"}]`), data)
			odds := testutil.Column(t, testutil.Predict(t, model, fresh, analysis.PredictOptions{}), "prob_1").Numbers
			for row, p := range odds {
				odds[row] = math.Log((p + 1e-6) / (1 - p + 1e-6))
			}
			fit, err := glm.Regress(t.Context(), [][]float64{odds}, true, glm.Outcome{Family: glm.Binomial, Y: fresh.Columns[6].Numbers})
			testutil.Must(t, err)
			return !(fit.Beta[1] >= 0.5 && fit.Beta[1] <= 2)
		})
	}
	if !(off[1] <= 0.2 && off[1] < off[0]/2) { // 150 rows cannot pin a slope down
		t.Errorf("the slope is off in %v of runs, and without calibrating in %v", off[1], off[0])
	}
}
