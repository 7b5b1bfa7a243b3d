package gbdt

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/task"
)

func growing(growth string, numbers map[string]float64) learn.Params {
	return learntest.Params(numbers).With("growth", learn.Choice(growth))
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	const rows, width = 300, 37
	random := task.Rand(1)
	codes, cells := make([][lanes]uint8, rows), make([]bins.Cell, rows)
	s := scan{accumulate: &[lanes]int64{-1, -1, 0, -1, -1, 0, -1, -1}, directions: &[lanes]float32{0, 1, 0, -1, 1}, penalty: 900, parent: 5, least: 4000}
	var all []uint32
	for i := range rows {
		for lane := range lanes {
			codes[i][lane] = uint8(random.IntN(width - lane))
		}
		cells[i] = bins.RoundCell(1e4*random.NormFloat64(), 1e3*random.Float64())
		s.total += cells[i]
		all = append(all, uint32(i))
	}
	noise := make([]float32, width*lanes)
	for i := range noise {
		noise[i] = 0.5 + random.Float32()
	}

	var histograms, parts [2][width]bin
	var found [2][width]gains
	var best [2][lanes]rating
	count(histograms[0][:], codes, all, cells)
	countGo(histograms[1][:], codes, all, cells)
	addGains(found[0][:], histograms[0][:], &s)
	addGainsGo(found[1][:], histograms[1][:], &s)
	if histograms[0] != histograms[1] || found[0] != found[1] {
		t.Fatal("the histograms or their gains differ")
	}
	bestCuts(&best[0], found[0][:], noise)
	bestCutsGo(&best[1], found[1][:], noise)
	subtract(parts[0][:], histograms[0][:])
	subtractGo(parts[1][:], histograms[0][:])
	if best[0] != best[1] || best[0][0].gain() <= 0 || found[0] != found[1] || parts[0] != parts[1] {
		t.Errorf("the best cuts are %v and %v", best[0], best[1])
	}
}

// With one stump at full rate, each side moves by Σ residual/(rows + λ) from the mean of 5.
func TestOneStepInClosedForm(t *testing.T) {
	d := &learn.Data{X: learntest.Frame([]float64{1, 2, 3, 4, 5}), Y: []float64{2, 2, 2, 9, 10}}
	for _, growth := range []string{"symmetric", "leaf"} {
		p := growing(growth, map[string]float64{"rounds": 1, "rate": 1, "leaves": 2, "lambda": 1, "subsample": 1, "colsample": 1, "jitter": 0})
		got := learntest.Predict(t, learntest.Fit(t, Learners(), "gbdt", d, p), learntest.Frame([]float64{3.4, 3.6, math.NaN()}))
		learntest.Near(t, growth, got, []float64{5 - 9.0/4, 5 + 9.0/3, 5 - 9.0/4}, 1e-12)
	}
}

func TestSplitsOnLevelsAndMissingValues(t *testing.T) {
	for _, growth := range []string{"symmetric", "leaf"} {
		learntest.SolvesPuzzle(t, Learners(), "gbdt", growing(growth, map[string]float64{"rounds": 60, "rate": 0.2}))
	}
	learntest.SolvesPuzzle(t, Learners(), "ebm", learntest.Params(map[string]float64{"rounds": 100, "rate": 0.3}))
}

func TestMonotoneConstraints(t *testing.T) {
	rounds := map[string]float64{"rounds": 150}
	learntest.HeedsMonotone(t, Learners(), "gbdt", growing("symmetric", rounds))
	learntest.HeedsMonotone(t, Learners(), "gbdt", growing("leaf", rounds))
	learntest.HeedsMonotone(t, Learners(), "ebm", learntest.Params(rounds))
}

// Two categories have 1,000 levels of about six rows. One has effects of variance 4.5, and the other none.
// With noise of variance 1, the best possible error is about √(1 + 1/6) = 1.08; ignoring both gives 2.35.
func TestLargeCategoriesAreLearnedWithoutLeaking(t *testing.T) {
	d := learntest.Friedman(12_000, 5, 0, 0, 1)
	random := task.Rand(2)
	for i := range d.Y {
		d.Y[i] = random.NormFloat64()
	}
	d = learntest.WithLevels(d, 1000)
	d.X.Features = append(d.X.Features, learntest.Category(d.X.Rows, 1000, 7))
	train, test := learntest.Halves(d)
	m := learntest.Fit(t, Learners(), "gbdt", train, learntest.Params(map[string]float64{"rounds": 60, "rate": 0.1}))
	importance := m.(learn.Ranker).Importance()
	if got := learntest.Error(test, learntest.Predict(t, m, test.X)); !(got < 1.25) || !(importance[6] < 0.03*importance[5]) {
		t.Errorf("the error is %.3f, and the importances are %.0f", got, importance)
	}
}

func TestOneTreeServesManyClasses(t *testing.T) {
	train, test := learntest.Halves(learntest.Simulate(learntest.Plan{Rows: 3000, Numbers: 4, Classes: 12}))
	m := learntest.Fit(t, Learners(), "gbdt", train, learntest.Params(map[string]float64{"rounds": 60, "rate": 0.2}))
	commonest := make([]float64, len(test.Y)*test.Classes)
	for i := range test.Y {
		for _, y := range train.Y[:200] {
			commonest[i*test.Classes+int(y)]++
		}
	}
	if got, blind := learntest.Error(test, learntest.Predict(t, m, test.X)), learntest.Error(test, commonest); !(got < 0.6*blind) {
		t.Errorf("%.3f of the classes are wrong, and %.3f by guessing", got, blind)
	}
}

// Friedman's function has one interaction, of x1 with x2.
func TestTermsAreTheModel(t *testing.T) {
	d := learntest.WithLevels(learntest.Friedman(2000, 6, 0, 1, 1), 5)
	for i := 0; i < d.X.Rows; i += 9 {
		d.X.Features[3].Values[i] = math.NaN()
	}
	m := learntest.Fit(t, Learners(), "ebm", d, learntest.Params(map[string]float64{"rounds": 80, "rate": 0.1}))
	predicted := learntest.Predict(t, m, d.X)
	sums := slices.Repeat([]float64{stats.Mean(predicted)}, d.X.Rows)
	var pairs [][]string
	for _, term := range m.(learn.Additive).Terms() {
		for row := range sums {
			sums[row] += term.Values[0][cellOf(term, d.X, row)]
		}
		if len(term.Axes) == 2 && term.Strength > 0.3 {
			pairs = append(pairs, slices.Sorted(slices.Values([]string{term.Axes[0].Feature, term.Axes[1].Feature})))
		}
	}
	learntest.Near(t, "the sum of the terms", sums, predicted, 1e-9)
	if len(pairs) != 1 || !slices.Equal(pairs[0], []string{"x1", "x2"}) {
		t.Errorf("the pairs are %v", pairs)
	}
}

// cellOf reads a term as its documentation says to.
func cellOf(term learn.Term, x *learn.Frame, row int) (cell int) {
	for _, axis := range term.Axes {
		f := x.Features[slices.IndexFunc(x.Features, func(f learn.Feature) bool { return f.Name == axis.Feature })]
		count := max(len(axis.Levels), len(axis.Edges)-1)
		bin := count
		if value := f.Values[row]; f.Categorical() {
			bin = slices.IndexFunc(axis.Levels, func(names []string) bool { return slices.Contains(names, f.Levels[int(value)]) })
		} else if !math.IsNaN(value) {
			for bin = 0; bin+1 < count && value >= axis.Edges[bin+1]; {
				bin++
			}
		}
		if axis.Missing {
			count++
		}
		cell = cell*count + bin
	}
	return cell
}

func BenchmarkShapes(b *testing.B) {
	learntest.BenchmarkShapes(b, Learners(), "gbdt", learntest.Params(map[string]float64{"rounds": 100}))
}
