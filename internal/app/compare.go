package app

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/runcompare"
)

const mostComparedRuns = 200

// Comparison is several runs and how they stand.
type Comparison struct {
	Runs     []*db.Run
	Compared *runcompare.League
}

// Compare sets finished runs side by side.
func (a *App) Compare(ctx context.Context, ids []int64, options runcompare.Options) (*Comparison, error) {
	if err := MayRead(ctx); err != nil {
		return nil, err
	}
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	if len(ids) < 2 || len(ids) > mostComparedRuns {
		return nil, fault.Fieldf("runs", "A comparison takes from 2 to %d different runs. Tick that many in History.", mostComparedRuns)
	}
	runs := make([]SharedRun, len(ids))
	err := task.For(ctx, len(ids), func(_, i int) (err error) {
		if runs[i].Run, err = a.store.Run(ctx, ids[i]); err == nil {
			runs[i].Result, err = a.store.ParsedResult(ctx, runs[i].Run)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return a.compare(runs, options)
}

// CompareShared compares the runs that [App.Shared] gave. It reveals no more of their rows.
func (a *App) CompareShared(runs []SharedRun, ranking db.Ranking) (*Comparison, error) {
	// In the order that Compare uses, so that ties fall as they did for the sender.
	runs = slices.SortedFunc(slices.Values(runs), func(a, b SharedRun) int { return cmp.Compare(a.Run.ID, b.Run.ID) })
	return a.compare(runs, runcompare.Options{Metric: ranking.Metric, EveryModel: ranking.EveryModel})
}

func (a *App) compare(runs []SharedRun, options runcompare.Options) (*Comparison, error) {
	c, inputs := &Comparison{}, make([]runcompare.Run, len(runs))
	for i, r := range runs {
		c.Runs = append(c.Runs, r.Run)
		data := cmp.Or(r.Run.DatasetName, "imported") + " " + r.Run.DataHash[:min(8, len(r.Run.DataHash))]
		if r.Run.DataHash == "" { // nothing shows that it is the same as any other run's
			data = fmt.Sprintf("unknown (imported with run %d)", r.Run.ID)
		}
		inputs[i] = runcompare.Run{ID: r.Run.ID, Data: data, Spec: r.Run.Spec, Result: r.Result}
	}
	// A bundle is open only inside the call that it is lent to, so the calls nest.
	var from func(i int) error
	from = func(i int) (err error) {
		switch {
		case i == len(runs):
			c.Compared, err = runcompare.New(inputs, options)
			return err
		case !runcompare.IsBayesian(runs[i].Result):
			return from(i + 1)
		}
		return a.store.WithBundle(runs[i].Run, func(bundle *analytics.Bundle) error {
			inputs[i].Extras = bundle.Extras()
			return from(i + 1)
		})
	}
	return c, from(0)
}
