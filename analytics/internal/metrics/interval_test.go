package metrics

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// simulated gives an outcome and predictions that know part of it.
func simulated(seed uint64, rows, classes int) (Sample, learn.Predictions) {
	random := task.Rand(seed)
	s, p := Sample{Outcome: Outcome{Y: make([]float64, rows), Classes: classes, Positive: 1}}, learn.NewPredictions(rows, classes)
	for i := range rows {
		row := p.Row(i)
		for k := range row {
			row[k] = random.NormFloat64()
		}
		if classes == 0 {
			s.Y[i] = row[0] + random.NormFloat64()
			continue
		}
		stats.Softmax(row)
		for left := random.Float64() - row[0]; left > 0; left -= row[int(s.Y[i])] {
			s.Y[i]++
		}
	}
	return s, p
}

// The truth is each metric on 50,000 rows. A rate over 200 samples has a standard error of 0.015.
func TestEveryMetricsIntervalCovers(t *testing.T) {
	const samples = 200
	for _, classes := range []int{0, 2, 3} {
		population, predicted := simulated(999, 50_000, classes)
		for _, by := range metric.For(classes) {
			truth, covered := report.Num(population.ScoreBy(by.Name, predicted)), 0.0
			for seed := range uint64(samples) {
				s, p := simulated(seed, 120, classes)
				if lower, upper := s.Measure(by.Name, p).Limits(); lower <= truth && truth <= upper {
					covered += 1.0 / samples
				}
			}
			if !(covered > 0.895 && covered < 0.995) {
				t.Errorf("%s of %d classes covers %.3f", by.Name, classes, covered)
			}
		}
	}
}

// Worked by hand: the placements are 1 and ½ on each side, the area is ¾, and each side has two rows.
func TestAreaInfluenceIsDeLongs(t *testing.T) {
	s := Sample{Outcome: Outcome{Y: []float64{1, 0, 1, 0}, Classes: 2, Positive: 1}}
	_, u := s.area(twoClasses(0.9, 0.6, 0.4, 0.2))
	for i, want := range []float64{0.125, -0.125, -0.125, 0.125} {
		near(t, "influence", report.Num(u[i]), want)
	}
}

func TestCopiesInOneClusterAddNoCertainty(t *testing.T) {
	for _, classes := range []int{0, 2} {
		single, p := simulated(1, 60, classes)
		rows := slices.Repeat(stats.Sequence(60), 5)
		copied := Sample{Outcome: single.Take(rows)}
		for _, row := range rows {
			copied.Clusters = append(copied.Clusters, int32(row))
		}
		for _, by := range metric.For(classes) {
			lower, upper := single.Measure(by.Name, p).Limits()
			gotLower, gotUpper := copied.Measure(by.Name, p.Take(rows)).Limits()
			if !(math.Abs(float64(gotLower-lower))+math.Abs(float64(gotUpper-upper)) < 0.02*float64(upper-lower)) {
				t.Errorf("%s: %v to %v, and with copies %v to %v", by.Name, lower, upper, gotLower, gotUpper)
			}
		}
	}
}

// Twenty columns of random scores all have a true area of a half.
func TestCorrectionRemovesTheWinnersLuck(t *testing.T) {
	const samples = 60
	var picked, corrected float64
	for seed := range uint64(samples) {
		s, _ := simulated(seed, 80, 2)
		var tried []learn.Predictions
		var best Measure
		for column := range 20 {
			_, p := simulated(task.Seed(seed, column+1), 80, 2)
			if tried = append(tried, p); s.ScoreBy("roc_auc", p) > best.Value {
				best = s.Measure("roc_auc", p)
			}
		}
		value, err := best.Corrected(t.Context(), tried, seed)
		if err != nil {
			t.Fatal(err)
		}
		picked += best.Value / samples
		corrected += value / samples
	}
	if !(picked > 0.6 && math.Abs(corrected-0.5) < 0.02) {
		t.Errorf("the best scores %.3f on average, and %.3f once corrected", picked, corrected)
	}
}

func TestAClearWinnerIsNotCorrected(t *testing.T) {
	s, good := simulated(1, 200, 0)
	_, useless := simulated(2, 200, 0)
	m := s.Measure("rmse", good)
	if got, err := m.Corrected(t.Context(), []learn.Predictions{useless, good}, 1); err != nil || got != m.Value {
		t.Errorf("%v became %v: %v", m.Value, got, err)
	}
}

func TestAnEvenChanceIsTheEvent(t *testing.T) {
	for event := range 2 {
		if got := (Outcome{Classes: 2, Positive: event}).Predicted([]float64{0.5, 0.5}); got != event {
			t.Errorf("with event %d it predicts %d", event, got)
		}
	}
}

// Each fold ranks its own rows perfectly, though the second fit scores every row higher than the first.
func TestRowsAreRankedWithinTheirFolds(t *testing.T) {
	s := Sample{Outcome: Outcome{Y: []float64{0, 1, 0, 1}, Classes: 2, Positive: 1}}
	p, once := twoClasses(0.1, 0.2, 0.3, 0.4), []float64{1, 1, 1, 1}
	near(t, "pooled", report.Num(s.Measure("roc_auc", p).Value), 0.75)
	near(t, "pooled by the scorer", report.Num(s.areaScorer(p)(once)), 0.75)
	s.Folds = []int32{0, 0, 1, 1}
	near(t, "within folds", report.Num(s.ScoreBy("roc_auc", p)), 1)
	near(t, "within folds by the scorer", report.Num(s.areaScorer(p)(once)), 1)
}
