// Package survey gives design-based variances for a stratified sample of clusters, by linearisation
// and as if clusters were drawn with replacement (Lumley 2010). That is what R's survey package does
// without a finite population correction.
package survey

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Design is the rows of each cluster, stratum by stratum. It is immutable.
type Design struct{ strata [][][]int }

// New takes each of so many rows' cluster and stratum. Without clusters every row is one, and without
// strata there is one. A cluster's label may be used again in another stratum.
func New(rows int, clusters, strata []int32) *Design {
	d := &Design{}
	stratumAt, clusterAt := map[int32]int{}, map[[2]int32]int{}
	for row := range rows {
		var key [2]int32
		if strata != nil {
			key[0] = strata[row]
		}
		h, known := stratumAt[key[0]]
		if !known {
			h = len(d.strata)
			stratumAt[key[0]], d.strata = h, append(d.strata, nil)
		}
		if clusters == nil {
			d.strata[h] = append(d.strata[h], []int{row})
			continue
		}
		key[1] = clusters[row]
		c, known := clusterAt[key]
		if !known {
			c = len(d.strata[h])
			clusterAt[key], d.strata[h] = c, append(d.strata[h], nil)
		}
		d.strata[h][c] = append(d.strata[h][c], row)
	}
	return d
}

// DF is the number of clusters less the number of strata, among those with a row that is inside.
func (d *Design) DF(inside func(row int) bool) (df int) {
	for _, clusters := range d.strata {
		count := 0
		for _, rows := range clusters {
			if slices.ContainsFunc(rows, inside) {
				count++
			}
		}
		df += max(0, count-1)
	}
	return df
}

// Lonely counts the strata that have a single cluster.
func (d *Design) Lonely() (count int) {
	for _, clusters := range d.strata {
		if len(clusters) == 1 {
			count++
		}
	}
	return count
}

// Totals gives so many totals and their covariance. each tells what a row adds to which total, and may
// leave most of them alone. With t the totals of a cluster, a stratum of n adds
// n/(n − 1)·Σ(t − t̄)(t − t̄)'. A lone cluster adds tt', which errs on the wide side.
func (d *Design) Totals(ctx context.Context, size int, each func(row int, add func(total int, value float64))) (totals []float64, covariance vec.Matrix, err error) {
	totals, covariance = make([]float64, size), vec.NewMatrix(size, size)
	cluster, stratum := newSparse(size), newSparse(size)
	addToCluster := cluster.add
	for _, clusters := range d.strata {
		n := float64(len(clusters))
		factor := n / max(n-1, 1)
		for _, rows := range clusters {
			if err := ctx.Err(); err != nil {
				return nil, covariance, err
			}
			for _, row := range rows {
				each(row, addToCluster)
			}
			for _, k := range cluster.touched {
				stratum.add(k, cluster.values[k])
				totals[k] += cluster.values[k]
			}
			cluster.flush(covariance, factor)
		}
		stratum.flush(covariance, -min(n-1, 1)*factor/n)
	}
	return totals, covariance, nil
}

// sparse is a vector that knows which of its elements were set.
type sparse struct {
	values  []float64
	set     []bool
	touched []int
}

func newSparse(size int) *sparse {
	return &sparse{values: make([]float64, size), set: make([]bool, size)}
}

func (s *sparse) add(k int, value float64) {
	if !s.set[k] {
		s.set[k], s.touched = true, append(s.touched, k)
	}
	s.values[k] += value
}

// flush adds a multiple of the vector's outer product to a matrix, and clears the vector.
func (s *sparse) flush(into vec.Matrix, factor float64) {
	for _, a := range s.touched {
		row, x := into.Row(a), factor*s.values[a]
		if 4*len(s.touched) > len(s.values) {
			vec.Axpy(x, s.values, row)
			continue
		}
		for _, b := range s.touched {
			row[b] += x * s.values[b]
		}
	}
	for _, k := range s.touched {
		s.values[k], s.set[k] = 0, false
	}
	s.touched = s.touched[:0]
}
