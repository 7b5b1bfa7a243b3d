package meta

import (
	"context"
	"maps"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
)

// WithEventCost makes the cost-sensitive form of a classifier that takes case weights. The named parameter multiplies
// the weight of the event's rows, which for two classes is the same as a matrix of losses (Elkan 2001). The caller
// gives it a name and a label.
func WithEventCost(base *learn.Learner, name string) *learn.Learner {
	l := &learn.Learner{Description: base.Description, Cost: base.Cost, Load: base.Load}
	l.Tasks = []learn.Task{learn.Binary}
	l.Help = "Counts a missed event as several errors, so it flags more rows. Its probabilities lean towards the event."
	l.Params = append(slices.Clone(base.Params), learn.Param{
		Name: name, Label: "Cost of a missed event", Help: "How many false alarms one missed event is worth.",
		Type: learn.NumberParam, Min: 1e-3, Max: 1e3, Tuned: true,
	})
	for i := range l.Params {
		l.Params[i].Shared = false
	}
	l.Grid = func(d *learn.Data, length int) learn.Grid {
		grid := maps.Clone(base.Grid(d, length))
		grid[name] = grids.Whole(1, max(2, length), length)
		return grid
	}
	l.Fit = func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
		weighted := *d
		weighted.Weights = make([]float64, len(d.Y))
		for i, y := range d.Y {
			if weighted.Weights[i] = d.Weight(i); int(y) == d.Positive {
				weighted.Weights[i] *= p.Float(name)
			}
		}
		return base.Fit(ctx, &weighted, p, seed)
	}
	return l
}
