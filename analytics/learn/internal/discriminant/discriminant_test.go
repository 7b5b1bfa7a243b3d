package discriminant

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
)

func answers(t *testing.T, method string, d *learn.Data, p learn.Params, rows ...int) []float64 {
	t.Helper()
	return learntest.Predict(t, learntest.Fit(t, Learners(), method, d, p), d.X, rows...)
}

func blend(lambda, gamma float64) learn.Params {
	return learn.Params{"lambda": learn.Number(lambda), "gamma": learn.Number(gamma)}
}

// Wanted values are from MASS 7.3-58's lda and qda, which rda equals at its corners.
func TestGaussianAgainstR(t *testing.T) {
	d := learntest.Load(t, "vehicle", "Class")
	linear := []float64{0.08512499626, 0.005237494755, 0.01140482312, 0.8982326859, 2.334736635e-05, 0.001319129598, 0.004621131912, 0.9940363911}
	quadratic := []float64{0, 0.0002018530094, 0.999798147, 0, 1, 0, 0, 0}
	repeated := d.With(d.X.Select(append(stats.Sequence(18), 3)))
	learntest.Near(t, "lda", answers(t, "lda", d, nil, 0, 1), linear, 1e-9)
	learntest.Near(t, "lda with a repeated column", answers(t, "lda", repeated, nil, 0, 1), linear, 1e-9)
	learntest.Near(t, "rda as lda", answers(t, "rda", d, blend(1, 0), 0, 1), linear, 1e-9)
	learntest.Near(t, "qda", answers(t, "qda", d, nil, 2, 4), quadratic, 1e-9)
	learntest.Near(t, "rda as qda", answers(t, "rda", d, blend(0, 0), 2, 4), quadratic, 1e-9)
}

// Wanted values are from MASS 7.3-58's lda on the first and last 15 rows, which have 60 columns.
func TestWideAgainstR(t *testing.T) {
	d := learntest.Load(t, "sonar", "Class")
	rows := stats.Sequence(d.X.Rows)
	m := learntest.Fit(t, Learners(), "lda", d.Take(slices.Concat(rows[:15], rows[193:])), nil)
	for row, want := range map[int]float64{50: 4.308566e-21, 100: 7.841855e-27, 150: 2.549324e-10} {
		learntest.Near(t, "the ratio of probabilities", []float64{learntest.Predict(t, m, d.X, row)[0] / want}, []float64{1}, 0.01)
	}
}

// Wanted values are from klaR 1.7-4's rda.
func TestRegularisedAgainstR(t *testing.T) {
	d := learntest.Load(t, "vehicle", "Class")
	learntest.Near(t, "both", answers(t, "rda", d, blend(0.5, 0.1), 0, 1),
		[]float64{0.005373911029, 0.007843148736, 0.01369660345, 0.9730863368, 0.003045178755, 0.007847226956, 0.01272591692, 0.9763816774}, 1e-9)
	learntest.Near(t, "pooled only", answers(t, "rda", d, blend(0.25, 0), 0, 1),
		[]float64{0.0004677991203, 1.453045078e-07, 7.333392305e-07, 0.9995313222, 1.867615512e-06, 9.903471101e-05, 0.0004943137243, 0.9994047839}, 1e-9)
}

// Wanted values are from pamr 1.57's pamr.predict.
func TestShrunkenCentroidsAgainstR(t *testing.T) {
	d := learntest.Load(t, "vehicle", "Class")
	learntest.Near(t, "probability", answers(t, "pam", d, learn.Params{"threshold": learn.Number(3)}, 0, 1),
		[]float64{0.283466151, 0.2408350061, 0.2716214091, 0.2040774338, 0.2206534606, 0.144036688, 0.1672644087, 0.4680454427}, 1e-9)
}

// square has two classes at the corners of rectangles. Within each, the columns are uncorrelated, and
// have variances 4/3 and 4/3 about (0, 0), or 16/3 and 4/3 about (4, 0).
func square() *learn.Data {
	x := learntest.Frame([]float64{-1, -1, 1, 1, 2, 2, 6, 6}, []float64{-1, 1, -1, 1, -1, 1, -1, 1})
	return &learn.Data{X: x, Y: []float64{0, 0, 0, 0, 1, 1, 1, 1}, Classes: 2}
}

func TestRegularisedByHand(t *testing.T) {
	// Half pooled, the first column's variances are 7/3 and 13/3. Half shrunk, the two columns' are
	// 25/12 and 19/12 in one class, and 43/12 and 25/12 in the other. The row is (1, 1).
	normal := func(x, variance float64) float64 { return math.Exp(-x*x/variance/2) / math.Sqrt(variance) }
	a, b := normal(1, 25.0/12)*normal(1, 19.0/12), normal(3, 43.0/12)*normal(1, 25.0/12)
	learntest.Near(t, "probability", answers(t, "rda", square(), blend(0.5, 0.5), 3), []float64{a / (a + b), b / (a + b)}, 1e-12)
}

func TestShrunkenCentroidsByHand(t *testing.T) {
	// The pooled deviations are √(10/3) and √(4/3), and m = √(1/4 − 1/8). Each centroid is 2 from the
	// centre in the first column, and moves m·scale towards it for a threshold of 1.
	scale := 1.5*math.Sqrt(10.0/3) + 0.5*math.Sqrt(4.0/3)
	reach := 2 - math.Sqrt(0.125)*scale
	d := square()
	m := learntest.Fit(t, Learners(), "pam", d, learn.Params{"threshold": learn.Number(1)})
	p := stats.Logistic(((1+reach)*(1+reach) - (1-reach)*(1-reach)) / (2 * scale * scale))
	learntest.Near(t, "probability", learntest.Predict(t, m, d.X, 3), []float64{p, 1 - p}, 1e-12)
	if got := m.(learn.Sparse).Uses(); !slices.Equal(got, []bool{true, false}) {
		t.Errorf("it uses %v", got)
	}
}

func TestSingularCovarianceIsSteadiedAndSaidSo(t *testing.T) {
	d := square()
	d.X.Features[1].Values = []float64{0, 0, 0, 0, 0, 1, 0, 1}
	if got := learntest.Noticed(learntest.Fit(t, Learners(), "qda", d, nil)); !slices.Equal(got, []string{"adjusted"}) {
		t.Errorf("notices %v", got)
	}
}

// Wanted values are from e1071 1.7-13's naiveBayes, and from R's dnorm summed over the rows with
// bw.nrd0's bandwidth.
func TestNaiveBayesAgainstR(t *testing.T) {
	d, normal := learntest.Load(t, "contraception", "use", "age", "livch", "urban"), learn.Params{"usekernel": learn.Bool(false)}
	learntest.Near(t, "normal", answers(t, "nb", d, normal, 0, 1), []float64{0.6070023726, 0.3929976274, 0.6240296221, 0.3759703779}, 1e-9)
	learntest.Near(t, "Laplace", answers(t, "nb", d, normal.With("fL", learn.Number(2)), 0, 1),
		[]float64{0.6080380112, 0.3919619888, 0.6231165271, 0.3768834729}, 1e-9)

	d = learntest.Load(t, "concrete", "age", "cement")
	for i, age := range d.Y {
		d.Y[i] = math.Min(1, math.Floor(age/29))
	}
	d.Classes = 2
	learntest.Near(t, "kernel", answers(t, "nb", d, learn.Params{"usekernel": learn.Bool(true)}, 0, 2), []float64{0.713271, 0.286729, 0.720145, 0.279855}, 2e-4)
}
