package forest

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const shadowTrees = 100

func boruta(rf *learn.Learner) *learn.Learner {
	l := &learn.Learner{Description: rf.Description, Grid: rf.Grid, Load: meta.LoadSelected(rf)}
	l.Method, l.Label = "Boruta", "Random forest on Boruta's columns"
	l.Help = "Keeps each column that beats shuffled copies of all the columns, and grows a forest on those."
	l.Params = []learn.Param{tree.TriesParam(), {
		Name: "ntree", Label: "Trees", Help: "The size of the final forest.", Type: learn.IntegerParam, Min: 1, Max: 1e5, Default: learn.Integer(500),
	}, {
		Name: "maxRuns", Label: "Most rounds", Help: "A column that is undecided after this many rounds is kept.",
		Type: learn.IntegerParam, Min: 11, Max: 1000, Default: learn.Integer(100),
	}}
	l.Fit = func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
		rank := func(ctx context.Context, d *learn.Data, seed uint64) ([]float64, error) {
			s := settings{trees: min(shadowTrees, p.Int("ntree")), tries: int(math.Sqrt(float64(len(d.X.Features)))), nodeSize: 5, maxLeaves: 64}
			m, err := grow(ctx, d, s, seed, nil)
			if err != nil {
				return nil, err
			}
			return m.Importances, nil
		}
		kept, err := beatShadows(ctx, d, rank, p.Int("maxRuns"), seed)
		if err != nil {
			return nil, err
		}
		given := learn.Params{"ntree": p["ntree"], "mtry": learn.Integer(max(1, min(p.Int("mtry"), len(kept))))}
		return meta.Method{Learner: rf, Given: given}.TrainOn(ctx, d, kept, seed)
	}
	l.Cost = func(s learn.Shape, p learn.Params) learn.Cost {
		cost := rf.Cost(s, p)
		cost.Seconds *= 1 + p.Float("maxRuns")*shadowTrees/p.Float("ntree")/3
		return cost
	}
	return l
}
