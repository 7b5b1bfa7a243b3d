package discriminant

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/cluster"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/task"
)

func mda() *learn.Learner {
	return &learn.Learner{
		Description: describe("mda", "Mixture discriminant analysis",
			"Models each class as a few clouds of rows, so a class may lie in several places.", learn.Param{
				Name: "subclasses", Label: "Clouds in each class", Help: "1 is linear discriminant analysis.",
				Type: learn.IntegerParam, Min: 1, Max: 100, Tuned: true,
			}),
		Grid: func(_ *learn.Data, length int) learn.Grid {
			return learn.Grid{"subclasses": grids.Whole(2, max(2, length+1), length)}
		},
		Fit: fitMixture, Load: loadPrototypes,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			cost := covarianceCost(false)(s, p)
			cost.Seconds *= 5 * (1 + p.Float("subclasses"))
			return cost
		},
	}
}

// subclass is one normal component of a class.
type subclass struct {
	group
	membership []float64 // of each of the class's rows
	weight     float64   // of the whole data
	mean       []float64
}

// fitMixture gives each class a mixture of normals with one common covariance, by a few steps of EM from a k-means
// start (Hastie and Tibshirani 1996).
func fitMixture(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
	const steps = 5
	standard := affine.Standardise(d)
	rows := vec.NewMatrix(d.X.Rows, len(standard.Columns))
	affine.Scaler{Centre: standard.Centre, Scale: standard.Scale}.Rows(d.X).Read(rows, 0)
	total, err := linalg.NewDesign(d.X.Rows, standard.Columns).Gram(ctx, standard.Shares)
	if err != nil {
		return nil, err
	}
	parts, err := startSubclasses(ctx, d, rows, p.Int("subclasses"), seed)
	if err != nil {
		return nil, err
	}
	var scores [][]float64
	for step := range steps {
		if step > 0 {
			assign(parts, scores, rows)
		}
		if parts, scores, err = estimateSubclasses(ctx, parts, rows, total); err != nil {
			return nil, err
		}
	}
	m := &prototypes{classes: d.Classes, Subclasses: affine.Model{Link: affine.Softmax}}
	for at, part := range parts {
		m.Owners = append(m.Owners, part.class)
		m.Subclasses.Scores = append(m.Subclasses.Scores, standard.Restore(scores[at][0], scores[at][1:]))
	}
	return m, nil
}

func startSubclasses(ctx context.Context, d *learn.Data, rows vec.Matrix, count int, seed uint64) (parts []subclass, err error) {
	for _, g := range groups(d) {
		labels := make([]int, len(g.rows))
		if clusters := min(count, len(g.rows)/3); clusters > 1 && rows.Cols > 0 {
			found, err := cluster.KMeans{Clusters: clusters, Starts: 5, Iterations: 10}.Fit(ctx, rows.Take(g.rows), task.Seed(seed, g.class))
			if err != nil {
				return nil, err
			}
			labels = found.Labels
		}
		for _, members := range cluster.Members(labels) {
			part := subclass{group: g, membership: make([]float64, len(g.rows))}
			for _, i := range members {
				part.membership[i] = 1
			}
			parts = append(parts, part)
		}
	}
	return parts, nil
}

// estimateSubclasses is the M step. It drops a subclass that has emptied, and gives each other one's linear score.
func estimateSubclasses(ctx context.Context, parts []subclass, rows, total vec.Matrix) (_ []subclass, scores [][]float64, _ error) {
	within := total.Clone()
	for at := range parts {
		part := &parts[at]
		share := vec.Dot(part.membership, part.shares)
		part.weight, part.mean = share*part.prior, make([]float64, rows.Cols)
		for i, row := range part.rows {
			vec.Axpy(part.membership[i]*part.shares[i]/max(share, 1e-300), rows.Row(row), part.mean)
		}
		for j, mean := range part.mean {
			vec.Axpy(-part.weight*mean, part.mean, within.Row(j))
		}
	}
	parts = slices.DeleteFunc(parts, func(part subclass) bool { return part.weight < 1e-8*part.prior })
	for j := range rows.Cols {
		within.Row(j)[j] += 1e-6 // a column may be constant within the subclasses
	}
	factor, err := linalg.Factorise(ctx, within, linalg.Singular)
	if err != nil {
		return nil, nil, err
	}
	for _, part := range parts {
		slopes := slices.Clone(part.mean)
		factor.Solve(slopes)
		scores = append(scores, slices.Insert(slopes, 0, math.Log(part.weight)-vec.Dot(slopes, part.mean)/2))
	}
	return parts, scores, ctx.Err()
}

// assign is the E step: it shares each row among the subclasses of its own class, which are neighbours in the list.
func assign(parts []subclass, scores [][]float64, rows vec.Matrix) {
	for first, end := 0, 0; first < len(parts); first = end {
		for end < len(parts) && parts[end].class == parts[first].class {
			end++
		}
		shares := make([]float64, end-first)
		for i, row := range parts[first].rows {
			for r, score := range scores[first:end] {
				shares[r] = score[0] + floats.Dot(score[1:], rows.Row(row))
			}
			stats.Softmax(shares)
			for r, share := range shares {
				parts[first+r].membership[i] = share
			}
		}
	}
}
