package app

import (
	"context"
	"encoding/json"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/db"
)

// Decide repeats a run, on the same data and splits, with a rule for flagging rows.
func (a *App) Decide(ctx context.Context, id int64, rule scorecard.Rule) (*db.Run, error) {
	request, _, err := a.repeatOf(ctx, id)
	if err != nil {
		return nil, err
	}
	var decides bool
	if request.Spec, decides = withRule(request.Spec, func(*scorecard.Rule) scorecard.Rule { return rule }); !decides {
		return nil, fault.Invalidf("This kind of run takes no decision. Use one that predicts a column of two classes.")
	}
	return a.StartRun(ctx, request)
}

// SpecToRepeat is a run's spec with its saved threshold as its decision, so that retraining keeps it.
func SpecToRepeat(run *db.Run) json.RawMessage {
	if run.Threshold == 0 {
		return run.Spec
	}
	spec, _ := withRule(run.Spec, func(earlier *scorecard.Rule) scorecard.Rule {
		rule := scorecard.Rule{Threshold: &run.Threshold}
		if earlier != nil {
			rule.Costs = earlier.Costs
		}
		return rule
	})
	return spec
}

// withRule replaces a spec's decision, and reports whether its kind takes one.
func withRule(text json.RawMessage, change func(earlier *scorecard.Rule) scorecard.Rule) (json.RawMessage, bool) {
	spec, err := analytics.ParseSpec(text)
	used, ok := spec.(scorecard.Used)
	if err != nil || !ok {
		return text, false
	}
	used.Usage().Decision = new(change(used.Usage().Decision))
	changed, err := json.Marshal(spec)
	if err != nil {
		return text, false
	}
	return changed, true
}
