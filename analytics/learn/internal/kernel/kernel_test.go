package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/task"
)

func numbers(values map[string]float64) learn.Params {
	p := learn.Params{}
	for name, v := range values {
		p[name] = learn.Number(v)
	}
	return p
}

// The machines' values are from e1071 1.7.13, svm(x, y, tolerance = 1e-6, …), and the process's from
// kernlab 0.9.32, gausspr(x, y, kpar = list(sigma = 0.1)).
func TestRegressionMatchesR(t *testing.T) {
	d := learntest.Load(t, "concrete", "compressive_strength")
	for _, c := range []struct {
		method    string
		params    map[string]float64
		want      []float64
		tolerance float64
	}{
		{"svmRadial", map[string]float64{"sigma": 0.1, "C": 4}, []float64{67.2763793, 20.4248505, 56.2841138, 22.4697808, 12.0394445}, 2e-3},
		{"svmLinear", map[string]float64{"C": 1}, []float64{54.174682, 24.7642691, 47.9232045, 21.9033789, 14.2715675}, 2e-3},
		{"svmPoly", map[string]float64{"degree": 2, "scale": 0.1, "C": 1}, []float64{57.4033005, 23.056644, 47.4946687, 23.168574, 12.4008279}, 2e-3},
		{"svmSigmoid", map[string]float64{"scale": 0.01, "C": 1}, []float64{53.0414518, 25.7881676, 46.03308, 25.5154773, 17.9665166}, 4e-3},
		{"gaussprRadial", map[string]float64{"sigma": 0.1}, []float64{61.9592841, 23.320995, 52.8902194, 22.128142, 14.0310786}, 1e-7},
	} {
		m := learntest.Fit(t, Learners(), c.method, d, numbers(c.params))
		learntest.Near(t, c.method, learntest.Predict(t, m, d.X, 0, 200, 400, 600, 800), c.want, c.tolerance)
		if got := learntest.Noticed(m); len(got) > 0 {
			t.Errorf("%s: notices %v", c.method, got)
		}
	}
}

func standardised(t *testing.T, d *learn.Data) problem {
	t.Helper()
	_, p, err := standardise(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	if d.Classes == 2 {
		for i, y := range d.Y {
			p.y[i] = 2*y - 1
		}
	}
	return p
}

func sonarProblem(t *testing.T) problem { return standardised(t, learntest.Load(t, "sonar", "Class")) }

// decide works out afresh, at every row of x, the decision function that was fitted to p.
func decide(t *testing.T, f function, p problem, solved solution) []float64 {
	t.Helper()
	values := make([]float64, p.x.From.Rows)
	err := f.eachRow(t.Context(), p.x.From, vec.Uncoded(vec.Pack(p.x.From, stats.Gather(p.x.Rows, solved.rows))), func(i int, kernel []float64) {
		values[i] = solved.bias + vec.Dot(kernel, solved.weights)
	})
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func separated(t *testing.T, s svm, p problem) []float64 {
	t.Helper()
	_, solved, err := s.separate(t.Context(), p, &room{})
	if err != nil {
		t.Fatal(err)
	}
	return decide(t, s.kernel, p, solved)
}

func TestDecisionValuesMatchLibsvm(t *testing.T) {
	p, s := sonarProblem(t), svm{kernel: function{Kind: radial, Scale: 0.015}, cost: 2}
	got := stats.Gather(separated(t, s, p), []int{0, 50, 100, 150, 200})
	// e1071 1.7.13: svm(x, y, gamma = 0.015, cost = 2, tolerance = 1e-6).
	learntest.Near(t, "decision values", got, []float64{1, 1, -1, -0.339990888, -1.72221024}, 2e-3)
}

// At the posterior mode, a = t − logistic(Ka) (Rasmussen and Williams 2006).
func TestProcessFindsTheMode(t *testing.T) {
	d := learntest.Load(t, "sonar", "Class")
	m := learntest.Fit(t, Learners(), "gaussprRadial", d, numbers(map[string]float64{"sigma": 0.02}))
	probabilities, want := learntest.Predict(t, m, d.X), []float64(nil)
	for _, class := range []float64{0, 1} { // the machine holds the first class's rows first
		for i, y := range d.Y {
			if y == class {
				want = append(want, 1-y-probabilities[2*i])
			}
		}
	}
	learntest.Near(t, "weights", m.(*model).machines[0].Weights, want, 1e-6)
}

func TestCouplingRecoversConsistentProbabilities(t *testing.T) {
	for _, want := range [][]float64{{0.5, 0.3, 0.2}, {0.001, 0.9, 0.049, 0.05}} {
		var pairwise []float64
		for i, a := range want {
			for _, b := range want[i+1:] {
				pairwise = append(pairwise, a/(a+b))
			}
		}
		learntest.Near(t, "probabilities", couple(pairwise, len(want)), want, 1e-7)
	}
}

func TestPlattRecoversAKnownCurve(t *testing.T) {
	const n = 20000
	rng, values, y := task.Rand(1), make([]float64, n), slices.Repeat([]float64{-1}, n)
	for i := range values {
		if values[i] = rng.NormFloat64(); rng.Float64() < stats.Logistic(2*values[i]-1) {
			y[i] = 1
		}
	}
	l := platt(values, y, slices.Repeat([]float64{1}, n))
	learntest.Near(t, "slope and intercept", []float64{l.Slope, l.Intercept}, []float64{2, -1}, 0.05)
}

func TestAWeightOfTwoIsARowTwice(t *testing.T) {
	p, s := sonarProblem(t), svm{kernel: function{Kind: radial, Scale: 0.01}, cost: 0.3}
	repeated := p.take(append(stats.Sequence(len(p.y)), stats.Sequence(60)...))
	for i := range 60 {
		p.weights[i] = 2
	}
	learntest.Near(t, "decision values", separated(t, s, p), separated(t, s, repeated), 3e-3)
}

// A fold starts from the machine that saw every row, and must keep no trace of those it holds out.
func TestAFoldIsTheFitToItsOtherRows(t *testing.T) {
	large := standardised(t, learntest.Simulate(learntest.Plan{Rows: 1500, Numbers: 8, Classes: 2}))
	for _, p := range []problem{sonarProblem(t), large} {
		for _, f := range []function{{Kind: radial, Scale: 0.05}, {Kind: linear}} {
			s, held := svm{kernel: f, cost: 0.5}, func(row int) bool { return row%4 == 1 }
			whole, _, err := s.separate(t.Context(), p, &room{})
			if err != nil {
				t.Fatal(err)
			}
			rest, err := whole.without(t.Context(), held, &room{})
			if err != nil {
				t.Fatal(err)
			}
			solved, err := rest.solve(t.Context(), tolerance, &room{})
			if err != nil {
				t.Fatal(err)
			}
			got := make([]float64, len(p.y))
			for i, y := range p.y {
				got[i] = y - rest.residual[i] + solved.bias
			}
			learntest.Near(t, "decision values", got, separated(t, s, p.take(slices.DeleteFunc(stats.Sequence(len(p.y)), held))), 1e-2)
		}
	}
}

func TestLargeProcessIsCostedAsTooLarge(t *testing.T) {
	if cost := processCost(learn.Shape{Rows: 200_000, Features: 10}, nil); cost.Bytes < 3e11 || cost.Instead != "svmRadial" {
		t.Errorf("cost: %+v", cost)
	}
}

// friedman simulates Friedman's (1991) first function, with 15 columns of noise.
func friedman(rows int) *learn.Data {
	rng, x, y := task.Rand(1), vec.NewMatrix(20, rows), make([]float64, rows)
	for i := range x.Data {
		x.Data[i] = rng.Float64()
	}
	c := x.RowViews()
	for i := range y {
		y[i] = 10*math.Sin(math.Pi*c[0][i]*c[1][i]) + 20*(c[2][i]-0.5)*(c[2][i]-0.5) + 10*c[3][i] + 5*c[4][i] + 2*rng.NormFloat64()
	}
	return &learn.Data{X: learntest.Frame(c...), Y: y}
}

func BenchmarkRadial(b *testing.B) {
	for name, c := range map[string]struct {
		data        *learn.Data
		sigma, cost float64
	}{"large": {friedman(16000), 0.05, 1}, "costly": {learntest.Load(b, "concrete", "compressive_strength"), 0.125, 100}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				learntest.Fit(b, Learners(), "svmRadial", c.data, numbers(map[string]float64{"sigma": c.sigma, "C": c.cost}))
			}
		})
	}
}

// The conditions of Karush, Kuhn and Tucker are checked from fresh decision values, on a problem
// too large for one working set.
func TestShrinkingReachesTheOptimum(t *testing.T) {
	d := friedman(3000)
	p := standardised(t, d)
	s := svm{kernel: function{Kind: radial, Scale: 0.05}, cost: 2, epsilon: 0.5}
	fitted, err := s.regress(t.Context(), p, 0)
	if err != nil {
		t.Fatal(err)
	}
	values, beta := decide(t, s.kernel, p, fitted.solution), make([]float64, len(p.y))
	for i, row := range fitted.rows {
		beta[row] = fitted.weights[i]
	}
	learntest.Near(t, "mean coefficient", []float64{stats.Mean(beta)}, []float64{0}, 1e-12)
	for i, b := range beta {
		residual := p.y[i] - values[i]
		excess := math.Abs(residual) - s.epsilon
		if b*residual < 0 || (b != 0 && excess < -tolerance) || (math.Abs(b) < s.cost && excess > tolerance) {
			t.Fatalf("row %d has coefficient %v and residual %v", i, b, residual)
		}
	}
}

func BenchmarkShapes(b *testing.B) {
	for name, plan := range map[string]learntest.Plan{
		"wide":       {Rows: 500, Numbers: 5000, Classes: 2},
		"correlated": {Rows: 3000, Numbers: 200, Correlation: 0.95},
		"categories": {Rows: 3000, Numbers: 4, Levels: []int{100, 100, 50, 20}, Classes: 2},
		"classes":    {Rows: 5000, Numbers: 16, Classes: 26},
	} {
		d := learntest.Dummies(learntest.Simulate(plan))
		for method, p := range map[string]map[string]float64{"svmLinear": {"C": 0.1}, "svmRadial": {"C": 1, "sigma": 1 / float64(len(d.X.Features))}} {
			b.Run(name+"/"+method, func(b *testing.B) {
				for b.Loop() {
					learntest.Fit(b, Learners(), method, d, numbers(p))
				}
			})
		}
	}
}
