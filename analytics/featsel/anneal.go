package featsel

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/task"
)

// anneal is simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983). It starts from a fifth of
// the columns, and each step flips one column and another for each hundred that are in. A step
// that is worse by a share δ of the current score is taken with chance exp(−δ·step).
func (a *searcher) anneal(ctx context.Context, visit visitor) error {
	random := task.Rand(a.seed)
	var best, current incumbent
	proposal, idle := randomSubset(len(a.columns), 0.2, random), 0
	for step := range a.search.Iterations {
		losses, err := a.losses(ctx, proposal)
		if err != nil {
			return err
		}
		loss := losses[0]
		if step == 0 || loss <= current.loss || random.Float64() < math.Exp((current.loss-loss)/math.Abs(current.loss)*float64(step+1)) {
			current = incumbent{proposal, loss}
		}
		if idle++; best.consider(proposal, loss) {
			idle = 0
		} else if idle == a.search.Improve {
			current, idle = best, 0
		}
		if err := visit(step, best.subset, a.Goal.Metric.Loss(best.loss), nil); err != nil {
			return err
		}
		proposal = current.subset
		for range 1 + len(proposal.members())/100 {
			proposal = proposal.flipped(random.IntN(len(proposal)))
		}
	}
	return nil
}
