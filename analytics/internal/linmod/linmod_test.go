package linmod

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/internal/stats"
)

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func regress(t testing.TB, columns [][]float64, o Outcome) *Fit {
	t.Helper()
	fit, err := Regress(t.Context(), columns, true, o)
	if err != nil {
		t.Fatal(err)
	}
	return fit
}

// mixed makes normal columns with the dummies of two categories among them.
func mixed(rows, numbers, levels int) [][]float64 {
	rng, columns := task.Rand(1), Vectors(numbers+2*levels, rows)
	for i := range rows {
		for _, column := range columns[levels : levels+numbers] {
			column[i] = rng.NormFloat64()
		}
		if level := rng.IntN(levels + 1); level < levels {
			columns[level][i] = 1
		}
		if level := rng.IntN(levels + 1); level < levels {
			columns[levels+numbers+level][i] = 1
		}
	}
	return columns
}

// The truth is the definition, summed directly.
func TestProductsOfSparseAndDenseColumns(t *testing.T) {
	const rows = 9001
	columns := mixed(rows, 7, 20)
	m, w := NewMatrix(rows, columns), columns[20]
	if len(m.dense) != 7 {
		t.Fatalf("%d columns are dense, want 7", len(m.dense))
	}
	gram, err := m.Gram(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	want, fitted, products := NewSquare(len(columns)), make([]float64, rows), make([]float64, len(columns))
	for j, a := range columns {
		for i, v := range a {
			fitted[i] += v * w[j]
			products[j] += v * w[i]
			for k, b := range columns {
				want.Row(j)[k] += w[i] * v * b[i]
			}
		}
	}
	near(t, "X'WX", gram.Values, want.Values, 1e-9)
	got := make([]float64, rows)
	m.Mul(got, w)
	near(t, "Xβ", got, fitted, 1e-12)
	m.MulTransposed(got[:len(columns)], w)
	near(t, "X'v", got[:len(columns)], products, 1e-10)
}

// Wampler's (1970) first problem, raised to degree 9, which defeats plain normal equations. Every
// coefficient is exactly 1.
func TestIllConditionedPolynomial(t *testing.T) {
	const rows, degree = 21, 9
	columns, y := Vectors(degree, rows), WithOnes(rows, nil)[0]
	for i := range rows {
		for j := range columns {
			columns[j][i] = math.Pow(float64(i), float64(j+1))
			y[i] += columns[j][i]
		}
	}
	near(t, "degree 9", regress(t, columns, Outcome{Y: y}).Beta, WithOnes(degree+1, nil)[0], 1e-3)
	for j := 5; j < degree; j++ {
		floats.Sub(y, columns[j])
	}
	near(t, "degree 5", regress(t, columns[:5], Outcome{Y: y}).Beta, WithOnes(6, nil)[0], 1e-9)
}

func TestDropsOnlyWhatEarlierColumnsExplain(t *testing.T) {
	const rows = 200
	normal, columns, y := mixed(rows, 5, 0), Vectors(8, rows), make([]float64, rows)
	for i := range rows {
		a, b, c, d, e := normal[0][i], normal[1][i], normal[2][i], normal[3][i], normal[4][i]
		for j, v := range []float64{a, 0.1, 1e200 * b, 0.3*a - 0.7*b + 5, 0, a + 1e-5*c, 1.7e9 + 60*d, 1e-200 * e} {
			columns[j][i] = v
		}
		y[i] = a + 2*b + 3*c + 4*d + 5*e
	}
	fit := regress(t, columns, Outcome{Y: y})
	for j := range fit.Beta {
		if want := j == 2 || j == 4 || j == 5; fit.Aliased(j) != want {
			t.Errorf("coefficient %d aliased: %v", j, !want)
		}
	}
	got := []float64{fit.Beta[3] * 1e200, fit.Beta[6] * 1e-5, fit.Beta[7] * 60, fit.Beta[8] * 1e-200}
	near(t, "slopes", got, []float64{2, 3, 4, 5}, 1e-6)

	if wide := regress(t, mixed(6, 30, 0), Outcome{Y: y[:6]}); wide.Rank != 6 || wide.Deviance > 1e-18 {
		t.Errorf("30 columns on 6 rows: rank %d, deviance %g", wide.Rank, wide.Deviance)
	}
}

// R's lm drops a total that was rounded to eight digits.
func TestDropsARoundedTotal(t *testing.T) {
	columns := append(mixed(200, 2, 0), make([]float64, 200))
	for i := range columns[2] {
		columns[2][i] = math.Round(1e6*(50+columns[0][i]+columns[1][i])) / 1e6
	}
	if fit := regress(t, columns, Outcome{Y: columns[0]}); fit.Rank != 3 || !fit.Aliased(3) {
		t.Errorf("the rank is %d", fit.Rank)
	}
}

// The truth is R 4.2's glm(y ~ x, poisson, offset = log(1:9)).
func TestPoissonWithOffset(t *testing.T) {
	offset := make([]float64, 9)
	for i := range offset {
		offset[i] = math.Log(float64(i + 1))
	}
	x, y := []float64{1, 1, 1, 2, 2, 2, 3, 3, 3}, []float64{26, 30, 54, 18, 21, 29, 36, 21, 24}
	fit := regress(t, [][]float64{x}, Outcome{Family: Poisson, Y: y, Offset: offset})
	near(t, "estimates", fit.Beta, []float64{3.634914519, -0.8759532253}, 1e-8)
	near(t, "errors", stdErrors(t, fit), []float64{0.1629219082, 0.07976943969}, 1e-8)
}

// Two groups' log-odds ratio, and Woolf's error for it, have closed forms.
func TestBinomialSharesWithTrials(t *testing.T) {
	fit := regress(t, [][]float64{{0, 1}}, Outcome{Family: Binomial, Y: []float64{0.2, 0.75}, Weights: []float64{50, 40}})
	got := []float64{fit.Beta[1], stdErrors(t, fit)[1], fit.Deviance}
	near(t, "ratio, error and deviance", got, []float64{math.Log(12), math.Sqrt(1.0/10 + 1.0/40 + 1.0/30 + 1.0/10), 0}, 1e-6)
}

func TestSeparation(t *testing.T) {
	x, group := []float64{1, 2, 3, 4, 5, 6, 7, 8}, []float64{0, 0, 0, 0, 0, 0, 1, 1}
	for name, c := range map[string]struct {
		family  Family
		columns [][]float64
		y       []float64
		want    []int
	}{
		"none":               {Binomial, [][]float64{x}, []float64{0, 0, 0, 1, 0, 1, 1, 1}, nil},
		"complete":           {Binomial, [][]float64{x}, []float64{0, 0, 0, 0, 1, 1, 1, 1}, []int{1, 0}},
		"in one group":       {Binomial, [][]float64{x, group}, []float64{0, 1, 0, 1, 1, 0, 1, 1}, []int{2}},
		"a group of zeros":   {Poisson, [][]float64{x, group}, []float64{3, 1, 0, 4, 2, 5, 0, 0}, []int{2}},
		"only a far-off row": {Binomial, [][]float64{{1, 2, 3, 4, 5, 6, 7, 900}}, []float64{0, 0, 1, 0, 1, 0, 1, 1}, nil},
	} {
		if got := regress(t, c.columns, Outcome{Family: c.family, Y: c.y}).Diverging; !slices.Equal(got, c.want) {
			t.Errorf("%s: diverging %v, want %v", name, got, c.want)
		}
	}
}

func TestGramIsTheSameAtAnyThreadCount(t *testing.T) {
	m := NewMatrix(40_000, mixed(40_000, 5, 0))
	one, _ := m.Gram(task.WithBudget(t.Context(), task.NewBudget(1)), nil)
	four, _ := m.Gram(task.WithBudget(t.Context(), task.NewBudget(4)), nil)
	if one.Size != 5 || !slices.Equal(one.Values, four.Values) {
		t.Errorf("got %v and %v", one, four)
	}
}

func BenchmarkLogisticMillionRows(b *testing.B) {
	const rows = 1_000_000
	columns, y, rng := mixed(rows, 10, 15), make([]float64, rows), task.Rand(2)
	for i := range y {
		y[i] = math.Floor(rng.Float64() + stats.Logistic(columns[15][i]))
	}
	for b.Loop() {
		regress(b, columns, Outcome{Family: Binomial, Y: y})
	}
}

func stdErrors(t *testing.T, fit *Fit) []float64 {
	t.Helper()
	out, err := fit.StandardErrors(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// The matrix min(i, j), counting from 1, has 2 on its inverse's diagonal, but for a last 1, and −1
// beside that. It is larger than a band or a run.
func TestInverseOfAKnownMatrix(t *testing.T) {
	const size = 75
	a, want := NewSquare(size), NewSquare(size)
	for i := range size {
		for j := range i + 1 {
			a.Row(i)[j] = float64(j + 1)
		}
		if want.Row(i)[i] = 1; i < size-1 {
			want.Row(i)[i], want.Row(i)[i+1], want.Row(i + 1)[i] = 2, -1, -1
		}
	}
	factor, err := Factorise(t.Context(), a, Singular)
	if err != nil {
		t.Fatal(err)
	}
	inverse, err := factor.Inverse(t.Context())
	if err != nil || !slices.Equal(inverse.Values, want.Values) {
		t.Errorf("the inverse is wrong, with error %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	seen := 0
	if err := factor.eachInverseRow(ctx, func(int, []float64) { seen++; cancel() }); err == nil || seen > band {
		t.Errorf("once cancelled it gave %d rows and error %v", seen, err)
	}
}

// The matrix is large enough to be shared out, and its whole numbers make every sum exact.
func TestProductsOnSeveralThreads(t *testing.T) {
	const rows, width = 30_001, 40
	columns, beta, v := Vectors(width, rows), make([]float64, width), make([]float64, rows)
	product, dots := make([]float64, rows), make([]float64, width)
	for j, column := range columns {
		beta[j] = float64(j - 7)
		for i := 0; i < rows; i += 1 + j { // the later columns are sparse
			column[i], v[i] = float64(i%5+j), float64(i%3)
			product[i] += beta[j] * column[i]
			dots[j] += column[i] * v[i]
		}
	}
	ctx, m := task.WithBudget(t.Context(), task.NewBudget(3)), NewMatrix(rows, columns)
	products, got := Vectors(2, rows), vec.NewMatrix(2, width)
	if err := m.MulEach(ctx, products, [][]float64{beta, beta}); err != nil || !slices.Equal(products[1], product) {
		t.Errorf("Xβ is wrong, with error %v", err)
	}
	if err := m.Dots(ctx, got, [][]float64{v, v}, stats.Sequence(width)); err != nil || !slices.Equal(got.Row(1), dots) {
		t.Errorf("X'v is %v, with error %v", got.Row(1), err)
	}
}
