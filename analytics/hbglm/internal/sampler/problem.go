// Package sampler draws from the posterior of a two-level generalised linear model.
//
// Write γ for the population's coefficients (θ, α). Each row's log-likelihood is approximated by
// a quadratic in its linear predictor, which is exact for a Gaussian outcome. Under those
// quadratics the groups' coefficients β can be integrated out, so Σ and γ move as if β were not
// there, and β follows with its whitened residual held fixed: a partially non-centred
// parametrisation (Papaspiliopoulos, Roberts and Sköld 2007). A Metropolis test on what the
// quadratics leave out makes every move exact. A centred move of Σ is interwoven (Yu and Meng
// 2011). So chains mix whether groups are small or large, alike or far apart.
package sampler

import (
	"github.com/foldwise/foldwise/analytics/internal/bayes"
)

// Shape is the dimensions of a model.
type Shape struct {
	Groups, Varying, Fixed int
	Upper                  int // 0 without pooling
	Noises                 int // variances of a Gaussian outcome, 1 or one a group; or 1 for a negative binomial's dispersion
}

// Population is the length of γ: θ row by row, then α.
func (s Shape) Population() int { return s.Upper*s.Varying + s.Fixed }

func (s Shape) covariances() int { return min(s.Upper, 1) * s.Varying * s.Varying }

// Parameters is the length of a draw.
func (s Shape) Parameters() int {
	return s.Population() + s.covariances() + s.Noises + s.Groups*s.Varying
}

// Parts is anything that has a value for each parameter. Matrices go row by row.
type Parts[T any] struct{ Theta, Alpha, Sigma, Tau, Beta []T }

// Split views a draw, or anything in the same order, by its parts.
func Split[T any](s Shape, draw []T) Parts[T] {
	take := func(n int) []T {
		part := draw[:n:n]
		draw = draw[n:]
		return part
	}
	return Parts[T]{take(s.Upper * s.Varying), take(s.Fixed), take(s.covariances()), take(s.Noises), take(s.Groups * s.Varying)}
}

// Problem is data and a prior. Rows are in order of group, and every group has one.
type Problem struct {
	Shape
	Family Family
	Starts []int       // group j has the rows from Starts[j] up to Starts[j+1]
	X, F   [][]float64 // the varying and the fixed columns
	Z      [][]float64 // each group's upper-level row
	// Y is the outcome, or the successes in Trials, which is 1 for other families.
	Y, Trials, Offset, Weights []float64
	Prior                      Prior
	// Regions bounds each group's β, or is nil. FixedRegion bounds γ.
	Regions     []bayes.Region
	FixedRegion bayes.Region
}

// Prior is the conjugate prior or the weak one.
type Prior struct {
	// Conjugate is Σ ~ inverse-Wishart(K + 3, (K + 3)·I), each row of θ ~ N(0, 100·Σ), α flat, and
	// each τ ~ 3·Variances[j]/χ²₃.
	Conjugate bool
	Variances []float64

	// Otherwise log p(γ) = Linear·γ − γ'·Precision·γ/2, the correlations of Σ are uniform, and its
	// standard deviations are exponential with mean Scale. So is a common noise's. Groups' own
	// are τ_j ~ ν·s²/χ²_ν, with s exponential likewise and ν ~ Gamma(2, rate 0.1).
	Precision, Linear []float64
	// Scale is the outcome's standard deviation on the link's scale. It also sets starting values.
	Scale float64
}

// The conjugate prior's constants.
const (
	extraDF    = 3
	thetaWidth = 100
)

func (p *Problem) region(group int) bayes.Region {
	if p.Regions == nil {
		return nil
	}
	return p.Regions[group]
}

// Bytes estimates the memory of a model on this many rows, and of so many chains at once.
func (s Shape) Bytes(rows, chains int) int64 {
	groups, varying, fixed, population := int64(s.Groups), int64(s.Varying), int64(s.Fixed), int64(s.Population())
	grams := groups*(varying+1)*(varying+fixed) + int64(s.fixedBlocks(rows))*fixed*fixed
	chain := groups*varying*(4*varying+fixed+6) + population*population + 3*fixed*fixed + 8*int64(rows)
	if s.Noises == 0 {
		chain += 2 * grams // each chain refits its own
	}
	return 8 * (grams + groups*(varying+fixed) + population*population + int64(chains)*chain)
}
