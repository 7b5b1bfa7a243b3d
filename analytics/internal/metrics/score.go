// Package metrics scores predictions against what was observed. It computes the measures that package
// metric names.
package metrics

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// Outcome is what was observed: numbers, or class indices. Every row counts once.
type Outcome struct {
	Y        []float64
	Classes  int // 0 for numbers
	Positive int // the event, of two classes
}

// Task is the kind of outcome.
func (o Outcome) Task() learn.Task { return learn.TaskOf(o.Classes) }

// OutcomeOf views training data as an outcome.
func OutcomeOf(d *learn.Data) Outcome {
	return Outcome{Y: d.Y, Classes: d.Classes, Positive: d.Positive}
}

// Take copies the given rows.
func (o Outcome) Take(rows []int) Outcome {
	o.Y = stats.Gather(o.Y, rows)
	return o
}

// Score gives every metric, in the order of [metric.For]. One that is undefined, such as the area under
// the ROC curve of rows of one class, is NaN. Beyond two classes, a metric of events is the mean
// of each class against the rest.
func (o Outcome) Score(p learn.Predictions) []float64 {
	if o.Task().IsRegression() {
		return scoreNumbers(o.Y, p.Values)
	}
	counts := o.Count(p)
	var sens, spec, f1, balanced, roc, pr []float64
	for _, class := range o.events() {
		rates := counts.rates(class, math.NaN())
		sens, spec = append(sens, float64(rates.Sens)), append(spec, float64(rates.Spec))
		f1, balanced = append(f1, float64(rates.F1)), append(balanced, float64(rates.BalancedAccuracy))
		ranks := o.rank(p, class)
		roc, pr = append(roc, ranks.area()), append(pr, ranks.averagePrecision())
	}
	logLoss, brier := o.properScores(p)
	return []float64{
		counts.accuracy(), counts.kappa(), stats.Mean(sens), stats.Mean(spec), stats.Mean(f1), stats.Mean(balanced),
		logLoss, brier, stats.Mean(roc), stats.Mean(pr),
	}
}

// ByName names scores that are in the order of [metric.For].
func ByName(scores []float64, classes int) metric.Scores {
	named := metric.Scores{}
	for i, m := range metric.For(classes) {
		named[m.Name] = report.Undefined()
		if i < len(scores) {
			named[m.Name] = report.Num(scores[i])
		}
	}
	return named
}

func (o Outcome) events() []int {
	if o.Task().IsBinary() {
		return []int{o.Positive}
	}
	return stats.Sequence(o.Classes)
}

// properScores gives −mean log p(observed), with p kept above 1e-15, and the Brier score
// ½ mean Σ(p − [observed])², which for two classes is the usual one.
func (o Outcome) properScores(p learn.Predictions) (logLoss, brier float64) {
	for i, y := range o.Y {
		row := p.Row(i)
		logLoss -= math.Log(max(row[int(y)], 1e-15))
		for class, probability := range row {
			if class == int(y) {
				probability--
			}
			brier += probability * probability
		}
	}
	n := float64(len(o.Y))
	return logLoss / n, brier / (2 * n)
}

func scoreNumbers(y, predicted []float64) []float64 {
	meanY, sdY := stats.MeanSD(y)
	meanP, sdP := stats.MeanSD(predicted)
	var squares, absolute, products float64
	for i, observed := range y {
		miss := observed - predicted[i]
		squares += miss * miss
		absolute += math.Abs(miss)
		products += (observed - meanY) * (predicted[i] - meanP)
	}
	n := float64(len(y))
	rsq, explained := math.NaN(), math.NaN()
	if sdY > 0 {
		explained = 1 - squares/((n-1)*sdY*sdY)
	}
	if sdY > 0 && sdP > 1e-14*math.Abs(meanP) { // predictions that differ only by rounding are constant
		rsq = min(1, square(products/((n-1)*sdY*sdP)))
	}
	return []float64{math.Sqrt(squares / n), rsq, absolute / n, explained}
}

func square(x float64) float64 { return x * x }
