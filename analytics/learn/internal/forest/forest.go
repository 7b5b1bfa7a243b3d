// Package forest averages deep randomised trees: random forests (Breiman 2001), extremely
// randomised trees (Geurts, Ernst and Wehenkel 2006) and bagged trees (Breiman 1996).
package forest

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// method is what sets one kind of forest apart.
type method struct {
	count string // the parameter that counts trees
	// extreme forests cut at random, and grow each tree on all rows.
	extreme bool
}

// Learners lists the family.
func Learners() []*learn.Learner {
	mtry := tree.TriesParam()
	learners := []*learn.Learner{
		method{count: "ntree"}.learner(500, learn.Description{
			Method: "rf", Label: "Random forest", Params: []learn.Param{mtry},
			Help: "Averages hundreds of trees. Accurate on most tables with almost no tuning.",
		}),
		method{count: "ntree", extreme: true}.learner(500, learn.Description{
			Method: "extraTrees", Label: "Extremely randomised trees", Params: []learn.Param{mtry},
			Help: "A forest that cuts at random points. Smoother than a random forest, and often as accurate.",
		}),
		method{count: "nbagg"}.learner(25, learn.Description{
			Method: "treebag", Label: "Bagged trees",
			Help: "Averages full trees grown on resampled rows. Steadier than one tree, with nothing to tune.",
		}),
	}
	rf := learners[0]
	return append(learners, ranger(), quantileForest(rf), boruta(rf))
}

func (m method) learner(trees int, d learn.Description) *learn.Learner {
	tuned := len(d.Params) > 0
	d.Family, d.Tasks, d.Weights = "Forests", learn.AllTasks(), true
	d.Params = append(d.Params, learn.Param{
		Name: m.count, Label: "Trees", Type: learn.IntegerParam, Min: 1, Max: 1e5, Default: learn.Integer(trees), Shared: true,
		Help: "More trees give steadier answers, and take longer.",
	}, learn.Param{
		Name: "nodesize", Label: "Largest node left whole", Type: learn.IntegerParam, Min: 1, Max: 1e9, HighIsSimple: true,
		Help: "A node with this many rows or fewer is not split. By default 5 for a number and 1 for classes.",
	}, learn.Param{
		Name: "maxnodes", Label: "Most leaves in a tree", Type: learn.IntegerParam, Min: 2, Max: 1e9,
		Help: "Trees grow level by level until they have this many leaves. By default there is no limit.",
	})
	fit := tree.Fitter(func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (*tree.Model, error) {
		return grow(ctx, d, m.settings(d.Shape(), p), seed, nil)
	})
	l := &learn.Learner{Description: d, Fit: fit.Fit, Sweep: fit.Sweep(m.count), Cost: m.cost, Load: tree.Load}
	if tuned {
		l.Grid = tree.TriesGrid
	}
	if !m.extreme {
		l.OutOfBag = m.outOfBag
	}
	return l
}

type settings struct {
	trees, tries, nodeSize, maxLeaves int
	extreme                           bool
}

func (m method) settings(shape learn.Shape, p learn.Params) settings {
	s := settings{trees: p.Int(m.count), tries: shape.Features, nodeSize: 1, maxLeaves: p.Int("maxnodes"), extreme: m.extreme}
	if p.Has("mtry") {
		s.tries = p.Int("mtry")
	}
	if p.Has("nodesize") {
		s.nodeSize = p.Int("nodesize")
	} else if shape.Task().IsRegression() {
		s.nodeSize = 5
	}
	return s
}

func (m method) cost(shape learn.Shape, p learn.Params) learn.Cost {
	s, rows := m.settings(shape, p), float64(shape.Rows)
	if !m.extreme {
		rows *= 0.632 // the distinct rows of a bootstrap sample
	}
	leaves := max(1, rows/max(1, 0.4*float64(s.nodeSize)))
	if shape.Task().IsClassification() {
		leaves = min(leaves, 1+rows/3) // pure nodes stop early
	}
	if s.maxLeaves > 0 {
		leaves = min(leaves, float64(s.maxLeaves))
	}
	tries, trees := float64(min(s.tries, shape.Features)), float64(s.trees)
	passes := rows * 1.3 * math.Log2(leaves+1) * (4e-9 + tries*1.2e-9)
	searches := leaves * tries * (1.4e-7 + 2e-8*float64(tree.Sums(shape.Classes)))
	binning := bins.Cost(shape)
	if m.extreme {
		searches, binning.Bytes = 2*searches, 2*binning.Bytes // it lists each node's codes, and keeps the bins' centres
	}
	return learn.Cost{
		Seconds: binning.Seconds + trees*(passes+searches),
		Bytes:   binning.Bytes + 100*rows + trees*leaves*2*tree.NodeBytes,
		Instead: "xgbTree",
	}
}

func (m method) outOfBag(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Predictions, error) {
	s := m.settings(d.Shape(), p)
	bags := make([][]uint64, s.trees)
	model, err := grow(ctx, d, s, seed, func(t int, counts []uint32) {
		bags[t] = make([]uint64, len(counts)/64+1)
		for row, count := range counts {
			bags[t][row/64] |= uint64(tree.Bit(count > 0)) << (row % 64)
		}
	})
	if err != nil {
		return learn.Predictions{}, err
	}
	return model.OutOfBag(ctx, d.X, func(t, row int) bool { return bags[t][row/64]>>(row%64)&1 != 0 })
}
