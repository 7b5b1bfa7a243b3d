package hbglm

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
)

// units converts draws between the user's columns and the standardised ones that the weak prior is
// stated on. For the conjugate prior it changes nothing.
type units struct {
	sampler.Shape
	x, f, z bayes.Scaling
}

func (u units) convert(draw []float64, way func(bayes.Scaling, []float64, int)) {
	parts, size := sampler.Split(u.Shape, draw), u.Varying
	way(u.f, parts.Alpha, 1)
	for _, matrix := range [][]float64{parts.Theta, parts.Sigma, parts.Beta} {
		for row := range slices.Chunk(matrix, size) {
			way(u.x, row, 1)
		}
	}
	for k := 0; k < size && u.Upper > 0; k++ {
		way(u.z, parts.Theta[k:], size)
		way(u.x, parts.Sigma[k:], size)
	}
	for i := range parts.Sigma { // rounding must not leave it unsymmetric
		if row, column := i/size, i%size; row < column {
			parts.Sigma[i] = parts.Sigma[column*size+row]
		}
	}
}

// chain records in the user's units, and adds the standard deviations between groups.
type chain struct {
	*sampler.Chain
	units units
}

func (c chain) Record(draw []float64) {
	c.Chain.Record(draw)
	c.units.convert(draw, bayes.Scaling.Back)
	sigma := sampler.Split(c.units.Shape, draw).Sigma
	for k := range draw[c.units.Parameters():] {
		draw[c.units.Parameters()+k] = math.Sqrt(sigma[k*c.units.Varying+k])
	}
}
