// Package runcompare sets finished runs side by side. It ranks together only those that predict the
// same outcome on the same rows, and tests a difference only where their splits were the same too.
package runcompare

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// Run is one of the runs to compare.
type Run struct {
	ID int64
	// Data names the table that it ran on, and is equal for equal tables.
	Data   string
	Spec   json.RawMessage
	Result analysis.Result
	// Extras is needed only of a Bayesian run.
	Extras fs.FS
}

// Options says what is compared.
type Options struct {
	// Metric ranks the groups whose outcome it suits. The others go by their first run's.
	Metric string
	// EveryModel enters all of a run's models, and not only the one that predicts.
	EveryModel bool
}

// League is a comparison of runs. Its name is that of a schema in the API, and so is promised.
type League struct {
	Groups   []Group         `json:"groups" doc:"Predictive runs, grouped by their outcome and rows."`
	Bayesian []BayesianGroup `json:"bayesian" doc:"Bayesian runs, grouped likewise."`
	Unranked []int64         `json:"unranked" doc:"The runs that have no score to rank by."`
	Settings []Setting       `json:"settings" doc:"What differs between the specs."`
}

// New compares runs.
func New(runs []Run, options Options) (*League, error) {
	if _, known := metric.Named(options.Metric); options.Metric != "" && !known {
		return nil, fault.Fieldf("metric", "There is no metric named %q. Leave it out to use each run's own.", options.Metric)
	}
	result := &League{Groups: []Group{}, Unranked: []int64{}}
	var scored []model
	var bayesian []Run
	var specs []spec
	for _, run := range runs {
		s, err := readSpec(run.Spec)
		if err != nil {
			return nil, err
		}
		specs = append(specs, s)
		if predictive, ok := run.Result.(scorecard.Scored); ok {
			scored = append(scored, model{run, s, predictive.Scoreboard()})
		} else if IsBayesian(run.Result) {
			bayesian = append(bayesian, run)
		} else {
			result.Unranked = append(result.Unranked, run.ID)
		}
	}
	// Weights change what a score means, but not the board's keys.
	sets := partition(scored, func(a, b model) bool {
		return a.outcomeKey() == b.outcomeKey() && a.spec.text("weights") == b.spec.text("weights")
	})
	for i, set := range sets {
		result.Groups = append(result.Groups, newGroup(set, options))
		if i > 0 {
			result.Groups[i].Apart = set[0].whyApart(sets[0][0])
		}
	}
	result.Bayesian, result.Settings = rankBayesian(bayesian), differingSettings(runs, specs)
	return result, nil
}

// outcomeKey is equal for runs with the same outcome on the same rows. Results that were stored without
// one go by their data.
func (e model) outcomeKey() string {
	summary := e.Result.Shared()
	return cmp.Or(e.board.Splits.OutcomeKey, fmt.Sprintf("%q %q %q %d", e.Data, summary.Outcome, e.board.Positive, summary.Rows))
}

// partition groups like with like. The largest group comes first, and order is otherwise kept.
func partition[T any](items []T, alike func(a, b T) bool) (groups [][]T) {
	for _, item := range items {
		if i := slices.IndexFunc(groups, func(group []T) bool { return alike(group[0], item) }); i >= 0 {
			groups[i] = append(groups[i], item)
		} else {
			groups = append(groups, []T{item})
		}
	}
	slices.SortStableFunc(groups, func(a, b []T) int { return len(b) - len(a) })
	return groups
}
