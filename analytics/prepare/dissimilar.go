package prepare

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// pick adds, one at a time, the row that is farthest from those picked so far (Willett 1999). It
// takes time in proportion to the rows picked times the cells.
func (d Dissimilar) pick(ctx context.Context, x *learn.Frame, seed uint64) ([]int, error) {
	random := task.Rand(seed)
	left := random.Perm(x.Rows)
	space := newSpace(x)
	scores, distances := make([]float64, x.Rows), make([]float64, x.Rows)
	var picked []int
	for len(picked) < d.Rows {
		best := 0
		if len(picked) >= d.Start {
			for i := range int(math.Ceil(d.Fraction * float64(len(left)))) {
				if d.Fraction < 1 {
					other := i + random.IntN(len(left)-i)
					left[i], left[other] = left[other], left[i]
				}
				if scores[left[i]] > scores[left[best]] {
					best = i
				}
			}
		}
		space.from(left[best], distances)
		for row, distance := range distances {
			if d.Objective == "sum" || len(picked) == 0 {
				scores[row] += distance
			} else {
				scores[row] = min(scores[row], distance)
			}
		}
		picked, left = append(picked, left[best]), slices.Delete(left, best, best+1)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return picked, nil
}

// space measures Euclidean distance with numbers in standard deviations, so that units do not
// choose the rows. A different level counts as one of those, and a missing value as none.
type space struct {
	x     *learn.Frame
	units []float64
}

func newSpace(x *learn.Frame) space {
	s := space{x: x, units: make([]float64, len(x.Features))}
	for j, f := range x.Features {
		if _, sd := stats.MeanSD(f.Values); sd > 0 {
			s.units[j] = 1 / sd
		}
	}
	return s
}

func (s space) from(row int, distances []float64) {
	clear(distances)
	for j, f := range s.x.Features {
		for i, other := range f.Values {
			switch step := (other - f.Values[row]) * s.units[j]; {
			case math.IsNaN(step):
			case step != 0 && f.Categorical():
				distances[i]++
			default:
				distances[i] += step * step
			}
		}
	}
	for i, square := range distances {
		distances[i] = math.Sqrt(square)
	}
}
