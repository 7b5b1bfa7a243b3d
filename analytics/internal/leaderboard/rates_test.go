package leaderboard_test

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// world makes tables. Their last numeric column is the outcome, y.
type world func(seed uint64, rows int) *table.Table

func withSlope(slope float64, simulate func(uint64, int, float64) *table.Table) world {
	return func(seed uint64, rows int) *table.Table { return simulate(seed, rows, slope) }
}

// logNormal has errors of mean 0 and variance 1.
func logNormal(seed uint64, rows int) *table.Table {
	return testutil.Simulate(seed, rows, 3, func(x []float64, noise float64) float64 {
		return x[0] + (math.Exp(noise)-math.Sqrt(math.E))/math.Sqrt(math.E*(math.E-1))
	})
}

// twoFlags has only four kinds of row, so most pairs of rows are tied.
func twoFlags(seed uint64, rows int) *table.Table {
	data := testutil.Simulate(seed, rows, 2, func(x []float64, noise float64) float64 {
		return testutil.Above(0.7*(testutil.Above(x[0], 0)+testutil.Above(x[1], 0))+noise, 0.7)
	})
	for _, flag := range data.Columns[:2] {
		for i, x := range flag.Numbers {
			flag.Numbers[i] = testutil.Above(x, 0)
		}
	}
	return data
}

func rareEvent(seed uint64, rows int) *table.Table {
	return testutil.Simulate(seed, rows, 8, func(_ []float64, noise float64) float64 { return testutil.Above(noise, 1.5) })
}

func wideNoise(seed uint64, rows int) *table.Table {
	return testutil.Simulate(seed, rows, 200, func(_ []float64, noise float64) float64 { return testutil.Above(noise, 0) })
}

// families has sets of ten rows that share most of every column and of the noise.
func families(seed uint64, rows int, slope float64) *table.Table {
	data, shared, names := linear(seed, rows, slope), linear(task.Seed(seed, 1), rows/10, slope), make([]string, rows)
	for row := range names {
		names[row] = fmt.Sprint("f", row/10)
		for j, c := range data.Columns {
			c.Numbers[row] = 0.6*c.Numbers[row] + 0.8*shared.Columns[j].Numbers[row/10]
		}
	}
	data.Columns = append(data.Columns, table.NewLabels("family", names))
	return data
}

// drifting has unrelated columns that each keep nine tenths of the row before.
func drifting(seed uint64, rows int) *table.Table {
	data := linear(seed, rows, 0)
	for _, c := range data.Columns {
		for row := 1; row < rows; row++ {
			c.Numbers[row] += 0.9 * c.Numbers[row-1]
		}
	}
	return data
}

// rate is something to average over simulated tables, and the range in which its mean must lie.
type rate struct {
	of        func(t *testing.T, l *leaderboard.Leaderboard, c *leaderboard.Conclusion, w world) float64
	low, high float64
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func shown(_ *testing.T, _ *leaderboard.Leaderboard, c *leaderboard.Conclusion, _ world) float64 {
	return indicator(c.Shown)
}

func value(_ *testing.T, _ *leaderboard.Leaderboard, c *leaderboard.Conclusion, _ world) float64 {
	return float64(c.Value)
}

func holds(c *leaderboard.Conclusion, truth float64) float64 {
	return indicator(float64(c.Lower) <= truth && truth <= float64(c.Upper))
}

// coversFresh asks whether the interval holds the final model's score on 5,000 new rows.
func coversFresh(t *testing.T, l *leaderboard.Leaderboard, c *leaderboard.Conclusion, w world) float64 {
	t.Helper()
	const rows = 5000
	fresh, x := w(1<<40, rows), &learn.Frame{Rows: rows}
	for _, column := range fresh.Columns {
		if column.Name != "y" && column.Type == table.Number {
			x.Features = append(x.Features, learn.Feature{Name: column.Name, Term: column.Name, Values: column.Numbers})
		}
	}
	predictions, err := c.Winner.Member.Predict(t.Context(), x)
	testutil.Must(t, err)
	outcome := metrics.Outcome{Y: testutil.Column(t, fresh, "y").Numbers, Classes: len(l.Board.Classes), Positive: 1}
	return holds(c, outcome.ScoreBy(l.Board.Metric, predictions))
}

// coversExact is for logNormal, whose tail no fresh sample would pin down. The true mean squared
// error is the noise's 1 and the square of each coefficient's error.
func coversExact(_ *testing.T, _ *leaderboard.Leaderboard, c *leaderboard.Conclusion, _ world) float64 {
	squares := 1.0
	for i, coefficient := range c.Winner.Card.Coefficients {
		miss := float64(coefficient.Estimate) - indicator(i == 1)
		squares += miss * miss
	}
	return holds(c, math.Sqrt(squares))
}

// The manual's table of rates comes from this test, with FOLDWISE_LONG=1 and -v. The ranges leave
// room for the Monte Carlo error of the short run.
func TestRates(t *testing.T) {
	tables := 30
	if os.Getenv("FOLDWISE_LONG") != "" {
		tables = 300
	}
	numbers, classes := []string{"lm", "glmnet", "rpart", "knn"}, []string{"glm", "lda", "rpart", "knn"}
	lm, glm := numbers[:1], classes[:1]
	covered, exactly, falseGain := rate{coversFresh, 0.8, 1}, rate{coversExact, 0.8, 1}, rate{shown, 0, 0.1}
	byFamily := resample.Spec{Group: "family"}
	for _, design := range []struct {
		name  string
		world world
		rows  int
		trial trial
		rates []rate
	}{
		{"R squared of a third", withSlope(0.5, linear), 100, trial{methods: numbers}, []rate{covered, {shown, 0.7, 1}}},
		{"log-normal errors", logNormal, 300, trial{methods: lm}, []rate{exactly}},
		{"log-normal errors, repeated", logNormal, 300, trial{methods: lm, resampling: resample.Spec{Method: resample.RepeatedCV, Repeats: new(3)}}, []rate{exactly}},
		{"two classes with a signal", withSlope(0.8, probit), 100, trial{methods: classes}, []rate{covered, {shown, 0.6, 1}}},
		{"the same by accuracy", withSlope(0.8, probit), 100, trial{methods: classes, metric: "accuracy"}, []rate{covered, {shown, 0.3, 1}}},
		{"two yes/no columns", twoFlags, 400, trial{methods: glm}, []rate{covered, {shown, 0.9, 1}, {value, 0.68, 0.71}}}, // the true area is 0.695
		{"the same, left out in turn", twoFlags, 60, trial{methods: []string{"lda"}, resampling: resample.Spec{Method: resample.LOOCV}}, []rate{covered}},
		{"families with a signal", withSlope(0.5, families), 300, trial{methods: lm, resampling: byFamily}, []rate{covered, {shown, 0.4, 1}}},
		{"a number that is noise", withSlope(0, linear), 100, trial{methods: numbers}, []rate{covered, falseGain}},
		{"classes that are noise", withSlope(0, probit), 100, trial{methods: classes}, []rate{covered, falseGain, {value, 0.46, 0.53}}},
		{"a rare event that is noise", rareEvent, 200, trial{methods: glm}, []rate{covered, falseGain}},
		{"200 columns of noise", wideNoise, 60, trial{methods: []string{"knn"}, resampling: resample.Spec{Number: new(5)}}, []rate{falseGain}},
		{"families of noise", withSlope(0, families), 200, trial{methods: []string{"lm", "knn"}, resampling: byFamily}, []rate{covered, falseGain}},
		{"noise on a holdout", withSlope(0, probit), 150, trial{methods: classes, resampling: resample.Spec{Method: resample.None}, holdout: &resample.Holdout{Fraction: 0.3}}, []rate{covered, falseGain}},
		{"unrelated series", drifting, 200, trial{methods: lm, resampling: resample.Spec{Method: resample.TimeSlice, InitialWindow: 100, Horizon: 10, Skip: 9, FixedWindow: new(false)}}, []rate{falseGain}},
	} {
		t.Run(design.name, func(t *testing.T) {
			means := make([]float64, len(design.rates))
			for seed := range tables {
				l, c := design.trial.run(t, design.world(uint64(seed), design.rows))
				for i, r := range design.rates {
					means[i] += r.of(t, l, c, design.world)
				}
			}
			for i, r := range design.rates {
				if means[i] /= float64(tables); !(r.low <= means[i] && means[i] <= r.high) {
					t.Errorf("rate %d is %.3f, want %v to %v", i, means[i], r.low, r.high)
				}
			}
			t.Logf("%s: %.3f", design.name, means)
		})
	}
}
