package bayes

import (
	"context"
	"math"
)

// Covariance is Σ, set from unbounded coordinates: the logarithms of its standard deviations, then
// row by row the inverse tanh of its canonical partial correlations (Lewandowski, Kurowicka and
// Joe 2009). Without pooling there are no coordinates, and the precision is zero.
type Covariance struct {
	root      Factor
	Precision []float64
	// LogRoot is ½·log|Σ|, and LogJacobian that of Σ in the coordinates.
	LogRoot, LogJacobian float64
	sumSD, sumLogSD      float64
}

// NewCovariance makes room for a matrix of the given size.
func NewCovariance(size int) *Covariance {
	return &Covariance{root: NewFactor(size), Precision: make([]float64, size*size)}
}

// Set leaves the precision unfinished if ctx ends.
func (v *Covariance) Set(ctx context.Context, coordinates []float64) {
	if len(coordinates) == 0 {
		return
	}
	size := v.root.Size
	*v = Covariance{root: v.root, Precision: v.Precision}
	partials := coordinates[size:]
	for i, logSD := range coordinates[:size] {
		left := math.Exp(logSD)
		v.sumSD, v.sumLogSD = v.sumSD+left, v.sumLogSD+logSD
		v.LogRoot, v.LogJacobian = v.LogRoot+logSD, v.LogJacobian+float64(size+1)*logSD
		for j, angle := range partials[:i] {
			cosh := math.Cosh(angle)
			v.root.Values[i*size+j] = left * math.Tanh(angle)
			left /= cosh
			logCosh := math.Log(cosh)
			v.LogRoot, v.LogJacobian = v.LogRoot-logCosh, v.LogJacobian-float64(size-j)*logCosh
		}
		v.root.Values[i*size+i], partials = left, partials[i:]
	}
	v.root.Inverse(ctx, v.Precision)
}

// Matrix writes Σ.
func (v *Covariance) Matrix(dst []float64) {
	size, root := v.root.Size, v.root.Values
	for i := range size {
		for j := range i + 1 {
			dst[i*size+j] = Dot(root[j*size:][:j+1], root[i*size:])
			dst[j*size+i] = dst[i*size+j]
		}
	}
}

// CovarianceCoordinates writes the coordinates of the matrix in f, which it overwrites. It reports whether
// that was positive definite.
func CovarianceCoordinates(ctx context.Context, dst []float64, f Factor) bool {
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

// WeakLogPrior is the density of Σ when its correlations are uniform and its standard deviations are
// exponential with the given mean.
func (v *Covariance) WeakLogPrior(scale float64) float64 {
	return -v.sumSD/scale - float64(v.root.Size)*v.sumLogSD
}

// TuneWidth moves a slice window towards nine times the mean jump. A jump in a narrow window is a
// third of its width, so windows grow until they span the posterior, or until under a third of
// proposals pass.
func TuneWidth(width *float64, jump float64) {
	const rate, widest = 0.04, 8
	*width = min(widest, max(1e-4, *width+rate*(9*math.Abs(jump)-*width)))
}
