package glmnet

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
)

func params(alpha, lambda float64) learn.Params {
	return learn.Params{"alpha": learn.Number(alpha), "lambda": learn.Number(lambda)}
}

// solvers runs a test's fit by each way of holding the approximation.
func solvers(t *testing.T, d *learn.Data, alpha, lambda float64, check func(t *testing.T, m *model)) {
	t.Helper()
	for _, name := range []string{"by Hessian", "by rows"} {
		t.Run(name, func(t *testing.T) {
			p := newProblem(d)
			s := startPath(t, p, alpha, fitTolerance)
			if s.quadratic = (&byHessian{problem: p}); name == "by rows" {
				s.quadratic = newByRows(p)
			}
			theta, converged, err := s.descend(t.Context(), lambda)
			if err != nil || !converged {
				t.Fatalf("converged: %v, error: %v", converged, err)
			}
			check(t, p.model(theta))
		})
	}
}

// Wanted values in this file are from R's glmnet 4.1-6 with thresh = 1e-16.
func TestGaussianAgainstR(t *testing.T) {
	d := learntest.Load(t, "concrete", "compressive_strength")
	weighted := *d
	weighted.Weights = d.X.Features[7].Values // age
	for _, c := range []struct {
		data  *learn.Data
		alpha float64
		want  []float64
	}{
		{d, 0, []float64{63.588256, 0.083844539, 0.061626378, 0.036632499, -0.23458506, 0.36158757, -0.010009217, -0.016296437, 0.10535062}},
		{d, 0.5, []float64{37.399701, 0.083430487, 0.060261475, 0.030341729, -0.18447409, 0.43889513, 0, -0.0063392772, 0.099387673}},
		{d, 1, []float64{35.792453, 0.075908937, 0.049983485, 0.013980005, -0.16148289, 0.50303124, 0, -0.0049080064, 0.092567742}},
		{&weighted, 0.5, []float64{55.640741, 0.075002635, 0.058725352, 0.011259093, -0.185503, 0.40039784, 0, -0.012462942, 0.030741874}},
	} {
		solvers(t, c.data, c.alpha, 0.8, func(t *testing.T, m *model) {
			got, _ := learntest.Estimates(m)
			learntest.Near(t, "coefficient", got, c.want, 1e-5)
			if m.Uses()[5] != (c.alpha == 0) {
				t.Errorf("at alpha %v it uses %v", c.alpha, m.Uses())
			}
		})
	}
}

func TestBinomialAgainstR(t *testing.T) {
	d := learntest.Load(t, "sonar", "Class")
	few := slices.Concat(stats.Sequence(15), stats.Sequence(115)[100:])
	for _, c := range []struct {
		data   *learn.Data
		lambda float64
		rows   []int
		want   []float64
		used   int
	}{
		{d, 0.03, []int{0, 99, 199}, []float64{0.6614606, 0.606546, 0.1084141}, 36},
		{d.Take(few), 0.02, []int{19, 49, 199}, []float64{0.8831876, 0.7493132, 0.9900329}, 27},
	} {
		solvers(t, c.data, 0.5, c.lambda, func(t *testing.T, m *model) {
			got := learntest.Predict(t, m, d.X, c.rows...)
			learntest.Near(t, "probability", []float64{got[1], got[3], got[5]}, c.want, 1e-5)
			if used := len(slices.DeleteFunc(m.Uses(), func(used bool) bool { return !used })); used != c.used {
				t.Errorf("it uses %d columns, want %d", used, c.used)
			}
		})
	}
}

func TestMultinomialAgainstR(t *testing.T) {
	d := learntest.Load(t, "vehicle", "Class")
	solvers(t, d, 0.5, 0.01, func(t *testing.T, m *model) {
		want := []float64{0.09517426, 0.09750261, 0.1200605, 0.6872627, 0.02320794, 0.1584144, 0.2229506, 0.5954271}
		learntest.Near(t, "probability", learntest.Predict(t, m, d.X, 0, 1), want, 1e-5)
	})
}

func TestGridIsTheInsideOfRsPath(t *testing.T) {
	var got []float64
	for _, v := range grid(learntest.Load(t, "concrete", "compressive_strength"), 3)["lambda"] {
		lambda, _ := v.Float()
		got = append(got, lambda)
	}
	// R's glmnet 4.1.6 runs from this down to a ten-thousandth of it, at an alpha of 0.5.
	const top = 16.625227
	learntest.Near(t, "lambda", got, []float64{top * math.Pow(1e-4, 1.0/13), top * math.Pow(1e-4, 5.0/13), top * math.Pow(1e-4, 9.0/13)}, 1e-6)
}

// Churn's charges are its minutes over again, which is the hardest case for coordinate descent.
// The Karush-Kuhn-Tucker conditions say whether the minimum was reached.
func TestOptimalOnNearlyEqualColumns(t *testing.T) {
	for _, d := range []*learn.Data{
		learntest.Dummies(learntest.Load(t, "churn", "churn")),
		learntest.Dummies(learntest.Load(t, "churn", "account_length")),
		learntest.Load(t, "vehicle", "Class"),
	} {
		for _, alpha := range []float64{0, 0.5, 1} {
			s := startPath(t, newProblem(d), alpha, fitTolerance)
			for _, lambda := range []float64{1e-2, 1e-4, 1e-6} {
				theta, converged, err := s.descend(t.Context(), lambda)
				if err != nil || !converged {
					t.Fatalf("alpha %v, lambda %v: converged %v, error %v", alpha, lambda, converged, err)
				}
				p := newProblem(d)
				at, err := p.visit(t.Context(), theta)
				if err != nil {
					t.Fatal(err)
				}
				gradient := at.gradient
				pen := penalty{lasso: alpha * lambda, ridge: (1 - alpha) * lambda / p.unit, width: p.width()}
				for j := range theta {
					if move := pen.move(j, theta[j], gradient[j], 1); !scalar.EqualWithinAbs(move, 0, 1e-7*p.unit) {
						t.Fatalf("alpha %v, lambda %v: coefficient %d is %g from its best", alpha, lambda, j, move)
					}
				}
			}
		}
	}
}

// The rows' solver screens columns, guesses ahead and treats dummies as sparse. The Hessian's does
// none of that, and must reach the same minimum.
func TestSolversAgreeDownAPath(t *testing.T) {
	for _, classes := range []int{0, 2, 5} {
		d := learntest.Dummies(learntest.Simulate(learntest.Plan{Rows: 300, Numbers: 12, Levels: []int{40, 3}, Classes: classes, Correlation: 0.9}))
		d.Weights = slices.Repeat([]float64{0.5, 1, 2}, 100)
		var predictions [2][]float64
		for i := range predictions {
			p := newProblem(d)
			s := startPath(t, p, 0.8, fitTolerance)
			if s.quadratic = (&byHessian{problem: p}); i == 1 {
				s.quadratic = newByRows(p)
			}
			for _, lambda := range []float64{0.1, 0.09, 0.08, 0.02, 0.005} {
				theta, converged, err := s.descend(t.Context(), lambda)
				if err != nil || !converged {
					t.Fatalf("%d classes, lambda %v: converged %v, error %v", classes, lambda, converged, err)
				}
				predictions[i] = append(predictions[i], learntest.Predict(t, p.model(theta), d.X)...)
			}
		}
		learntest.Near(t, "prediction", predictions[1], predictions[0], 1e-5)
	}
}

func TestOriginAndUnitsDoNotMatter(t *testing.T) {
	d := learntest.Load(t, "sonar", "Class")
	moved := d.Take(stats.Sequence(d.X.Rows))
	moved.X.Features[10].Values = affine.Standardised(d.X.Features[10].Values, -1e7, 1e-3)
	want := learntest.Predict(t, learntest.Fit(t, Learners(), "glmnet", d, params(0.5, 0.02)), d.X)
	got := learntest.Predict(t, learntest.Fit(t, Learners(), "glmnet", moved, params(0.5, 0.02)), moved.X)
	learntest.Near(t, "probability", got, want, 1e-6)
}

func startPath(t *testing.T, p *problem, alpha, tolerance float64) *path {
	t.Helper()
	s, err := newPath(t.Context(), p, alpha, tolerance)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func benchmarkPath(b *testing.B, d *learn.Data, length int) {
	var candidates []learn.Params
	for _, lambda := range grid(d, length)["lambda"] {
		candidates = append(candidates, params(0.5, 0).With("lambda", lambda))
	}
	test := d.X.Take(stats.Sequence(d.X.Rows / 4))
	for b.Loop() {
		if _, notices, err := Learners()[0].Sweep(b.Context(), d, candidates, test, 1); err != nil || notices != nil {
			b.Fatal(notices, err)
		}
	}
}

func BenchmarkShapes(b *testing.B) {
	for name, plan := range map[string]learntest.Plan{
		"tall":       {Rows: 40_000, Numbers: 100, Classes: 2},
		"wide":       {Rows: 500, Numbers: 5000, Classes: 2},
		"correlated": {Rows: 400, Numbers: 2000, Correlation: 0.95},
		"categories": {Rows: 3000, Numbers: 4, Levels: []int{100, 100, 50, 20}, Classes: 10},
		"classes":    {Rows: 5000, Numbers: 16, Classes: 26},
	} {
		b.Run(name, func(b *testing.B) { benchmarkPath(b, learntest.Dummies(learntest.Simulate(plan)), 50) })
	}
}

func BenchmarkChurn(b *testing.B) {
	benchmarkPath(b, learntest.Dummies(learntest.Load(b, "churn", "churn")), 3)
}
