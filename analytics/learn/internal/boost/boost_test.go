package boost_test

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/boost"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

func gbm(trees, splits, bag float64) learn.Params {
	return learntest.Params(map[string]float64{"n.trees": trees, "interaction.depth": splits, "shrinkage": 0.1, "n.minobsinnode": 10, "bag.fraction": bag})
}

func xgb(rounds, depth float64) learn.Params {
	return learntest.Params(map[string]float64{"nrounds": rounds, "max_depth": depth, "eta": 0.1})
}

func ada(rounds, depth float64) learn.Params {
	return learntest.Params(map[string]float64{"mfinal": rounds, "maxdepth": depth})
}

func someVehicle(t *testing.T) *learn.Data {
	return learntest.Load(t, "vehicle", "Class", "Comp", "Circ", "D.Circ", "Rad.Ra", "Pr.Axis.Ra", "Max.L.Ra")
}

// These columns have few enough values for binning to lose nothing, so the training errors must
// be the peers'. XGBoost ran its exact method, and started from the best constant.
func TestFitsAreThePeers(t *testing.T) {
	concrete := learntest.Load(t, "concrete", "compressive_strength", "age", "water", "superplasticizer", "fly_ash", "blast_furnace_slag")
	incomplete := concrete.With(concrete.X.Select([]int{0, 1, 2, 3, 4}))
	incomplete.X.Features[0].Values = slices.Clone(concrete.X.Features[0].Values)
	for i := 0; i < len(incomplete.Y); i += 4 {
		incomplete.X.Features[0].Values[i] = math.NaN()
	}
	sonar, vehicle := learntest.Load(t, "sonar", "Class"), someVehicle(t)
	for _, c := range []struct {
		peer, method string
		data         *learn.Data
		p            learn.Params
		squares      float64
	}{
		{"gbm 2.1.8.1, a number", "gbm", concrete, gbm(30, 4, 1), 85876.3368212},
		{"gbm 2.1.8.1, two classes", "gbm", sonar, gbm(10, 3, 1), 53.4230736861},
		{"scikit-learn 1.2.1, four classes", "gbm", vehicle, gbm(10, 3, 1), 396.457716524},
		{"XGBoost 1.7.4, a number", "xgbTree", concrete, xgb(30, 3), 81604.7724},
		{"XGBoost 1.7.4, missing values", "xgbTree", incomplete, xgb(30, 3), 107146.4747},
		{"XGBoost 1.7.4, two classes", "xgbTree", sonar, xgb(10, 3), 39.99873869},
		{"XGBoost 1.7.4, four classes", "xgbTree", vehicle, xgb(10, 3), 404.5156642},
	} {
		predicted := learntest.Predict(t, learntest.Fit(t, boost.Learners(), c.method, c.data, c.p), c.data.X)
		learntest.Near(t, c.peer, []float64{learntest.SquaredError(c.data, predicted)}, []float64{c.squares}, 1e-5)
	}
}

// The votes are those of scikit-learn 1.2.1's SAMME.
func TestAdaBoostVotesAreThePeers(t *testing.T) {
	for _, c := range []struct {
		data  *learn.Data
		depth float64
		want  []float64
	}{
		{learntest.Load(t, "sonar", "Class"), 1, []float64{1.150572, 0.742741, 0.800015, 0.841974, 0.806925, 0.810097, 0.757592, 0.770819}},
		{someVehicle(t), 2, []float64{1.336129, 1.286187, 1.092792, 1.159122, 1.001564, 0.888021, 0.896926, 1.048772}},
	} {
		var votes []float64
		for _, member := range learntest.Fit(t, boost.Learners(), "AdaBoost.M1", c.data, ada(8, c.depth)).(*tree.Model).Trees {
			votes = append(votes, member.Weight)
		}
		learntest.Near(t, "vote", votes, c.want, 1e-6)
	}
}

func TestSplitsOnLevelsAndMissingValues(t *testing.T) {
	learntest.SolvesPuzzle(t, boost.Learners(), "gbm", gbm(50, 3, 0.5))
	learntest.SolvesPuzzle(t, boost.Learners(), "xgbTree", xgb(50, 2))
	learntest.SolvesPuzzle(t, boost.Learners(), "AdaBoost.M1", ada(10, 2))
}

// Only data of several shards and panels is counted in pieces.
func TestLargeFitsDoNotDependOnThreads(t *testing.T) {
	d := learntest.Friedman(70_000, 23, 3, 1, 1)
	slices.Reverse(d.X.Features)
	test := d.Take([]int{0, 1, 2, 40_000, 69_999})
	for i, p := range []learn.Params{gbm(2, 5, 0.5), xgb(2, 7)} {
		l := boost.Learners()[i]
		var answers [][]float64
		for _, threads := range []int{1, 4} {
			m, err := l.Fit(task.WithBudget(t.Context(), task.NewBudget(threads)), d, l.WithDefaults(p), 1)
			if err != nil {
				t.Fatal(err)
			}
			answers = append(answers, append(learntest.Predict(t, m, test.X), m.(learn.Ranker).Importance()...))
		}
		learntest.Near(t, l.Method, answers[1], answers[0], 0)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	d := learntest.Friedman(300, 5, 0, 1, 1)
	want := learntest.Predict(t, learntest.Fit(t, boost.Learners(), "xgbTree", d, xgb(10, 2)), d.X)
	for _, unit := range []float64{1e-12, 1e12} {
		scaled := &learn.Data{X: d.X, Weights: slices.Repeat([]float64{unit}, 300)}
		for _, y := range d.Y {
			scaled.Y = append(scaled.Y, y*unit)
		}
		got := learntest.Predict(t, learntest.Fit(t, boost.Learners(), "xgbTree", scaled, xgb(10, 2)), d.X)
		for i := range got {
			got[i] /= unit
		}
		learntest.Near(t, "prediction", got, want, 1e-5)
	}
}

func TestSaysWhenNothingCanBeSplit(t *testing.T) {
	m := learntest.Fit(t, boost.Learners(), "gbm", learntest.Friedman(30, 5, 0, 1, 1), gbm(5, 1, 0.5))
	if got := learntest.Noticed(m); !slices.Equal(got, []string{"no_splits"}) {
		t.Errorf("notices: %v", got)
	}
}

func BenchmarkBoosting(b *testing.B) {
	churn := learntest.Load(b, "churn", "churn")
	for _, c := range []struct {
		name, method string
		data         *learn.Data
		p            learn.Params
	}{
		{"churn", "gbm", churn, gbm(300, 5, 0.5)},
		{"churn", "xgbTree", churn, xgb(300, 6)},
		{"churn", "AdaBoost.M1", churn, ada(50, 3)},
		{"large", "xgbTree", learntest.Friedman(320_000, 20, 2, 2, 1), xgb(200, 6)},
	} {
		b.Run(c.name+"/"+c.method, func(b *testing.B) {
			for b.Loop() {
				learntest.Fit(b, boost.Learners(), c.method, c.data, c.p)
			}
		})
	}
}

func BenchmarkShapes(b *testing.B) {
	learntest.BenchmarkShapes(b, boost.Learners(), "xgbTree", xgb(30, 6))
}

func TestMonotoneConstraints(t *testing.T) {
	learntest.HeedsMonotone(t, boost.Learners(), "gbm", nil)
	learntest.HeedsMonotone(t, boost.Learners(), "xgbTree", nil)
}
