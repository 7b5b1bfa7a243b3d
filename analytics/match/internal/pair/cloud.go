package pair

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

// blockPoints is how many distances are taken at a time.
const blockPoints = 256

// cloud finds the controls nearest in space among those inside the caliper (Rubin and Thomas
// 2000). They lie in order of score, so those are one run to scan.
type cloud struct {
	*Problem
	controls  []scored
	points    *vec.Points
	used      []int32
	distances vec.Matrix
	best      []candidate
}

type candidate struct {
	distance float64
	at       int
}

func newCloud(p *Problem, controls []scored) *cloud {
	rows := make([]int, len(controls))
	for i, c := range controls {
		rows[i] = int(c.row)
	}
	return &cloud{
		Problem: p, controls: controls, points: vec.Pack(p.Points, rows),
		used: make([]int32, len(controls)), distances: vec.NewMatrix(1, blockPoints),
	}
}

func (c *cloud) take(controls []int32, treated int32) []int32 {
	from, to := c.inCaliper(c.controls, c.Score[treated])
	if c.scan(c.Points.Span(int(treated), int(treated)+1), from, to); len(c.best) < c.Ratio {
		return controls
	}
	for _, found := range c.best {
		controls = append(controls, c.controls[found.at].row)
		c.used[found.at]++
	}
	return controls
}

func (c *cloud) scan(query vec.Matrix, from, to int) {
	c.best = c.best[:0]
	limit := math.MaxFloat64
	for start := from - from%blockPoints; start < to; start += blockPoints {
		c.distances.Cols = min(blockPoints, to-start)
		c.points.SquaredDistances(c.distances, query, start)
		row := c.distances.Row(0)
		for j := vec.FirstAtMost(row, limit); j < len(row); j += 1 + vec.FirstAtMost(row[j+1:], limit) {
			if at := start + j; at >= from && (c.Replace || c.used[at] == 0) {
				if c.offer(candidate{row[j], at}); len(c.best) == c.Ratio {
					limit = c.best[c.Ratio-1].distance
				}
			}
		}
	}
}

// offer keeps the Ratio best: the nearest, then the least used, then by rank.
func (c *cloud) offer(next candidate) {
	place, _ := slices.BinarySearchFunc(c.best, next, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), int(c.used[a.at]-c.used[b.at]), int(c.controls[a.at].rank-c.controls[b.at].rank))
	})
	c.best = slices.Insert(c.best, place, next)
	c.best = c.best[:min(len(c.best), c.Ratio)]
}

// Whiten gives the rows of some groups coordinates in which Euclidean distance is Mahalanobis's,
// under the pooled within-group covariance. A column that others explain counts for nothing.
func Whiten(ctx context.Context, columns [][]float64, groups ...[]int32) (vec.Matrix, error) {
	const explained = 1e-10
	rows := len(columns[0])
	scatter, err := withinGroups(ctx, columns, groups)
	if err != nil {
		return vec.Matrix{}, err
	}
	factor, err := linalg.Factorise(ctx, scatter, explained)
	if err != nil {
		return vec.Matrix{}, err
	}
	whitener, err := factor.InverseFactor(ctx)
	if err != nil {
		return vec.Matrix{}, err
	}
	points, centre := vec.NewMatrix(rows, len(columns)), make([]float64, len(columns))
	for j, column := range columns {
		centre[j] = stats.Mean(column)
	}
	// Each row goes through the same arithmetic, so equal rows stay exactly equal.
	return points, task.For(ctx, (rows+blockPoints-1)/blockPoints, func(_, block int) error {
		x := make([]float64, len(columns))
		for row := block * blockPoints; row < min(rows, (block+1)*blockPoints); row++ {
			for j, column := range columns {
				x[j] = column[row] - centre[j]
				points.Row(row)[j] = vec.Dot(whitener.Row(j)[:j+1], x[:j+1])
			}
		}
		return nil
	})
}

// withinGroups is the sums of squares and products about each group's own means.
func withinGroups(ctx context.Context, columns [][]float64, groups [][]int32) (vec.Matrix, error) {
	centred := glm.Vectors(len(columns), len(columns[0]))
	for j, column := range columns {
		for _, rows := range groups {
			origin, mean := column[rows[0]], 0.0
			for _, row := range rows {
				mean += (column[row] - origin) / float64(len(rows))
			}
			for _, row := range rows {
				centred[j][row] = column[row] - origin - mean
			}
		}
		if err := ctx.Err(); err != nil {
			return vec.Matrix{}, err
		}
	}
	return linalg.NewDesign(len(columns[0]), centred).Gram(ctx, nil)
}
