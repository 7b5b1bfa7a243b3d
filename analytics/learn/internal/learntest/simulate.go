package learntest

import (
	"math"
	"strconv"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// Plan is the shape of a simulated table.
type Plan struct {
	Rows, Numbers int
	Levels        []int // of each category
	Classes       int
	// Correlation is between each number and the one before it.
	Correlation float64
}

// Simulate draws standard normal numbers and evenly spread categories. The outcome is a noisy linear
// score of the categories and the first 16 numbers, or the class whose score is highest.
func Simulate(plan Plan) *learn.Data {
	const informative = 16
	rng := task.Rand(1)
	normals := func(count int) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = rng.NormFloat64()
		}
		return values
	}
	scores := learn.NewPredictions(plan.Rows, plan.Classes)
	copy(scores.Values, normals(len(scores.Values)))
	x, previous := &learn.Frame{Rows: plan.Rows}, normals(plan.Rows)
	for j := range plan.Numbers {
		values, slopes := normals(plan.Rows), normals(scores.Width)
		for i := range values {
			values[i] = plan.Correlation*previous[i] + math.Sqrt(1-plan.Correlation*plan.Correlation)*values[i]
			if j < informative {
				vec.Axpy(values[i], slopes, scores.Row(i))
			}
		}
		x.Features, previous = append(x.Features, feature(j, values)), values
	}
	for _, levels := range plan.Levels {
		f, effects := feature(len(x.Features), make([]float64, plan.Rows)), normals(levels*scores.Width)
		for level := range levels {
			f.Levels = append(f.Levels, "_"+strconv.Itoa(level))
		}
		for i := range f.Values {
			level := rng.IntN(levels)
			f.Values[i] = float64(level)
			vec.Axpy(1, effects[level*scores.Width:][:scores.Width], scores.Row(i))
		}
		x.Features = append(x.Features, f)
	}
	return &learn.Data{X: x, Y: outcome(scores), Classes: plan.Classes, Positive: 1}
}

func outcome(scores learn.Predictions) []float64 {
	if scores.Width == 1 {
		return scores.Values
	}
	classes := make([]float64, scores.Rows())
	for i := range classes {
		classes[i] = float64(scores.Class(i))
	}
	return classes
}

func feature(j int, values []float64) learn.Feature {
	name := "x" + strconv.Itoa(j+1)
	return learn.Feature{Name: name, Term: name, Values: values}
}
