package learntest

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// This file holds what the tree learners' tests share.

// Params makes parameters from numbers.
func Params(numbers map[string]float64) learn.Params {
	p := learn.Params{}
	for name, x := range numbers {
		p[name] = learn.Number(x)
	}
	return p
}

// SquaredError sums the squared errors of numbers, or of every class's probability.
func SquaredError(d *learn.Data, predicted []float64) (sum float64) {
	width := d.Shape().Width()
	for i, y := range d.Y {
		for k, p := range predicted[i*width:][:width] {
			switch {
			case d.Task().IsRegression():
				p -= y
			case k == int(y):
				p--
			}
			sum += p * p
		}
	}
	return sum
}

// Error is the root mean squared error, or the share of classes that are wrong.
func Error(d *learn.Data, predicted []float64) float64 {
	if d.Task().IsRegression() {
		return math.Sqrt(SquaredError(d, predicted) / float64(len(d.Y)))
	}
	p, wrong := learn.Predictions{Width: d.Classes, Values: predicted}, 0.0
	for i, y := range d.Y {
		if p.Class(i) != int(y) {
			wrong++
		}
	}
	return wrong / float64(len(d.Y))
}

// Halves deals the rows alternately, the first to train.
func Halves(d *learn.Data) (train, test *learn.Data) {
	var rows [2][]int
	for i := range d.Y {
		rows[i%2] = append(rows[i%2], i)
	}
	return d.Take(rows[0]), d.Take(rows[1])
}

// Friedman simulates the first function of Friedman (1991) on uniform features, of which five
// matter, plus normal noise. With classes, the outcome is cut into that many bands.
func Friedman(rows, features, classes int, noise float64, seed uint64) *learn.Data {
	random, x := task.Rand(seed), make([][]float64, features)
	for j := range x {
		x[j] = make([]float64, rows)
		for i := range rows {
			x[j][i] = random.Float64()
		}
	}
	d := &learn.Data{X: Frame(x...), Y: make([]float64, rows), Classes: classes}
	for i := range rows {
		d.Y[i] = 10*math.Sin(math.Pi*x[0][i]*x[1][i]) + 20*(x[2][i]-0.5)*(x[2][i]-0.5) + 10*x[3][i] + 5*x[4][i] + noise*random.NormFloat64()
		if k := float64(classes); classes > 0 {
			d.Y[i] = min(max(math.Floor(k/2+(d.Y[i]-14.5)*k/16), 0), k-1)
		}
	}
	return d
}

// Category simulates a feature with equally likely levels.
func Category(rows, levels int, seed uint64) learn.Feature {
	f, random := learn.Feature{Name: "group", Term: "group", Values: make([]float64, rows)}, task.Rand(seed)
	for level := range levels {
		f.Levels = append(f.Levels, "g"+strconv.Itoa(level))
	}
	for i := range f.Values {
		f.Values[i] = float64(random.IntN(levels))
	}
	return f
}

// Puzzle has an outcome that follows without noise from a scattered subset of forty levels, a cut,
// and which values of a number are missing.
func Puzzle(rows, classes int, seed uint64) *learn.Data {
	d := Friedman(rows, 5, classes, 0, seed)
	group, x := Category(rows, 40, seed+1), d.X.Features[0].Values
	d.X.Features = append(d.X.Features[:2], group)
	for i := range rows {
		if i%5 == 0 {
			x[i] = math.NaN()
		}
		switch {
		case int(group.Values[i])%3 == 0:
			d.Y[i] = float64(max(1, classes-1))
		case math.IsNaN(x[i]) || x[i] < 0.3:
			d.Y[i] = 1
		default:
			d.Y[i] = 0
		}
	}
	return d
}

// SolvesPuzzle checks a method on new rows of [Puzzle], for each kind of outcome that it takes.
func SolvesPuzzle(t *testing.T, family []*learn.Learner, method string, p learn.Params) {
	t.Helper()
	l := family[slices.IndexFunc(family, func(l *learn.Learner) bool { return l.Method == method })]
	for classes, most := range map[int]float64{0: 0.15, 2: 0.02, 3: 0.02} {
		if l.Handles(learn.TaskOf(classes)) {
			m, test := Fit(t, family, method, Puzzle(2000, classes, 1), p), Puzzle(500, classes, 3)
			if got := Error(test, Predict(t, m, test.X)); got > most {
				t.Errorf("%s with %d classes: error %.3f, want at most %g", method, classes, got, most)
			}
		}
	}
}

// HeedsMonotone checks that a method's predictions never move against a constraint, even one that the
// data contradict, and that they still follow the data where it agrees.
func HeedsMonotone(t *testing.T, family []*learn.Learner, method string, p learn.Params) {
	t.Helper()
	for _, classes := range []int{0, 2} {
		d := Friedman(400, 5, classes, 2, 1) // of two classes, the event is the first: a low outcome
		agrees := int8(1 - classes)
		d.X.Features[2].Monotone = agrees // the truth is a parabola
		d.X.Features[3].Monotone = agrees
		d.X.Features[4].Monotone = -agrees
		d.X.Features[3].Values[0] = math.NaN()
		m, width := Fit(t, family, method, d, p), d.Shape().Width()
		for j := 2; j < 5; j++ {
			x, rise := d.X.Take(stats.Sequence(50)), 0.0
			var before []float64
			for step := range 21 {
				x.Features[j].Values = slices.Repeat([]float64{float64(step) / 20}, x.Rows)
				now := Predict(t, m, x)
				for i := 0; i < len(before); i += width {
					change := float64(d.X.Features[j].Monotone) * (now[i] - before[i])
					if !(change >= -1e-12) {
						t.Fatalf("%s with %d classes: feature %d moves a prediction by %g against its constraint", method, classes, j, change)
					}
					rise += change / float64(x.Rows)
				}
				before = now
			}
			if j == 3 && !(rise > 0.3) {
				t.Errorf("%s with %d classes: a real effect shrank to %g", method, classes, rise)
			}
		}
	}
}
