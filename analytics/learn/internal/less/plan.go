package less

import (
	"math"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/cluster"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
)

const (
	noClusters, kMeans, hierarchical = "none", "kmeans", "hierarchical"
	rbf, laplacian                   = "rbf", "laplacian"
)

// plan is the parameters, checked against each other.
type plan struct {
	learn.Params
	weighting     weighting
	local, flat   meta.Method // flat serves a subset whose outcome does not vary
	global        *meta.Method
	classifies    bool
	replications  int
	clusterMethod string
}

func newPlan(lookup learn.Lookup, p learn.Params, classes int) (*plan, error) {
	out := &plan{
		Params: p, classifies: classes > 0, replications: p.Int("n_replications"), clusterMethod: p.Choice("cluster"),
		weighting: weighting{Distance: p.Choice("distance"), Normalise: p.Bool("d_normalize")},
	}
	if p.Has("frac") && p.Has("n_neighbors") {
		return nil, fault.Invalidf("frac and n_neighbors of less both set the size of a subset. Give only one of them.")
	}
	if out.clusterMethod == hierarchical && p.Float("val_size") == 0 {
		out.replications = 1 // every replication would find the same clusters
	}
	var err error
	if out.flat.Learner, err = lookup("null"); err != nil {
		return nil, err
	}
	if out.local, err = meta.Choose(lookup, p, "local", learn.Regression); err != nil || p["global"].IsNull() {
		return out, err
	}
	global, err := meta.Choose(lookup, p, "global", learn.TaskOf(min(classes, 2)))
	out.global = &global
	return out, err
}

// heldRows is how many of n rows only the global model sees. Each level gets at least one.
func (p *plan) heldRows(n int) int {
	if p.Float("val_size") == 0 {
		return 0
	}
	return min(n-1, max(1, int(math.Round(p.Float("val_size")*float64(n)))))
}

// wanted gives the number of subsets and the rows in each that the parameters ask of n rows.
func (p *plan) wanted(n int) (subsets, size int) {
	if p.clusterMethod != noClusters {
		return p.Int("n_clusters"), max(1, n/p.Int("n_clusters"))
	}
	subsets, share := p.Int("n_subsets"), 0.05
	if p.Has("frac") {
		share = p.Float("frac")
	}
	switch {
	case p.Has("n_neighbors"):
		size = p.Int("n_neighbors")
	case subsets > 0 && !p.Has("frac"):
		size = max(1, n/subsets)
	default:
		size = max(1, int(math.Ceil(share*float64(n)-1e-9)))
	}
	if subsets == 0 {
		subsets = max(1, n/size)
	}
	return subsets, size
}

func (p *plan) cost(s learn.Shape) learn.Cost {
	localRows := s.Rows - p.heldRows(s.Rows)
	subsets, size := p.wanted(localRows)
	subsets, size = min(subsets, localRows), min(size, localRows)
	local := p.local.Cost(learn.Shape{Rows: size, Features: s.Features})
	cells := float64(s.Rows) * float64(subsets)
	cost := learn.Cost{
		Seconds: float64(subsets)*local.Seconds + 2e-9*cells*float64(s.Features+10),
		Bytes:   local.Bytes + 24*cells + 24*float64(s.Rows)*float64(s.Features), Instead: "xgbTree",
	}
	if p.global != nil {
		global := p.global.Cost(learn.Shape{Rows: s.Rows, Features: subsets, Classes: min(s.Classes, 2)})
		cost.Seconds, cost.Bytes = cost.Seconds+global.Seconds, cost.Bytes+global.Bytes
	}
	switch p.clusterMethod {
	case kMeans:
		cost.Seconds += 1e-7 * cells * p.Float("n_init")
	case hierarchical:
		cost.Seconds += 3e-9 * cluster.HierarchyBytes(localRows)
		cost.Bytes += cluster.HierarchyBytes(localRows)
	}
	cost.Seconds *= float64(p.replications)
	if s.Task().IsMulticlass() {
		cost.Seconds *= float64(s.Classes)
	}
	return cost
}
