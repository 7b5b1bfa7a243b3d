package discriminant

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

func pam() *learn.Learner {
	return affine.Sweeping(&learn.Learner{
		Description: describe("pam", "Nearest shrunken centroids", "Picks out the few columns that tell classes apart, when there are far more columns than rows.",
			learn.Param{
				Name: "threshold", Label: "Threshold", Help: "How many standard errors a class must differ by for a column to count.",
				Type: learn.NumberParam, Max: 1e6, Tuned: true, Shared: true, HighIsSimple: true,
			}),
		Grid: func(d *learn.Data, length int) learn.Grid {
			top := 0.0
			for _, differences := range newCentroids(d).differences {
				top = max(top, floats.Norm(differences, math.Inf(1)))
			}
			// Neither end is of use: one keeps every column and the other none.
			thresholds := make([]float64, length)
			for i := range thresholds {
				thresholds[i] = min(cmp.Or(top, 1), 1e6) * math.Pow(float64(i+1)/float64(length+1), 2)
			}
			return learn.Grid{"threshold": learn.Numbers(thresholds...)}
		},
		Load: affine.Load,
	}, func(ctx context.Context, d *learn.Data, candidates []learn.Params) ([]learn.Model, error) {
		c, models := newCentroids(d), make([]learn.Model, len(candidates))
		for i, p := range candidates {
			models[i] = c.shrink(d.Shape(), p.Float("threshold"))
		}
		return models, ctx.Err()
	})
}

// centroids follows Tibshirani, Hastie, Narasimhan and Chu (2002). A class's difference in a column
// is (its mean − the centre)/(m·scale), where m = √(1/rows in class − 1/rows), and the scale is the
// pooled deviation plus the median of those.
type centroids struct {
	groups        []group
	centre, scale []float64
	margins       []float64 // m
	differences   [][]float64
}

func newCentroids(d *learn.Data) *centroids {
	p := len(d.X.Features)
	c := &centroids{groups: groups(d), centre: make([]float64, p), scale: make([]float64, p)}
	c.differences = glm.Vectors(len(c.groups), p)
	shares, overall := affine.Shares(d), make([]float64, p)
	for j, column := range affine.Columns(d.X) {
		c.centre[j], overall[j] = affine.Moments(column, shares)
		for at, g := range c.groups {
			mean, sd := affine.Moments(stats.Gather(column, g.rows), g.shares)
			c.differences[at][j] = mean - c.centre[j]
			c.scale[j] += g.prior * sd * sd
		}
		c.scale[j] = math.Sqrt(c.scale[j] * unbiased(d.X.Rows, len(c.groups)))
	}
	offset := stats.Median(c.scale)
	for j := range c.scale {
		c.scale[j] = cmp.Or(c.scale[j]+offset, steadying*overall[j], 1)
	}
	for at, g := range c.groups {
		c.margins = append(c.margins, cmp.Or(math.Sqrt(1/float64(len(g.rows))-1/float64(d.X.Rows)), 1))
		floats.Div(c.differences[at], c.scale)
		floats.Scale(1/c.margins[at], c.differences[at])
	}
	return c
}

// shrunken is a freshly fitted model.
type shrunken struct {
	affine.Model
	distances []float64
}

// shrink soft-thresholds the differences. The nearest centroid is then a linear rule.
func (c *centroids) shrink(s learn.Shape, threshold float64) *shrunken {
	m := &shrunken{Model: affine.Classes(s), distances: make([]float64, s.Features)}
	for at, g := range c.groups {
		score := m.Scores[g.class]
		score[0] = math.Log(g.prior)
		for j, difference := range c.differences[at] {
			distance := c.margins[at] * affine.SoftThreshold(difference, threshold)
			score[j+1] = distance / c.scale[j]
			score[0] -= distance*distance/2 + score[j+1]*c.centre[j]
			m.distances[j] = max(m.distances[j], math.Abs(distance))
		}
	}
	return m
}

// Importance is how far the farthest shrunken centroid is from the centre, in each column's scale.
func (m *shrunken) Importance() []float64 { return m.distances }

// Uses implements [learn.Sparse].
func (m *shrunken) Uses() []bool { return m.Used() }
