package mars

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/task"
)

func sized(degree, nprune int) learn.Params {
	return learn.Params{"degree": learn.Integer(degree), "nprune": learn.Integer(nprune), "thresh": learn.Number(0.001)}
}

func TestConcreteIsAsGoodAsEarth(t *testing.T) {
	d := learntest.Load(t, "concrete", "compressive_strength")
	// earth 5.3.2: earth(x, y, degree)$gcv. It tries other knots, so the fits are close, not equal.
	for degree, want := range map[int]float64{1: 38.8117804, 2: 38.3414806} {
		p, err := logisticHead.path(t.Context(), d, sized(degree, 21))
		if err != nil {
			t.Fatal(err)
		}
		best := bestUpTo(p.subsets, 21)
		if got := best[len(best)-1].gcv; got < 0.9*want || got > 1.02*want {
			t.Errorf("degree %d: GCV %v, against earth's %v", degree, got, want)
		}
	}
	got := learntest.Fit(t, Learners(), "earth", d, sized(1, 21)).(learn.Ranker).Importance()
	floats.Scale(1/floats.Max(got), got)
	// evimp's gcv column, in the data's order.
	learntest.Near(t, "importance", got, []float64{0.781, 0.482, 0.337, 0.577, 0.178, 0, 0.203, 1}, 0.02)
}

func TestRecoversKnownHinges(t *testing.T) {
	const n = 600
	rng, x, y := task.Rand(1), vec.NewMatrix(3, n).RowViews(), make([]float64, n)
	truth := func(a, b float64) float64 { return 5 + 2*max(0, a-4) + max(0, a-4)*max(0, 6-b) }
	for i := range y {
		x[0][i], x[1][i], x[2][i] = float64(rng.IntN(10)), float64(rng.IntN(10)), rng.Float64()
		y[i] = truth(x[0][i], x[1][i])
	}
	m := learntest.Fit(t, Learners(), "earth", &learn.Data{X: learntest.Frame(x...), Y: y}, sized(2, 21).With("thresh", learn.Number(0)))
	got := learntest.Predict(t, m, learntest.Frame([]float64{2.5, 7.5, 12}, []float64{1, 3.3, -1}, []float64{0, 0, 0}))
	learntest.Near(t, "predictions", got, []float64{truth(2.5, 1), truth(7.5, 3.3), truth(12, -1)}, 1e-8)
	if uses := m.(learn.Sparse).Uses(); !slices.Equal(uses, []bool{true, true, false}) {
		t.Errorf("uses %v", uses)
	}
}

// The truth is additive. Two rows of a rare level have large errors, which a product with that
// level's dummy would fit exactly, and then extend to the level's other rows.
func TestInteractionsDoNotRestOnAFewRows(t *testing.T) {
	const n = 200
	rng, x, y := task.Rand(1), vec.NewMatrix(2, n).RowViews(), make([]float64, n)
	truth := func(a float64) float64 { return 10 * max(0, a-0.5) }
	for i := range y {
		x[0][i] = rng.Float64()
		y[i] = truth(x[0][i]) + rng.NormFloat64()/4
	}
	for i, a := range []float64{0.1, 0.2, 0.3, 0.4, 0.56, 0.57} {
		x[0][i], x[1][i], y[i] = a, 1, truth(a)
	}
	y[4], y[5] = y[4]+2, y[5]+2
	m := learntest.Fit(t, Learners(), "earth", &learn.Data{X: learntest.Frame(x...), Y: y}, sized(2, 21))
	learntest.Near(t, "prediction", learntest.Predict(t, m, learntest.Frame([]float64{1}, []float64{1})), []float64{truth(1)}, 0.2)
}

// leastSquares gives the residual sum of squares by gonum's singular value decomposition.
func leastSquares(g *growth, terms []term) float64 {
	n := len(g.roots)
	x, y := mat.NewDense(n, len(terms), nil), mat.NewDense(n, len(g.y), nil)
	for k, t := range terms {
		x.SetCol(k, floats.MulTo(make([]float64, n), t.values(g.x, n), g.roots))
	}
	for r, column := range g.y {
		y.SetCol(r, column)
	}
	var svd mat.SVD
	var slopes, fitted mat.Dense
	svd.Factorize(x, mat.SVDThin)
	svd.SolveTo(&slopes, y, svd.Rank(1e-10))
	fitted.Mul(x, &slopes)
	fitted.Sub(y, &fitted)
	return math.Pow(mat.Norm(&fitted, 2), 2)
}

func TestFastUpdatesAgreeWithRefitting(t *testing.T) {
	d := learntest.Load(t, "concrete", "compressive_strength")
	g := &growth{settings: settings{degree: 2, terms: 9, penalty: 3}, x: affine.Columns(d.X)[:4], y: [][]float64{d.Y, d.X.Features[6].Values}}
	g.roots = slices.Repeat([]float64{0.5, 1.5}, len(d.Y)/2)
	if g.grow(t.Context()) != nil || g.refresh(t.Context()) != nil {
		t.Fatal("the forward pass failed")
	}
	before := leastSquares(g, g.terms)
	for _, p := range g.parents {
		for _, k := range p.sets {
			i, gain := k.best()
			f := factor{Feature: k.feature, Knot: k.knot(i), Shape: rising}
			with := append(slices.Clone(g.terms), p.times(f), p.times(factor{Feature: f.Feature, Knot: f.Knot, Shape: falling}))
			learntest.Near(t, "gain", []float64{gain}, []float64{before - leastSquares(g, with)}, 1e-6)
		}
	}
	subsets, err := g.prune(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range subsets {
		learntest.Near(t, "GCV", []float64{s.gcv}, []float64{g.gcv(leastSquares(g, s.terms), len(s.terms))}, 1e-9)
	}
}

// Wanted values are from mda 0.5-3's fda, with earth 5.3.2 as its method.
func TestFDAAgainstR(t *testing.T) {
	// Dummies have no knots to choose, so without pruning the two fits are the same. mda divides the
	// covariance by n, not n − 3, so its likelihoods were raised to the power (n − 3)/n.
	d := learntest.Dummies(learntest.Load(t, "housing", "Sat", "Infl", "Cont"))
	m := learntest.Fit(t, Learners(), "fda", d, sized(1, 10).With("thresh", learn.Number(0)).With("penalty", learn.Number(0)))
	learntest.Near(t, "housing", learntest.Predict(t, m, d.X, 0, 999),
		[]float64{0.2444146934, 0.5085019609, 0.2470833457, 0.2930344648, 0.4246938647, 0.2822716704}, 1e-8)

	// Numbers get other knots, so the errors over three folds are close, not equal.
	d = learntest.Load(t, "vehicle", "Class")
	for degree, want := range map[int]float64{1: 0.243498818, 2: 0.2222222222} {
		wrong, rows := 0.0, float64(d.X.Rows)
		for fold := range 3 {
			rest := slices.DeleteFunc(stats.Sequence(d.X.Rows), func(row int) bool { return row%3 == fold })
			m := learntest.Fit(t, Learners(), "fda", d.Take(rest), sized(degree, 20))
			p := learn.Predictions{Width: d.Classes, Values: learntest.Predict(t, m, d.X)}
			for row := fold; row < d.X.Rows; row += 3 {
				if p.Class(row) != int(d.Y[row]) {
					wrong++
				}
			}
		}
		if stdError := math.Sqrt(want * (1 - want) / rows); wrong/rows > want+stdError {
			t.Errorf("degree %d: error %.4f, against R's %.4f", degree, wrong/rows, want)
		}
	}
}

// A two-valued predictor can only enter as a line, and then FDA is LDA. With class means ¼ and ¾ and
// pooled variance v, the log odds at x are (x − ½)/(2v).
func TestFDAOnALineIsLDA(t *testing.T) {
	x, y := slices.Repeat([]float64{0, 0, 0, 1, 0, 1, 1, 1}, 10), slices.Repeat([]float64{0, 0, 0, 0, 1, 1, 1, 1}, 10)
	m := learntest.Fit(t, Learners(), "fda", &learn.Data{X: learntest.Frame(x), Y: y, Classes: 2}, sized(1, 5))
	variance := 80 * 3. / 16 / 78
	p := 1 / (1 + math.Exp(-0.25/variance))
	learntest.Near(t, "probabilities", learntest.Predict(t, m, learntest.Frame([]float64{1})), []float64{1 - p, p}, 1e-9)
}

func BenchmarkEarth(b *testing.B) {
	d := learntest.Dummies(learntest.Load(b, "churn", "churn"))
	for b.Loop() {
		learntest.Fit(b, Learners(), "earth", d, sized(2, 30))
	}
}
