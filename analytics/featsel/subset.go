package featsel

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

// subset has a byte for each source column, 1 if it is in. As a string it is a key, and travels.
type subset string

func subsetOf(columns int, members []int) subset {
	in := make([]byte, columns)
	for _, column := range members {
		in[column] = 1
	}
	return subset(in)
}

func (s subset) members() []int {
	return slices.DeleteFunc(stats.Sequence(len(s)), func(column int) bool { return s[column] == 0 })
}

// flipped adds or removes one column, unless that would leave none.
func (s subset) flipped(column int) subset {
	in := []byte(s)
	if in[column] ^= 1; !slices.Contains(in, 1) {
		return s
	}
	return subset(in)
}

// featuresOf lists the features that are made from a subset's columns alone.
func (p *plan) featuresOf(s subset) []int {
	return slices.DeleteFunc(stats.Sequence(len(p.sources)), func(j int) bool {
		return slices.ContainsFunc(p.sources[j], func(column int) bool { return s[column] == 0 })
	})
}

func (p *plan) features(x *learn.Frame, s subset) *learn.Frame { return x.Select(p.featuresOf(s)) }

// searcher is the training rows of one search. Nothing else may inform it.
type searcher struct {
	*plan
	data  *learn.Data
	folds *resampling.Plan
	seed  uint64

	mutex  sync.Mutex
	scored map[subset]float64
}

func (p *plan) newSearcher(rows []int, split int) (_ *searcher, err error) {
	a := &searcher{plan: p, data: p.Study.Data.Take(rows), seed: p.Problem.FitSeed(split), scored: map[subset]float64{}}
	groups := stats.Gather(p.Study.Rows.Groups, rows)
	if groups == nil && len(slices.Compact(slices.Clone(rows))) < len(rows) {
		for _, row := range rows { // a bootstrap's copies of a row stay in one inner fold
			groups = append(groups, int32(row))
		}
	}
	a.folds, _, err = resampling.NewPlan(resample.Spec{Number: &p.search.InnerFolds}, resampling.Rows{Outcome: a.data.Y, Classes: a.data.Classes, Groups: groups}, a.seed)
	return a, err
}

// entryFor lists the model's candidates for some columns, since a default grid depends on them.
func (a *searcher) entryFor(ctx context.Context, d *learn.Data) (*tune.Entry, error) {
	if !a.gridVaries {
		return a.entry, nil
	}
	narrowed := *a.Study
	narrowed.Data = d
	return tune.NewEntry(ctx, &narrowed, a.request, a.options, "model")
}

// crossValidate gives the best candidate on the inner folds, and its score.
func (a *searcher) crossValidate(ctx context.Context, d *learn.Data, entry *tune.Entry) (learn.Params, float64, error) {
	problem := &tune.Problem{Data: d, Splits: a.folds, Entries: []*tune.Entry{entry}, Seed: a.seed}
	record := problem.NewRecord(0)
	for _, group := range entry.Groups(stats.Sequence(len(entry.Candidates))) {
		for split := range a.folds.Count() {
			t := tune.Task{Candidates: group, Split: split}
			if a.folds.Pooled() {
				t.Keep = tune.KeepAll
			}
			answer, failure := problem.Do(ctx, t)
			if err := ctx.Err(); err != nil {
				return nil, 0, err
			}
			record.Add(t, answer, failure)
		}
	}
	score := record.Choose(a.tuning)
	return entry.Candidates[max(0, record.Chosen)], score, nil
}

// losses gives each subset's inner score, oriented so that less is better and with a failure
// worst of all. A subset that was scored before is not fitted again.
func (a *searcher) losses(ctx context.Context, subsets ...subset) ([]float64, error) {
	fresh := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(subsets))), func(s subset) bool {
		_, known := a.scored[s]
		return known
	})
	err := task.For(ctx, len(fresh), func(_, i int) error {
		d := a.data.With(a.features(a.data.X, fresh[i]))
		entry, err := a.entryFor(ctx, d)
		if err != nil {
			return err
		}
		_, score, err := a.crossValidate(ctx, d, entry)
		a.mutex.Lock()
		defer a.mutex.Unlock()
		if a.scored[fresh[i]] = a.Goal.Metric.Loss(score); math.IsNaN(score) {
			a.scored[fresh[i]] = math.Inf(1)
		}
		return err
	})
	losses := make([]float64, len(subsets))
	for i, s := range subsets {
		losses[i] = a.scored[s]
	}
	return losses, err
}

// model is the learner made ready for one subset.
type model struct {
	entry  *tune.Entry
	params learn.Params
	data   *learn.Data
}

// tune settles the model's parameters for a subset, on the inner folds if it has a grid.
func (a *searcher) tune(ctx context.Context, s subset) (m *model, err error) {
	m = &model{data: a.data.With(a.features(a.data.X, s))}
	if m.entry, err = a.entryFor(ctx, m.data); err != nil {
		return nil, err
	}
	if m.params = m.entry.Candidates[0]; len(m.entry.Candidates) > 1 {
		m.params, _, err = a.crossValidate(ctx, m.data, m.entry)
	}
	return m, err
}

// fit fits the model to a subset on all the searcher's rows.
func (a *searcher) fit(ctx context.Context, s subset) (*workflow.Fitted, error) {
	m, err := a.tune(ctx, s)
	if err != nil {
		return nil, err
	}
	return m.entry.Fit(ctx, m.data, m.params, a.seed)
}
