package metrics

import (
	"cmp"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"pgregory.net/rapid"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

func near(t *testing.T, what string, got report.Num, want float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) < 1e-9) {
		t.Errorf("%s is %.12g, want %.12g", what, float64(got), want)
	}
}

// Values are from caret 6.0.93 confusionMatrix.
func TestThreeClassConfusion(t *testing.T) {
	c := Counts{{2, 1, 0}, {1, 2, 1}, {1, 0, 4}}.Confusion([]string{"a", "b", "c"}, 0, nil)
	near(t, "kappa", c.Kappa, 0.4947368421053)
	near(t, "lower limit", c.AccuracyLower, 0.3488755064188)
	near(t, "upper limit", c.AccuracyUpper, 0.9007539088504)
	near(t, "accuracy p", c.AccuracyP, 0.0726288818759)
	near(t, "McNemar p", c.McNemarP, 0.5724067044709)
	near(t, "specificity of b", c.ByClass[1].Spec, 0.777777777778)
	near(t, "F1 of a", c.ByClass[0].F1, 0.571428571429)
	if c.Sens.Defined() {
		t.Error("three classes have no one sensitivity")
	}
}

func twoClasses(scores ...float64) learn.Predictions {
	p := learn.NewPredictions(len(scores), 2)
	for i, score := range scores {
		p.Row(i)[0], p.Row(i)[1] = 1-score, score
	}
	return p
}

// Values are worked by hand.
func TestScores(t *testing.T) {
	s := ByName(Outcome{Y: []float64{1, 0, 1, 0}, Classes: 2, Positive: 1}.Score(twoClasses(0.9, 0.6, 0.4, 0.2)), 2)
	near(t, "roc_auc", s["roc_auc"], 0.75)
	near(t, "pr_auc", s["pr_auc"], (1+2.0/3)/2)
	near(t, "brier", s["brier"], (0.01+0.36+0.36+0.04)/4)
	near(t, "log_loss", s["log_loss"], -math.Log(0.9*0.4*0.4*0.8)/4)

	s = ByName(Outcome{Y: []float64{1, 2, 3}}.Score(learn.Predictions{Width: 1, Values: []float64{3, 4, 5}}), 0)
	near(t, "rsq", s["rsq"], 1)
	near(t, "rsq_traditional", s["rsq_traditional"], -5)

	s = ByName(Outcome{Y: []float64{0, 0}, Classes: 2, Positive: 1}.Score(twoClasses(0.1, 0.2)), 2)
	if s["roc_auc"].Defined() || s["sens"].Defined() || s["spec"] != 1 {
		t.Errorf("with no events: %v", s)
	}
}

func TestAreaCountsPairsAndCurvesEndWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o, scores := Outcome{Y: []float64{0, 1}, Classes: 2, Positive: 1}, []float64{0.5, 0.5}
		for range rapid.IntRange(0, 40).Draw(t, "rows") {
			o.Y = append(o.Y, float64(rapid.IntRange(0, 1).Draw(t, "y")))
			scores = append(scores, float64(rapid.IntRange(0, 10).Draw(t, "score"))/10)
		}
		var wins, pairs float64
		for i := range scores {
			for j := range scores {
				if o.Y[i] > o.Y[j] {
					pairs++
					wins += float64(cmp.Compare(scores[i], scores[j])+1) / 2
				}
			}
		}
		a, binned := o.Assess(twoClasses(scores...), []string{"no", "yes"}), 0
		for _, bin := range a.Calibration {
			binned += bin.Count
		}
		last := a.ROC.Curve[len(a.ROC.Curve)-1]
		if !scalar.EqualWithinAbs(float64(a.ROC.AUC), wins/pairs, 1e-12) || last.Sens != 1 || last.Spec != 0 || a.Gain[99].FoundPercent != 100 || binned != len(scores) {
			t.Fatalf("area %v, want %v; the curve ends at %v and gain at %v", a.ROC.AUC, wins/pairs, last, a.Gain[99])
		}
	})
}

func TestEveryMetricHasAFormula(t *testing.T) {
	listed := append(metric.For(0), metric.For(2)...)
	for _, m := range listed {
		if formulas[m.Name] == nil {
			t.Errorf("%s has no formula", m.Name)
		}
	}
	if len(formulas) != len(listed) {
		t.Errorf("%d formulas for %d metrics", len(formulas), len(listed))
	}
}
