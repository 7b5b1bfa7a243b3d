// Package learn is the contract between learners and the workflows that use them: a learner
// describes itself, and fits data to a separate, immutable model.
package learn

import (
	"github.com/foldwise/foldwise/analytics/internal/corpus"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// Feature is one predictor as a learner sees it.
type Feature struct {
	// Name is the term as R names it: "age", "urbanY", "log(age)", "PC1".
	Name string
	// Term is the formula's term that it came from, which a category's dummies share. It is
	// Name where there is no such term.
	Term string
	// Levels is set for a category, whose values are indices into it. A level may have no rows.
	Levels []string
	// Values has one value a row. A missing value, or a level that training never saw, is NaN.
	Values []float64
	// Text is set for free text, whose values are indices into its documents. Preprocessing turns it into
	// numbers inside each fold, so a learner never sees it.
	Text *corpus.Corpus
	// Monotone is +1 if the prediction, or of two classes the event's probability, may only rise with
	// this number, and −1 if it may only fall. Only a learner marked [Learner.Monotone] heeds it.
	Monotone int8
}

// Categorical reports whether the values are level indices.
func (f *Feature) Categorical() bool { return f.Levels != nil }

// Frame is predictors, column by column. Frames share columns, so nothing may change one.
type Frame struct {
	Rows     int
	Features []Feature
}

// Take copies the given rows, which may repeat.
func (x *Frame) Take(rows []int) *Frame {
	out := &Frame{Rows: len(rows), Features: make([]Feature, len(x.Features))}
	for j, f := range x.Features {
		f.Values = stats.Gather(f.Values, rows)
		out.Features[j] = f
	}
	return out
}

// Select keeps the given features, without copying their values.
func (x *Frame) Select(features []int) *Frame {
	return &Frame{Rows: x.Rows, Features: stats.Gather(x.Features, features)}
}

// RowMajor copies the values row by row.
func (x *Frame) RowMajor() []float64 {
	const block = 256 // rows whose cache lines stay warm while every column is visited
	p := len(x.Features)
	out := make([]float64, x.Rows*p)
	for start := 0; start < x.Rows; start += block {
		for j := range x.Features {
			for i, v := range x.Features[j].Values[start:min(start+block, x.Rows)] {
				out[(start+i)*p+j] = v
			}
		}
	}
	return out
}

// Data is the training rows of one fit.
type Data struct {
	X *Frame
	// Y is the outcome, or its class index. It has no missing values.
	Y []float64
	// Classes is 0 for regression. A class may have no rows here; its probability is then
	// about 0.
	Classes int
	// Positive is the event's index among two classes. Coefficients describe its odds.
	Positive int
	// Weights are positive case weights, or nil.
	Weights []float64
	// NoIntercept is set by "- 1" in a formula. Only unpenalised linear models heed it.
	NoIntercept bool
	// Survey is set where the rows are a survey's. Any weights are then sampling weights, with a mean of about 1.
	Survey *Survey
}

// Survey numbers each row's cluster and stratum. Either may be nil.
type Survey struct{ Clusters, Strata []int32 }

// Task says what the outcome is.
func (d *Data) Task() Task { return TaskOf(d.Classes) }

// Shape gives the data's dimensions.
func (d *Data) Shape() Shape {
	return Shape{Rows: d.X.Rows, Features: len(d.X.Features), Classes: d.Classes}
}

// Weight is one row's case weight.
func (d *Data) Weight(row int) float64 {
	if d.Weights == nil {
		return 1
	}
	return d.Weights[row]
}

// Take copies the given rows, which may repeat.
func (d *Data) Take(rows []int) *Data {
	out := *d
	out.X, out.Y, out.Weights = d.X.Take(rows), stats.Gather(d.Y, rows), stats.Gather(d.Weights, rows)
	if s := d.Survey; s != nil {
		out.Survey = &Survey{Clusters: stats.Gather(s.Clusters, rows), Strata: stats.Gather(s.Strata, rows)}
	}
	return &out
}

// With is the same outcome with other predictors.
func (d *Data) With(x *Frame) *Data {
	out := *d
	out.X = x
	return &out
}

// Shape is the dimensions of a fit.
type Shape struct{ Rows, Features, Classes int }

// Width is the number of predicted values a row: 1, or the number of classes.
func (s Shape) Width() int { return max(1, s.Classes) }

// Predictions holds a number for each row, or each row's class probabilities, row by row.
type Predictions struct {
	Width  int
	Values []float64
}

// NewPredictions makes zeroed predictions. classes is 0 for regression.
func NewPredictions(rows, classes int) Predictions {
	width := max(1, classes)
	return Predictions{Width: width, Values: make([]float64, rows*width)}
}

// Rows is the number of rows.
func (p Predictions) Rows() int { return len(p.Values) / max(1, p.Width) }

// Row is a view of one row's values.
func (p Predictions) Row(i int) []float64 { return p.Values[i*p.Width : (i+1)*p.Width] }

// Class is a row's likeliest class; the first where several tie.
func (p Predictions) Class(i int) int {
	row, best := p.Row(i), 0
	for k, v := range row {
		if v > row[best] {
			best = k
		}
	}
	return best
}

// Take copies the given rows.
func (p Predictions) Take(rows []int) Predictions {
	out := Predictions{Width: p.Width, Values: make([]float64, 0, len(rows)*p.Width)}
	for _, i := range rows {
		out.Values = append(out.Values, p.Row(i)...)
	}
	return out
}
