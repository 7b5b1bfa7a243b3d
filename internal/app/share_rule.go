package app

import (
	"context"
	"fmt"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/cache"
	"github.com/foldwise/foldwise/internal/disclosure"
)

// keptRules is how many runs' rules are kept. Making one reads the whole table.
const keptRules = 200

// ruleFor gives what a link to a run leaves out.
func (a *App) ruleFor(ctx context.Context, run *db.Run, summary *analysis.Summary) (disclosure.Rule, error) {
	return cache.Get(a.rules, fmt.Sprint(run.ID, run.VersionID), func() (disclosure.Rule, int64, error) {
		ctx := context.WithoutCancel(ctx) // others may be waiting for this same rule
		result, err := a.store.Result(ctx, run)
		var data *table.Table
		if err == nil && run.VersionID != 0 {
			data, err = a.Table(ctx, run.VersionID)
		}
		if err != nil {
			return nil, 0, err
		}
		rule := disclosure.For(data, summary, result)
		if data != nil && len(summary.Shape) > 0 { // the steps make columns and groups that the raw table lacks
			shaped, err := a.queue.Shaped(ctx, run)
			if _, gone := fault.As(err); err != nil && !gone {
				return nil, 0, err
			}
			rule = append(rule, disclosure.For(shaped, summary, result)...)
		}
		return rule, 1, nil
	})
}
