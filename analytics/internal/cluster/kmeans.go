// Package cluster groups the rows of a matrix by Euclidean distance.
package cluster

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/nearest"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

// KMeans is Lloyd's algorithm from k-means++ starts (Arthur and Vassilvitskii 2007).
type KMeans struct{ Clusters, Starts, Iterations int }

// Partition is the outcome of k-means.
type Partition struct {
	Labels  []int
	Within  float64 // the sum of squared distances to the centres
	Settled bool
}

// Fit gives the best partition of its starts. It has fewer clusters than were asked for where there
// are fewer distinct rows.
func (k KMeans) Fit(ctx context.Context, rows vec.Matrix, seed uint64) (Partition, error) {
	points, best := vec.Pack(rows, nil), Partition{}
	for start := range k.Starts {
		l := lloyd{rows: rows, points: points, labels: make([]int, rows.Rows), squares: make([]float64, rows.Rows)}
		if err := l.seed(ctx, k.Clusters, task.Rand(seed, start)); err != nil {
			return Partition{}, err
		}
		settled, err := l.iterate(ctx, k.Iterations)
		if err != nil {
			return Partition{}, err
		}
		if within := floats.Sum(l.squares); start == 0 || within < best.Within {
			best = Partition{Labels: l.labels, Within: within, Settled: settled}
		}
	}
	return best, nil
}

type lloyd struct {
	rows, centres vec.Matrix
	points        *vec.Points
	labels        []int
	squares       []float64 // from each row to its centre
}

// seed draws each centre with probability in proportion to the squared distance from those before.
func (l *lloyd) seed(ctx context.Context, clusters int, rng *rand.Rand) error {
	var chosen []int
	for row := rng.IntN(l.rows.Rows); row < l.rows.Rows && len(chosen) < clusters && ctx.Err() == nil; {
		for i := range l.squares {
			if d := nearest.Distance(l.rows.Row(i), l.rows.Row(row), nearest.Euclidean); len(chosen) == 0 || d < l.squares[i] {
				l.labels[i], l.squares[i] = len(chosen), d
			}
		}
		chosen = append(chosen, row)
		left := rng.Float64() * floats.Sum(l.squares)
		for row = 0; row < l.rows.Rows && left >= l.squares[row]; row++ {
			left -= l.squares[row]
		}
	}
	l.centres = l.rows.Take(chosen)
	return ctx.Err()
}

func (l *lloyd) iterate(ctx context.Context, iterations int) (settled bool, err error) {
	before := make([]int, len(l.labels))
	for range iterations {
		copy(before, l.labels)
		l.recentre()
		if err := l.assign(ctx); err != nil || slices.Equal(before, l.labels) {
			return err == nil, err
		}
	}
	return false, nil
}

// recentre moves each centre to its rows' mean. One without rows goes to the worst-served row.
func (l *lloyd) recentre() {
	counts := make([]float64, l.centres.Rows)
	clear(l.centres.Data)
	for i, label := range l.labels {
		vec.Axpy(1, l.rows.Row(i), l.centres.Row(label))
		counts[label]++
	}
	for c, count := range counts {
		if count > 0 {
			floats.Scale(1/count, l.centres.Row(c))
			continue
		}
		worst := floats.MaxIdx(l.squares)
		copy(l.centres.Row(c), l.rows.Row(worst))
		l.squares[worst] = 0
	}
}

func (l *lloyd) assign(ctx context.Context) error {
	const block = 8 * vec.Panel
	distances := vec.NewMatrix(l.centres.Rows, block)
	for from := 0; from < len(l.labels) && ctx.Err() == nil; from += block {
		distances.Cols = min(block, len(l.labels)-from)
		l.points.SquaredDistances(distances, l.centres, from)
		for i := range distances.Cols {
			label, least := 0, math.Inf(1)
			for c := range distances.Rows {
				if d := distances.Data[c*block+i]; d < least {
					label, least = c, d
				}
			}
			l.labels[from+i], l.squares[from+i] = label, least
		}
	}
	return ctx.Err()
}

// Members lists the rows of each cluster that has any.
func Members(labels []int) [][]int {
	members := make([][]int, slices.Max(labels)+1)
	for row, label := range labels {
		members[label] = append(members[label], row)
	}
	return slices.DeleteFunc(members, func(rows []int) bool { return len(rows) == 0 })
}
