// Package metrics scores predictions against what was observed. It computes the measures that package
// metric names.
package metrics

import (
	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// Outcome is what was observed: numbers, or class indices.
type Outcome struct {
	Y        []float64
	Classes  int // 0 for numbers
	Positive int // the event, of two classes
	// Weights is a survey's, by which scores count the rows, or nil. Curves and tables count each once.
	Weights []float64
}

// Task is the kind of outcome.
func (o Outcome) Task() learn.Task { return learn.TaskOf(o.Classes) }

// OutcomeOf views training data as an outcome.
func OutcomeOf(d *learn.Data) Outcome {
	o := Outcome{Y: d.Y, Classes: d.Classes, Positive: d.Positive}
	if d.Survey != nil {
		o.Weights = d.Weights
	}
	return o
}

// Take copies the given rows.
func (o Outcome) Take(rows []int) Outcome {
	o.Y, o.Weights = stats.Gather(o.Y, rows), stats.Gather(o.Weights, rows)
	return o
}

// Score gives every metric, in the order of [metric.For]. One that is undefined, such as the area under
// the ROC curve of rows of one class, is NaN. Beyond two classes, a metric of events is the mean
// of each class against the rest.
func (o Outcome) Score(p learn.Predictions) []float64 {
	all, t := metric.For(o.Classes), &tally{outcome: o, predictions: p}
	scores := make([]float64, len(all))
	for i, m := range all {
		scores[i] = formulas[m.Name](t)
	}
	return scores
}

// ScoreBy gives one metric, and does only the work that it needs.
func (o Outcome) ScoreBy(name string, p learn.Predictions) float64 {
	return formulas[name](&tally{outcome: o, predictions: p})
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

func square(x float64) float64 { return x * x }

// MedianError is the median of a number's absolute residuals.
func (o Outcome) MedianError(p learn.Predictions) float64 {
	if o.Weights != nil {
		return o.weightedMedian(o.losses(absoluteError, p))
	}
	return stats.Median(o.losses(absoluteError, p))
}

// Blind predicts the mean, or each class's share, for so many rows.
func (o Outcome) Blind(rows int) learn.Predictions {
	one, n := learn.NewPredictions(1, o.Classes), float64(len(o.Y))
	if o.Weights != nil {
		n = floats.Sum(o.Weights)
	}
	for i, y := range o.Y {
		if o.Task().IsRegression() {
			one.Values[0] += o.weight(i) * y / n
		} else {
			one.Values[int(y)] += o.weight(i) / n
		}
	}
	return one.Take(make([]int, rows))
}
