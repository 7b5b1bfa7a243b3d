// Package twosample compares treated rows with controls, in a sample that is given as the number of
// times it uses each row.
package twosample

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Groups lists the rows on each side of a comparison.
type Groups struct{ Treated, Controls []int32 }

// Moments describes one group's values, each counted once for each use.
type Moments struct {
	N, Mean, Variance float64
	// Effective is the number of independent rows that would give as steady a mean (Kish 1965).
	Effective float64
}

// Describe gives the moments of both groups. It passes over missing values.
func (g Groups) Describe(values []float64, uses []int32) (treated, control Moments) {
	return describe(values, g.Treated, uses), describe(values, g.Controls, uses)
}

// describe sums about the first value, which keeps digits, and gives a constant no variance at all.
func describe(values []float64, rows, uses []int32) Moments {
	for len(rows) > 0 && (uses[rows[0]] == 0 || math.IsNaN(values[rows[0]])) {
		rows = rows[1:]
	}
	if len(rows) == 0 {
		return Moments{Mean: math.NaN(), Variance: math.NaN()}
	}
	origin := values[rows[0]]
	var n, squaredUses, sum, squares float64
	for _, row := range rows {
		if x := values[row] - origin; !math.IsNaN(x) {
			w := float64(uses[row])
			n, squaredUses, sum, squares = n+w, squaredUses+w*w, sum+w*x, squares+w*x*x
		}
	}
	return Moments{N: n, Mean: origin + sum/n, Variance: max(0, squares-sum*sum/n) / (n - 1), Effective: n * n / squaredUses}
}

// WelchP is the two-sided p-value of Welch's (1947) t-test. It is NaN for equal constants.
func WelchP(a, b Moments) float64 {
	se, df := welch(a.Variance/a.N, a.N, b.Variance/b.N, b.N)
	distance := math.Abs(a.Mean - b.Mean)
	switch {
	case se == 0 && distance > 0:
		return 0
	case !(se > 0 && df > 0):
		return math.NaN()
	}
	return 2 * student(df).CDF(-distance/se)
}

// welch takes the variances of two means, and the sizes behind them.
func welch(va, na, vb, nb float64) (se, df float64) {
	share := va / (va + vb)
	return math.Sqrt(va + vb), 1 / (share*share/(na-1) + (1-share)*(1-share)/(nb-1))
}

func student(df float64) distuv.StudentsT { return distuv.StudentsT{Sigma: 1, Nu: df} }

// Independent counts the group at its effective size, for a test in which a reused row is no new evidence.
func (m Moments) Independent() Moments {
	m.N = m.Effective
	return m
}
