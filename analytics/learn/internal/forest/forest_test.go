package forest_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/forest"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

func params(mtry, ntree int) learn.Params {
	return learn.Params{"mtry": learn.Integer(mtry), "ntree": learn.Integer(ntree)}
}

func outOfBag(t *testing.T, d *learn.Data, p learn.Params) []float64 {
	t.Helper()
	predicted, err := forest.Learners()[0].OutOfBag(t.Context(), d, p, 1)
	if err != nil {
		t.Fatal(err)
	}
	return predicted.Values
}

// The errors are randomForest 4.7-1.1's with 200 trees, each the mean of three seeds.
func TestOutOfBagErrorIsRs(t *testing.T) {
	for _, c := range []struct {
		file, outcome string
		mtry          int
		want, within  float64
	}{
		{"concrete", "compressive_strength", 3, 4.737, 0.03},
		{"sonar", "Class", 7, 0.1619, 0.03},
		{"vehicle", "Class", 4, 0.2545, 0.015},
	} {
		d := learntest.Load(t, c.file, c.outcome)
		learntest.Near(t, c.file, []float64{learntest.Error(d, outOfBag(t, d, params(c.mtry, 200)))}, []float64{c.want}, c.within)
	}
}

// One tree sees 1 − 1/e of the rows, and has no out-of-bag answer for those.
func TestRowsThatEveryTreeSawHaveNoAnswer(t *testing.T) {
	predicted := outOfBag(t, learntest.Friedman(5000, 5, 0, 1, 1), params(1, 1))
	answered := float64(len(slices.DeleteFunc(predicted, math.IsNaN))) / 5000
	learntest.Near(t, "share answered", []float64{answered}, []float64{1 / math.E}, 0.015)
}

// The errors are ranger 0.14.1's with the extratrees rule and no sampling, and randomForest's with
// every column tried, on the same halves.
func TestOtherForestsAreRs(t *testing.T) {
	train, test := learntest.Halves(learntest.Load(t, "concrete", "compressive_strength"))
	errorOf := func(method string, p learn.Params) float64 {
		return learntest.Error(test, learntest.Predict(t, learntest.Fit(t, forest.Learners(), method, train, p), test.X))
	}
	learntest.Near(t, "rmse", []float64{errorOf("extraTrees", params(4, 200)), errorOf("treebag", nil)}, []float64{5.151, 5.153}, 0.04)
}

// The values are ranger 0.14.1's impurity importance, the mean of ten forests of 500 trees. From seed to
// seed such a forest varies by up to 3%, so the two sides here differ by up to 1.8%, a third of the bound.
func TestImportanceIsTheFallInImpurity(t *testing.T) {
	m := learntest.Fit(t, forest.Learners(), "rf", learntest.Load(t, "concrete", "compressive_strength"), params(3, 2000))
	learntest.Near(t, "importance", m.(learn.Ranker).Importance(), []float64{68901, 17788, 12403, 35284, 21470, 13849, 16282, 92991}, 0.055)
}

func TestSplitsOnLevelsAndMissingValues(t *testing.T) {
	learntest.SolvesPuzzle(t, forest.Learners(), "rf", params(2, 30))
	learntest.SolvesPuzzle(t, forest.Learners(), "extraTrees", params(3, 50))
}

// Fifty meaningless levels should cost about what a meaningless number does. Nor should they
// seem more important: the bound allows for the two columns' luck.
func TestMeaninglessLevelsDoLittleHarm(t *testing.T) {
	for _, classes := range []int{0, 2, 4} {
		d := learntest.Friedman(1000, 6, classes, 2, 1)
		d.X.Features = append(d.X.Features, learntest.Category(1000, 50, 2))
		importance := learntest.Fit(t, forest.Learners(), "rf", d, params(3, 50)).(learn.Ranker).Importance()
		withNumber := learntest.SquaredError(d, outOfBag(t, d.With(d.X.Select([]int{0, 1, 2, 3, 4, 5})), params(3, 100)))
		withCategory := learntest.SquaredError(d, outOfBag(t, d.With(d.X.Select([]int{0, 1, 2, 3, 4, 6})), params(3, 100)))
		if withCategory > 1.06*withNumber {
			t.Errorf("with %d classes the squared error is %.4g with the category, and %.4g with the number", classes, withCategory, withNumber)
		}
		if number, category := importance[5], importance[6]; category > 1.2*number {
			t.Errorf("with %d classes the category has importance %.4g, and the number %.4g", classes, category, number)
		}
	}
}

func withManyLevels(classes int) *learn.Data {
	d := learntest.WithLevels(learntest.Friedman(6000, 5, 0, 2, 1), 12, 30, 60, 100)
	if d.Classes = classes; classes > 0 {
		for i, y := range d.Y {
			d.Y[i] = min(max(math.Floor(float64(classes)/2+(y-14.5)/4), 0), float64(classes-1))
		}
	}
	return d
}

// The squared errors are ranger 0.14.1's with its levels ordered once, on the same halves: each the mean
// of five seeds.
func TestManyLevelsPredictAsWellAsRangers(t *testing.T) {
	for classes, want := range map[int]float64{0: 11.47, 2: 0.2421, 5: 0.6062} {
		train, test := learntest.Halves(withManyLevels(classes))
		predicted := learntest.Predict(t, learntest.Fit(t, forest.Learners(), "rf", train, params(3, 100)), test.X)
		if got := learntest.SquaredError(test, predicted) / float64(len(test.Y)); got > 1.03*want {
			t.Errorf("with %d classes the squared error is %.4g, and ranger's %.4g", classes, got, want)
		}
	}
}

// With two rows to a level, ranks that had seen a row's outcome would explain half of pure noise.
func TestRanksOfLevelsStayOutOfTheOutOfBagAnswer(t *testing.T) {
	const rows = 400
	for _, classes := range []int{2, 3} {
		d := &learn.Data{X: &learn.Frame{Rows: rows}, Y: learntest.Category(rows, classes, 1).Values, Classes: classes}
		d.X.Features = []learn.Feature{learntest.Category(rows, rows/2, 2), learntest.Category(rows, rows/2, 3)}
		guessing := 1 - 1/float64(classes)
		if got := learntest.Error(d, outOfBag(t, d, params(1, 100))); got < guessing-0.075 { // three standard errors
			t.Errorf("with %d classes of pure noise the error is %.3f", classes, got)
		}
	}
}

// An outcome a trillion times the others must not blunt the search among them.
func TestOneWildOutcomeLeavesOtherRowsAlone(t *testing.T) {
	d, test := learntest.Friedman(1000, 5, 0, 1, 1), learntest.Friedman(500, 5, 0, 0, 2)
	d.Y[0] = 1e13
	predicted := learntest.Predict(t, learntest.Fit(t, forest.Learners(), "rf", d, params(5, 5)), test.X)
	for i, y := range test.Y {
		predicted[i] = math.Abs(predicted[i] - y)
	}
	if slices.Sort(predicted); predicted[250] > 1.6 {
		t.Errorf("the median error is %.3g", predicted[250])
	}
}

// One column of ten gives the class and the others are constant, so a single try misses it nine times
// in ten. A node of under 50 different rows is then left whole, and a larger one tries on.
func TestOnlySmallNodesStopAtConstantColumns(t *testing.T) {
	const trees = 1000
	for _, classes := range []int{0, 2, 3} {
		for _, c := range []struct {
			method string
			rows   int
			split  float64
		}{{"rf", 48, 0.1}, {"rf", 120, 1}, {"extraTrees", 48, 1}} {
			d := &learn.Data{Y: make([]float64, c.rows), Classes: classes}
			for i := range d.Y {
				d.Y[i] = float64(i % 2)
			}
			d.X = learntest.Frame(append(slices.Repeat([][]float64{make([]float64, c.rows)}, 9), d.Y)...)
			split := 0.0
			for _, grown := range learntest.Fit(t, forest.Learners(), c.method, d, params(1, trees)).(*tree.Model).Trees {
				split += float64(grown.Leaves()-1) / trees
			}
			if !scalar.EqualWithinAbs(split, c.split, 0.03) { // three binomial standard errors
				t.Errorf("%s on %d rows of %d classes split %.3f of its trees, want %g", c.method, c.rows, classes, split, c.split)
			}
		}
	}
}

func TestLimitsOnSize(t *testing.T) {
	d := learntest.Friedman(300, 5, 0, 1, 1)
	for _, c := range []struct {
		param         string
		value, leaves int
	}{{"maxnodes", 7, 7}, {"nodesize", 300, 1}, {"nodesize", 299, 2}} {
		m := learntest.Fit(t, forest.Learners(), "rf", d, params(2, 1).With(c.param, learn.Integer(c.value)))
		if got := m.(*tree.Model).Trees[0].Leaves(); got != c.leaves {
			t.Errorf("%s = %d gives %d leaves, want %d", c.param, c.value, got, c.leaves)
		}
	}
}

func BenchmarkForest(b *testing.B) {
	for _, c := range []struct {
		name string
		data *learn.Data
		p    learn.Params
	}{
		{"churn", learntest.Load(b, "churn", "churn"), params(4, 500)},
		{"concrete", learntest.Load(b, "concrete", "compressive_strength"), params(3, 500)},
		{"vehicle", learntest.Load(b, "vehicle", "Class"), params(4, 500)},
		{"large", learntest.Friedman(80_000, 20, 2, 2, 1), params(4, 100)},
	} {
		var m learn.Model
		b.Run(c.name+"/fit", func(b *testing.B) {
			for b.Loop() {
				m = learntest.Fit(b, forest.Learners(), "rf", c.data, c.p)
			}
		})
		b.Run(c.name+"/predict", func(b *testing.B) {
			if m == nil {
				m = learntest.Fit(b, forest.Learners(), "rf", c.data, c.p)
			}
			for b.Loop() {
				learntest.Predict(b, m, c.data.X)
			}
		})
	}
}

func BenchmarkShapes(b *testing.B) {
	learntest.BenchmarkShapes(b, forest.Learners(), "rf", learn.Params{"ntree": learn.Integer(20)})
}
