package metrics

import (
	"math"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/task"
)

func TestASamplingWeightOfTwoScoresAsARepeatedRow(t *testing.T) {
	const rows = 60
	rng := task.Rand(1)
	for _, classes := range []int{0, 2, 3} {
		weighted, p := Outcome{Classes: classes}, learn.NewPredictions(rows, classes)
		var repeats []int
		for row := range rows {
			weighted.Y, weighted.Weights = append(weighted.Y, float64(rng.IntN(max(classes, 2)))), append(weighted.Weights, float64(1+row%3))
			for k := range p.Row(row) {
				p.Row(row)[k] = float64(1+rng.IntN(5)) / 10
			}
			for range 1 + row%3 {
				repeats = append(repeats, row)
			}
		}
		plain := Outcome{Y: weighted.Y, Classes: classes}.Take(repeats)
		for _, m := range metric.For(classes) {
			got, want := Sample{Outcome: weighted}.Measure(m.Name, p).Value, plain.ScoreBy(m.Name, p.Take(repeats))
			if own := weighted.ScoreBy(m.Name, p); !(math.Abs(got-want) < 1e-9 && math.Abs(own-want) < 1e-9) {
				t.Errorf("%s of %d classes is %v and %v, want %v", m.Name, classes, got, own, want)
			}
		}
	}
}
