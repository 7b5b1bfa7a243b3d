// Package compare compares models that were scored on the same splits.
package compare

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
)

// Series is one model's score on each resample.
type Series struct {
	Name   string
	Scores []report.Num
}

// Difference is a minus b, paired by resample.
type Difference struct {
	A        string     `json:"a"`
	B        string     `json:"b"`
	Metric   string     `json:"metric"`
	Estimate report.Num `json:"estimate"`
	// Pairs counts the resamples on which both have a score.
	Pairs int `json:"-"`
	// P is the paired t-test. PAdjusted and the 95% limits use Bonferroni's rule over the pairs.
	Lower     report.Num `json:"lower"`
	Upper     report.Num `json:"upper"`
	P         report.Num `json:"p"`
	PAdjusted report.Num `json:"p_adjusted"`
	// PCorrected and its 95% limits allow for resamples sharing their training rows, which makes
	// the plain test far too sure. Verdicts rest on these.
	PCorrected     report.Num `json:"p_corrected"`
	LowerCorrected report.Num `json:"lower_corrected"`
	UpperCorrected report.Num `json:"upper_corrected"`
}

// Differences compares every pair, in the order given. testShare is a split's held-out rows over
// its training rows.
func Differences(series []Series, metric string, testShare float64) []Difference {
	var out []Difference
	for i, a := range series {
		for _, b := range series[i+1:] {
			out = append(out, Pair(a, b, metric, testShare, len(series)*(len(series)-1)/2))
		}
	}
	return out
}

// Pair compares two models as one of several pairs. Resamples where either score is undefined are
// left out. The corrected variance is s²(1/k + n_test/n_train) (Nadeau and Bengio 2003). A difference that
// never varies has no t-test, as in R.
func Pair(a, b Series, metric string, testShare float64, pairs int) Difference {
	var differences []float64
	for i := range min(len(a.Scores), len(b.Scores)) {
		if difference := a.Scores[i] - b.Scores[i]; difference.Defined() {
			differences = append(differences, float64(difference))
		}
	}
	mean, sd := stats.MeanSD(differences)
	k := float64(len(differences))
	d := Difference{A: a.Name, B: b.Name, Metric: metric, Estimate: report.Num(mean), Pairs: len(differences)}
	if mean != 0 && sd <= 1e-12*math.Abs(mean) {
		sd = math.NaN()
	}
	d.P, d.Lower, d.Upper = tTest(mean, sd/math.Sqrt(k), k-1, 0.05/float64(pairs))
	d.PAdjusted = min(1, d.P*report.Num(pairs))
	d.PCorrected, d.LowerCorrected, d.UpperCorrected = tTest(mean, sd*math.Sqrt(1/k+testShare), k-1, 0.05)
	return d
}

// Limits gives corrected 95% limits for one model's mean score.
func Limits(scores []report.Num, testShare float64) (lower, upper report.Num) {
	d := Pair(Series{Scores: scores}, Series{Scores: make([]report.Num, len(scores))}, "", testShare, 1)
	if d.Pairs > 1 && !d.PCorrected.Defined() {
		return d.Estimate, d.Estimate
	}
	return d.LowerCorrected, d.UpperCorrected
}

func tTest(mean, stdError, df, alpha float64) (p, lower, upper report.Num) {
	if df < 1 || math.IsNaN(stdError) {
		return report.Undefined(), report.Undefined(), report.Undefined()
	}
	t := distuv.StudentsT{Sigma: 1, Nu: df}
	margin := stdError * t.Quantile(1-alpha/2)
	if p = 1; stdError > 0 {
		p = report.Num(2 * t.Survival(math.Abs(mean)/stdError))
	}
	return p, report.Num(mean - margin), report.Num(mean + margin)
}
