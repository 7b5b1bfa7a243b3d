package less

import (
	"context"
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/cluster"
	"github.com/foldwise/foldwise/analytics/internal/nearest"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// subsets lists the rows of each subset, and says where the parameters could not be followed.
func (p *plan) subsets(ctx context.Context, rows vec.Matrix, seed uint64) (subsets [][]int, notices []learn.Notice, err error) {
	count, size := p.wanted(rows.Rows)
	adjusted := func(name string, asked, used int) {
		if used < asked {
			notices = append(notices, learn.Notice{Code: "adjusted", Message: fmt.Sprintf("%s was lowered from %s to %s, the most that %s allow.",
				name, report.Integer(asked), report.Integer(used), report.Count(rows.Rows, "row"))})
		}
	}
	if p.clusterMethod == noClusters {
		adjusted("n_neighbors", size, rows.Rows)
		adjusted("n_subsets", count, rows.Rows)
		subsets, err = neighbourhoods(ctx, rows, min(count, rows.Rows), min(size, rows.Rows), seed)
		return subsets, notices, err
	}
	partition, err := p.partition(ctx, rows, count, seed)
	if err != nil {
		return nil, nil, err
	}
	if !partition.Settled {
		notices = append(notices, learn.Notice{Code: "not_converged", Message: "k-means had not settled after max_iter iterations. Raise max_iter."})
	}
	subsets = cluster.Members(partition.Labels)
	adjusted("n_clusters", count, len(subsets))
	return subsets, notices, nil
}

func (p *plan) partition(ctx context.Context, rows vec.Matrix, clusters int, seed uint64) (cluster.Partition, error) {
	if p.clusterMethod == kMeans {
		return cluster.KMeans{Clusters: clusters, Starts: p.Int("n_init"), Iterations: p.Int("max_iter")}.Fit(ctx, rows, seed)
	}
	tree, err := cluster.Hierarchy(ctx, rows, cluster.Linkage(p.Choice("linkage")))
	return cluster.Partition{Labels: tree.Cut(clusters), Settled: true}, err
}

// neighbourhoods gives the nearest rows of each of some random rows.
func neighbourhoods(ctx context.Context, rows vec.Matrix, count, size int, seed uint64) ([][]int, error) {
	anchors := rows.Take(task.Rand(seed).Perm(rows.Rows)[:count])
	subsets := make([][]int, count)
	return subsets, nearest.NewScan(rows, nearest.Euclidean).Search(ctx, anchors, size, func(i int, found []nearest.Neighbour) {
		for _, n := range found[:size] {
			subsets[i] = append(subsets[i], n.Row)
		}
		slices.Sort(subsets[i])
	})
}
