package sampler

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
)

// covariance is Σ, set from unbounded coordinates: the logarithms of its standard deviations, then
// row by row the inverse tanh of its canonical partial correlations (Lewandowski, Kurowicka and
// Joe 2009). Without pooling there are no coordinates, and the precision is zero.
type covariance struct {
	root      bayes.Factor
	precision []float64
	// logRoot is ½·log|Σ|, and logJacobian that of Σ in the coordinates.
	logRoot, logJacobian float64
	sumSD, sumLogSD      float64
}

func newCovariance(size int) *covariance {
	return &covariance{root: bayes.NewFactor(size), precision: make([]float64, size*size)}
}

// set leaves the precision unfinished if ctx ends.
func (v *covariance) set(ctx context.Context, coordinates []float64) {
	if len(coordinates) == 0 {
		return
	}
	size := v.root.Size
	*v = covariance{root: v.root, precision: v.precision}
	partials := coordinates[size:]
	for i, logSD := range coordinates[:size] {
		left := math.Exp(logSD)
		v.sumSD, v.sumLogSD = v.sumSD+left, v.sumLogSD+logSD
		v.logRoot, v.logJacobian = v.logRoot+logSD, v.logJacobian+float64(size+1)*logSD
		for j, angle := range partials[:i] {
			cosh := math.Cosh(angle)
			v.root.Values[i*size+j] = left * math.Tanh(angle)
			left /= cosh
			logCosh := math.Log(cosh)
			v.logRoot, v.logJacobian = v.logRoot-logCosh, v.logJacobian-float64(size-j)*logCosh
		}
		v.root.Values[i*size+i], partials = left, partials[i:]
	}
	v.root.Inverse(ctx, v.precision)
}

// matrix writes Σ.
func (v *covariance) matrix(dst []float64) {
	size, root := v.root.Size, v.root.Values
	for i := range size {
		for j := range i + 1 {
			dst[i*size+j] = bayes.Dot(root[j*size:][:j+1], root[i*size:])
			dst[j*size+i] = dst[i*size+j]
		}
	}
}

// coordinatesOf writes the coordinates of the matrix in f, which it overwrites. It reports whether
// that was positive definite.
func coordinatesOf(ctx context.Context, dst []float64, f bayes.Factor) bool {
	if !f.Factorise(ctx) {
		return false
	}
	partials := dst[f.Size:]
	for i := range f.Size {
		row := f.Values[i*f.Size:][:i+1]
		rest := row[i]
		for j := i - 1; j >= 0; j-- {
			partials[j], rest = math.Asinh(row[j]/rest), math.Hypot(rest, row[j])
		}
		dst[i], partials = math.Log(rest), partials[i:]
	}
	return true
}

// logPrior is the density of the chain's Σ, with that of θ given it.
func (c *Chain) logPrior() float64 {
	v, size := c.covariance, c.Varying
	if !c.Prior.Conjugate {
		return -v.sumSD/c.Prior.Scale - float64(size)*v.sumLogSD
	}
	trace := 0.0
	for k := range size {
		row := v.precision[k*size:][:size]
		trace += float64(size+extraDF) * row[k]
		for q := range c.Upper {
			theta := c.state.Gamma[q*size:]
			trace += theta[k] * bayes.Dot(row, theta) / thetaWidth
		}
	}
	return -float64(2*size+extraDF+c.Upper+1)*v.logRoot - trace/2
}
