package projection

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// centred is a copy of the data, centred, perhaps scaled, and multiplied by the root of each row's
// share of the weight. Dot products of its columns are covariances.
type centred struct {
	data *learn.Data
	// y is the outcome, or an indicator for each class that has rows.
	x, y          [][]float64
	centre, scale []float64
	means         []float64 // of y
}

func newCentred(d *learn.Data, scaled bool) *centred {
	c, shares := &centred{data: d}, affine.Shares(d)
	roots := make([]float64, len(shares))
	for i, share := range shares {
		roots[i] = math.Sqrt(share)
	}
	prepare := func(column []float64, scaled bool) (_ []float64, mean, scale float64) {
		if mean, scale = affine.Moments(column, shares); !scaled || scale == 0 {
			scale = 1
		}
		column = affine.Standardised(column, mean, scale)
		vec.Times(column, column, roots)
		return column, mean, scale
	}
	for _, f := range d.X.Features {
		column, mean, scale := prepare(f.Values, scaled)
		c.x, c.centre, c.scale = append(c.x, column), append(c.centre, mean), append(c.scale, scale)
	}
	for _, outcome := range outcomes(d) {
		column, mean, _ := prepare(outcome, false)
		c.y, c.means = append(c.y, column), append(c.means, mean)
	}
	return c
}

func outcomes(d *learn.Data) [][]float64 {
	if d.Task().IsRegression() {
		return [][]float64{d.Y}
	}
	var indicators [][]float64
	for _, k := range affine.Present(d) {
		indicators = append(indicators, affine.Indicator(d, k))
	}
	return indicators
}

// component is a score X·weights, uncorrelated with the others, and its part in the fit.
type component struct {
	weights  []float64
	effects  []float64 // the slope of each outcome on the score
	variance float64
}

// nested gives the fits that take the first 1, 2 and so on of the components.
func nested(components []component) [][]component {
	fits := make([][]component, len(components))
	for a := range fits {
		fits[a] = components[:a+1]
	}
	return fits
}

// slopes gives one outcome's slopes on the centred columns.
func (c *centred) slopes(components []component, outcome int) []float64 {
	slopes := make([]float64, len(c.x))
	for _, component := range components {
		vec.Axpy(component.effects[outcome], component.weights, slopes)
	}
	return slopes
}

// covariances gives, for each of the outcomes y, its covariance with every column of x.
func covariances(x *linalg.Design, y [][]float64) [][]float64 {
	out := glm.Vectors(len(y), x.Width())
	for k := range y {
		x.MulTransposed(out[k], y[k])
	}
	return out
}
