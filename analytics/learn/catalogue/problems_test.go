package catalogue_test

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/task"
)

// easyProblem has three numbers that share a signal, one of noise, and a category whose last
// level has no rows. Classes are bands of the signal, so they suit ordinal models too.
func easyProblem(rows, classes int, seed uint64) *learn.Data {
	rng := task.Rand(seed)
	columns := make([][]float64, 5)
	y := make([]float64, rows)
	for i := range rows {
		signal, level := rng.NormFloat64(), float64(rng.IntN(3))
		row := []float64{signal + 0.2*rng.NormFloat64(), 0.5*rng.NormFloat64() - signal, signal + 0.7*rng.NormFloat64(), rng.NormFloat64(), level}
		for j, v := range row {
			columns[j] = append(columns[j], v)
		}
		y[i] = signal + 0.15*(level-1) + 0.2*rng.NormFloat64()
		if classes > 0 {
			y[i] = math.Floor(float64(classes) * stats.Logistic(1.7*y[i]))
		}
	}
	d := &learn.Data{X: learntest.Frame(columns...), Y: y, Classes: classes, Positive: 1}
	d.X.Features[4].Levels = []string{"a", "b", "c", "unused"}
	return d
}

// prepared gives a learner the data in the form that it needs. The numbers are already about
// standard.
func prepared(l *learn.Learner, d *learn.Data) *learn.Data {
	if l.Needs.Numeric {
		d = learntest.Dummies(d)
	}
	d = clone(d)
	for _, f := range d.X.Features {
		for i, v := range f.Values {
			if l.Needs.Complete && math.IsNaN(v) {
				f.Values[i] = 0
			}
		}
	}
	return d
}

func clone(d *learn.Data) *learn.Data { return d.Take(stats.Sequence(d.X.Rows)) }

// awkward is a change to the easy problem, made to the training rows and to the new ones alike.
type awkward struct {
	name   string
	change func(d *learn.Data, training bool) *learn.Data
	// ordinary data must be answered; the rest may be refused with a message for the user.
	ordinary bool
}

func awkwardCases() []awkward {
	return []awkward{
		{"one row", firstRows(1), false},
		{"two rows", firstRows(2), false},
		{"six rows", firstRows(6), false},
		{"no columns", func(d *learn.Data, _ bool) *learn.Data { return d.With(d.X.Select([]int{})) }, false},
		{"one column", func(d *learn.Data, _ bool) *learn.Data { return d.With(d.X.Select([]int{0})) }, true},
		{"one category", func(d *learn.Data, _ bool) *learn.Data { return d.With(d.X.Select([]int{4})) }, true},
		{"a repeated column", func(d *learn.Data, _ bool) *learn.Data { return d.With(d.X.Select([]int{0, 0, 1})) }, true},
		{"a constant column", constantColumns(1), true},
		{"only constant columns", constantColumns(5), false},
		{"a constant outcome", constantOutcome, false},
		{"missing values and unseen levels", missing, true},
		{"a column that gives the answer", leak, true},
		{"a class without rows", emptyClass, true},
		{"more columns than rows", wide, false},
	}
}

func firstRows(n int) func(*learn.Data, bool) *learn.Data {
	return func(d *learn.Data, _ bool) *learn.Data { return d.Take(stats.Sequence(n)) }
}

func constantColumns(n int) func(*learn.Data, bool) *learn.Data {
	return func(d *learn.Data, training bool) *learn.Data {
		for j := range n {
			if training {
				d.X.Features[j].Values = slices.Repeat([]float64{1}, d.X.Rows)
			}
		}
		return d
	}
}

func constantOutcome(d *learn.Data, _ bool) *learn.Data {
	d.Y = slices.Repeat([]float64{1}, d.X.Rows)
	return d
}

func missing(d *learn.Data, training bool) *learn.Data {
	for i := 0; i < d.X.Rows; i += 7 {
		d.X.Features[i%5].Values[i] = math.NaN()
	}
	if !training {
		d.X.Features[4].Values[1] = 3
		for _, f := range d.X.Features {
			f.Values[2] = math.NaN()
		}
	}
	return d
}

func leak(d *learn.Data, _ bool) *learn.Data {
	d.X.Features[3].Values = slices.Clone(d.Y)
	return d
}

// emptyClass puts a class without rows before the others, where there are many.
func emptyClass(d *learn.Data, _ bool) *learn.Data {
	if d.Classes > 2 {
		d.Classes++
		for i := range d.Y {
			d.Y[i]++
		}
	}
	return d
}

func wide(d *learn.Data, _ bool) *learn.Data {
	d = d.Take(stats.Sequence(20))
	columns, rng := [][]float64{d.X.Features[0].Values}, task.Rand(3)
	for range 29 {
		column := make([]float64, d.X.Rows)
		for i := range column {
			column[i] = rng.NormFloat64()
		}
		columns = append(columns, column)
	}
	return d.With(learntest.Frame(columns...))
}
