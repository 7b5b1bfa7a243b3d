package learntest

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Fit fits the named one of a family's learners, with defaults for what p leaves out.
func Fit(t testing.TB, family []*learn.Learner, method string, d *learn.Data, p learn.Params) learn.Model {
	t.Helper()
	at := slices.IndexFunc(family, func(l *learn.Learner) bool { return l.Method == method })
	if at < 0 {
		t.Fatalf("there is no method %q", method)
	}
	if err := family[at].Check(p); err != nil {
		t.Fatal(err)
	}
	m, err := family[at].Fit(t.Context(), d, family[at].Complete(d, p), 1)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Predict answers the given rows, or all of them, and gives the values row by row.
func Predict(t testing.TB, m learn.Model, x *learn.Frame, rows ...int) []float64 {
	t.Helper()
	if rows != nil {
		x = x.Take(rows)
	}
	p, err := m.Predict(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	return p.Values
}

// Near fails unless each value is within tolerance of what is wanted, relative to that where it
// exceeds 1. A wanted NaN asks for NaN.
func Near(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: got %d values, want %d", what, len(got), len(want))
	}
	for i, w := range want {
		if !scalar.Same(got[i], w) && !scalar.EqualWithinAbs(got[i], w, tolerance*max(1, math.Abs(w))) {
			t.Errorf("%s[%d] = %.12g, want %.12g", what, i, got[i], w)
			return
		}
	}
}

// Estimates gives a linear model's coefficients and their standard errors.
func Estimates(m learn.Model) (estimates, stdErrors []float64) {
	for _, c := range m.(learn.Linear).Coefficients() {
		estimates, stdErrors = append(estimates, float64(c.Estimate)), append(stdErrors, float64(c.StdError))
	}
	return estimates, stdErrors
}

// Noticed lists a model's notices as "code" or "code:feature".
func Noticed(m learn.Model) []string {
	var out []string
	for _, n := range m.(learn.Noticer).Notices() {
		if n.Feature != "" {
			n.Code += ":" + n.Feature
		}
		out = append(out, n.Code)
	}
	return out
}
