package explore

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// Cloud is the moments of two columns, over the rows that have both.
type Cloud struct {
	Rows         int
	MeanX, MeanY float64
	// The sums of squares and products about the means.
	xx, xy, yy float64
}

// Clouds gives each group's cloud. It sums in one pass about the group's first point, which keeps
// the precision of values far from zero (Chan, Golub and LeVeque 1983).
func (g Groups) Clouds(x, y []float64) []Cloud {
	clouds, sums := make([]Cloud, len(g.Labels)), make([][2]float64, len(g.Labels))
	for row, group := range g.of {
		if group < 0 || math.IsNaN(x[row]) || math.IsNaN(y[row]) {
			continue
		}
		c := &clouds[group]
		if c.Rows++; c.Rows == 1 {
			c.MeanX, c.MeanY = x[row], y[row]
		}
		u, v := x[row]-c.MeanX, y[row]-c.MeanY
		sums[group][0] += u
		sums[group][1] += v
		c.xx, c.xy, c.yy = c.xx+u*u, c.xy+u*v, c.yy+v*v
	}
	for group, sum := range sums {
		c := &clouds[group]
		u, v := sum[0]/float64(c.Rows), sum[1]/float64(c.Rows)
		c.MeanX, c.MeanY = c.MeanX+u, c.MeanY+v
		c.xx, c.xy, c.yy = c.xx-u*sum[0], c.xy-u*sum[1], c.yy-v*sum[1]
	}
	return clouds
}

// Correlation is Pearson's. It is undefined under three rows, or where a column is constant.
func (c Cloud) Correlation() report.Num {
	if c.Rows < 3 || c.xx <= 0 || c.yy <= 0 {
		return report.Undefined()
	}
	return report.Num(max(-1, min(1, c.xy/math.Sqrt(c.xx)/math.Sqrt(c.yy))))
}

// Ellipse outlines the region that holds a share of a normal distribution with the cloud's means
// and covariance (Murdoch and Chow 1996). It is empty where there is no correlation to show.
func (c Cloud) Ellipse(share float64) (x, y []float64) {
	r := c.Correlation()
	if !r.Defined() {
		return nil, nil
	}
	const sides = 48
	// The squared radius is the quantile of chi-squared on two degrees of freedom.
	scale, lag := -2*math.Log1p(-share)/float64(c.Rows-1), math.Acos(float64(r))/2
	for i := range sides + 1 {
		angle := 2 * math.Pi * float64(i) / sides
		x = append(x, c.MeanX+math.Sqrt(scale*c.xx)*math.Cos(angle+lag))
		y = append(y, c.MeanY+math.Sqrt(scale*c.yy)*math.Cos(angle-lag))
	}
	return x, y
}

// Correlations is the matrix of every pair of columns, each over the rows that have both.
func Correlations(ctx context.Context, columns [][]float64) ([][]report.Num, error) {
	if len(columns) == 0 {
		return nil, nil
	}
	n, all := len(columns), Together(len(columns[0]))
	matrix := make([][]report.Num, n)
	for i := range matrix {
		matrix[i] = make([]report.Num, n)
	}
	return matrix, task.For(ctx, n*n, func(_, cell int) error {
		if i, j := cell/n, cell%n; i >= j {
			r := all.Clouds(columns[i], columns[j])[0].Correlation()
			matrix[i][j], matrix[j][i] = r, r
		}
		return nil
	})
}
