package glm

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/task"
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

// Wampler's (1970) first problem, raised to degree 9, which defeats plain normal equations. Every
// coefficient is exactly 1.
func TestIllConditionedPolynomial(t *testing.T) {
	const rows, degree = 21, 9
	columns, y := Vectors(degree, rows), linalg.WithOnes(rows, nil)[0]
	for i := range rows {
		for j := range columns {
			columns[j][i] = math.Pow(float64(i), float64(j+1))
			y[i] += columns[j][i]
		}
	}
	near(t, "degree 9", regress(t, columns, Outcome{Y: y}).Beta, linalg.WithOnes(degree+1, nil)[0], 1e-3)
	for j := 5; j < degree; j++ {
		floats.Sub(y, columns[j])
	}
	near(t, "degree 5", regress(t, columns[:5], Outcome{Y: y}).Beta, linalg.WithOnes(6, nil)[0], 1e-9)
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

// mixed makes normal columns between the dummies of two categories.
func mixed(rows, numbers, levels int) [][]float64 {
	rng, columns := task.Rand(1), Vectors(numbers+2*levels, rows)
	for i := range rows {
		for _, column := range columns[levels : levels+numbers] {
			column[i] = rng.NormFloat64()
		}
		for _, first := range []int{0, levels + numbers} {
			if level := rng.IntN(levels + 1); level < levels {
				columns[first+level][i] = 1
			}
		}
	}
	return columns
}
