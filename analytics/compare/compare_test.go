package compare

import (
	"math"
	"testing"

	"github.com/foldwise/foldwise/analytics/report"
)

// Values are from R 4.2: t.test, hclust, cor and prcomp, and Nadeau and Bengio's formula with pt.
func TestAgainstR(t *testing.T) {
	series := []Series{
		{"a", []report.Num{.81, .79, .85, .80, .83, report.Undefined()}},
		{"b", []report.Num{.78, .80, .80, .77, .79, .5}},
		{"c", []report.Num{.6, .7, .65, .62, .71, .5}},
	}
	d, l := Differences(series, "accuracy", 0.25)[0], Liken(series)
	for what, c := range map[string][2]report.Num{
		"p": {d.P, 0.0516059578112}, "adjusted p": {d.PAdjusted, 3 * 0.0516059578112}, "corrected p": {d.PCorrected, 0.141159178563},
		"lower limit": {d.Lower, -0.0123922551296}, "correlation": {l.Correlation[0][1], 0.366234609297},
		"last merge": {report.Num(l.Merges[1].Height), 0.3728270376461}, "explained": {l.Explained[0], 0.990512068325},
		"component": {max(l.Components[2][0], -l.Components[2][0]), 0.225947324092},
	} {
		if !(math.Abs(float64(c[0]-c[1])) < 1e-9) {
			t.Errorf("%s is %.12g, want %.12g", what, float64(c[0]), float64(c[1]))
		}
	}
}

func TestDegeneratePairs(t *testing.T) {
	same := Series{Scores: []report.Num{1, 2, 3}}
	if d := Pair(same, same, "", 0.1, 1); d.PCorrected != 1 {
		t.Errorf("a model differs from itself with p = %v", d.PCorrected)
	}
	if d := Pair(same, Series{Scores: []report.Num{0}}, "", 0.1, 1); d.PCorrected.Defined() || d.PAdjusted.Defined() {
		t.Errorf("one resample gives p = %v", d.PCorrected)
	}
}

// R's t.test refuses such differences: "data are essentially constant".
func TestAConstantDifferenceHasNoTest(t *testing.T) {
	d := Pair(Series{Scores: []report.Num{1, 1}}, Series{Scores: []report.Num{0.5, 0.5}}, "roc_auc", 0.1, 1)
	if d.Estimate != 0.5 || d.P.Defined() || d.PAdjusted.Defined() || d.PCorrected.Defined() || d.Lower.Defined() {
		t.Errorf("got %+v", d)
	}
}
