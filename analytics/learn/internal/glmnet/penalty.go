package glmnet

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// penalty is lasso·|θ| + ridge·θ²/2 on each coefficient but the intercepts.
type penalty struct {
	lasso, ridge float64
	width        int
}

func (p penalty) applies(j int) bool { return j%p.width != 0 }

func (p penalty) of(theta []float64) float64 {
	sum := 0.0
	for part := range slices.Chunk(theta, p.width) {
		sum += p.lasso*floats.Norm(part[1:], 1) + p.ridge*vec.Dot(part[1:], part[1:])/2
	}
	return sum
}

// move is the change that minimises the objective along coordinate j, where the loss has the
// given slope and curvature: a soft threshold.
func (p penalty) move(j int, theta, slope, curvature float64) float64 {
	target := curvature*theta - slope
	if p.applies(j) {
		target, curvature = affine.SoftThreshold(target, p.lasso), curvature+p.ridge
	}
	if curvature <= 0 {
		return 0
	}
	return target/curvature - theta
}

// crosses reports whether a guess would take a coefficient off zero or through it, where the lasso
// would most likely hold it.
func (p penalty) crosses(j int, from, to float64) bool {
	return p.lasso > 0 && from*to <= 0 && p.applies(j)
}
