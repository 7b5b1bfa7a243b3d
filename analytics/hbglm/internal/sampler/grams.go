package sampler

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// grams is the cross-products of the columns and the working response, weighted by the curvature.
// They are all that the quadratics have to say about the coefficients.
type grams struct {
	// Each group has a row for each of X and then one for the response, of products with [X F].
	groups []float64
	// fixed is F'WF over the rows that share each noise variance, or over all where there is none.
	// It is nil where that would take far more room than F does.
	fixed []vec.Matrix
}

// width is the length of a row of a group's products.
func (s Shape) width() int { return s.Varying + s.Fixed }

// fixedBlocks is how many matrices grams.fixed has.
func (s Shape) fixedBlocks(rows int) int {
	const timesTheColumns = 4
	switch {
	case s.Noises <= 1:
		return 1
	case s.Noises*s.Fixed > timesTheColumns*rows:
		return 0
	}
	return s.Noises
}

func (p *Problem) newGrams(ctx context.Context, q bayes.Quadratics) (g grams, err error) {
	width, columns := p.width(), slices.Concat(p.X, p.F)
	response := make([]float64, len(p.Y))
	for i := range response {
		response[i] = q.Slope[i] - q.Curvature[i]*p.Offset[i]
	}
	g.groups = make([]float64, p.Groups*(p.Varying+1)*width)
	for j := range p.Groups {
		from, to, gram := p.Starts[j], p.Starts[j+1], g.of(p.Shape, j)
		for a, column := range columns {
			if err := ctx.Err(); err != nil {
				return g, err
			}
			for k, x := range p.X {
				gram[k*width+a] = vec.WeightedDot(q.Curvature[from:to], column[from:to], x[from:to])
			}
			gram[p.Varying*width+a] = vec.Dot(column[from:to], response[from:to])
		}
	}
	if p.Fixed == 0 {
		return g, nil
	}
	for v := range p.fixedBlocks(len(p.Y)) {
		from, to := p.rowsOfNoise(v)
		block, err := p.fixedGram(ctx, q.Curvature, from, to)
		if err != nil {
			return g, err
		}
		g.fixed = append(g.fixed, block)
	}
	return g, nil
}

func (g grams) of(s Shape, j int) []float64 {
	size := (s.Varying + 1) * s.width()
	return g.groups[j*size:][:size]
}

// rowsOfNoise is the range of rows that share a noise variance.
func (p *Problem) rowsOfNoise(v int) (from, to int) {
	if p.Noises <= 1 {
		return 0, len(p.Y)
	}
	return p.Starts[v], p.Starts[v+1]
}

// fixedGram is F'WF over a range of rows.
func (p *Problem) fixedGram(ctx context.Context, weights []float64, from, to int) (vec.Matrix, error) {
	columns := make([][]float64, p.Fixed)
	for f, column := range p.F {
		columns[f] = column[from:to]
	}
	return linalg.NewDesign(to-from, columns).Gram(ctx, weights[from:to])
}

// noisePrecision is what a group's products must be multiplied by.
func (c *Chain) noisePrecision(j int) float64 {
	if c.Family != Gaussian {
		return 1
	}
	return 1 / c.state.Tau[min(j, c.Noises-1)]
}

// gram gives a group's products, and what they must be multiplied by.
func (c *Chain) gram(j int) (gram []float64, scale float64) {
	return c.grams.of(c.Shape, j), c.noisePrecision(j)
}

// addFixedGram adds F'WF over all rows, each divided by its noise variance.
func (c *Chain) addFixedGram(ctx context.Context, into vec.Matrix) error {
	for v, block := range c.grams.fixed {
		vec.Axpy(c.noisePrecision(v), block.Data, into.Data)
	}
	if c.grams.fixed != nil {
		return nil
	}
	weights := c.eta
	for j := range c.Groups {
		from, to := c.Starts[j], c.Starts[j+1]
		floats.ScaleTo(weights[from:to], c.noisePrecision(j), c.Weights[from:to])
	}
	all, err := c.fixedGram(ctx, weights, 0, len(weights))
	vec.Axpy(1, all.Data, into.Data)
	return err
}
