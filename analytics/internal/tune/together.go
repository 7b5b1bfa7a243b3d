package tune

import (
	"context"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/stopping"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

// This file trains an iterative learner on several splits at once, so that they stop together.

// The splits that decide when to stop are as many as memory allows, within these bounds.
const leastTogether, mostTogether = 3, 10

// together is the number of leading splits on which an entry stops early, or 0 if it does not. Where each
// split holds out a single row, every fit finds its own steps.
func (p *Problem) together(e *Entry) int {
	it := e.Learner.Iterative
	if it == nil || e.Candidates[0].Has(it.Steps) || p.Splits.Pooled() {
		return 0
	}
	room := max(tableCopies*8*float64(p.cells()), leastRoom)
	return min(p.Splits.Count(), mostTogether, max(leastTogether, int(room/e.Cost(nil).Bytes)))
}

// doTogether answers a task that has [Task.Together].
func (p *Problem) doTogether(ctx context.Context, t Task) (Answer, error) {
	start := time.Now()
	if !t.Deadline.IsZero() && start.After(t.Deadline) {
		return Answer{Splits: slices.Repeat([]Answer{{TimedOut: true}}, t.Together)}, nil
	}
	entry, params := p.Entries[t.Entry], p.paramsOf(t)[0]
	schedule := stopping.ScheduleOf(entry.Learner.Iterative, params)
	schedule.Deadline = t.deadline(start)

	ready, rows := make([]*workflow.Prepared, t.Together), make([][]int, t.Together)
	folds := make([]stopping.Fold, t.Together)
	for s := range folds { // in turn, since each needs a copy of its rows until it has started
		split := p.Splits.Split(s)
		var err error
		if ready[s], err = entry.Prepare(ctx, p.Take(ctx, entry, split.Train), p.FitSeed(s)); err != nil {
			return Answer{}, err
		}
		heldOut := p.Take(ctx, entry, split.Test)
		x, err := ready[s].Pipeline.Apply(ctx, heldOut.X)
		if err != nil {
			return Answer{}, err
		}
		if folds[s].Training, err = ready[s].Start(ctx, params, x); err != nil {
			return Answer{}, err
		}
		folds[s].Outcome, rows[s] = asLearned(entry, heldOut.With(nil)), split.Test
	}
	best, err := stopping.Run(ctx, folds, schedule)
	if err != nil {
		return Answer{}, err
	}

	answer := Answer{Steps: best.Steps, Trained: best.Trained, Splits: make([]Answer, t.Together)}
	err = task.For(ctx, t.Together, func(_, s int) error {
		fitted, err := ready[s].Adopt(ctx, best.Models[s], best.Predictions[s])
		if err != nil {
			return err
		}
		kept, own := p.kept(Task{Split: s, Keep: t.Keep}, rows[s]), &answer.Splits[s]
		own.Rows, own.Notices = stats.Gather(rows[s], kept), fitted.Notices
		own.Trials = []Trial{newTrial(metrics.OutcomeOf(p.Data).Take(rows[s]), best.Predictions[s], kept)}
		if s < t.SendFits {
			own.Fit, err = fitted.Pack()
		}
		return err
	})
	for s := range answer.Splits {
		answer.Splits[s].Seconds = time.Since(start).Seconds() / float64(t.Together)
	}
	answer.Seconds = time.Since(start).Seconds()
	return answer, err
}

// asLearned puts held-out outcomes on the scale, and in the balance of classes, that the learner sees.
// Otherwise a model of balanced classes would seem to improve by forgetting the rare one.
func asLearned(e *Entry, d *learn.Data) *learn.Data {
	if e.Sampling == "" {
		return e.Scaled(d)
	}
	counts, weights := make([]float64, d.Classes), make([]float64, len(d.Y))
	for _, y := range d.Y {
		counts[int(y)]++
	}
	for i, y := range d.Y {
		weights[i] = d.Weight(i) / counts[int(y)]
	}
	d.Weights = weights
	return d
}

// EachSplit passes on the answer to a task, or its failure, as one for each split that it covered.
func (t Task) EachSplit(answer Answer, failure error, visit func(Task, Answer, error)) {
	if t.Together == 0 {
		visit(t, answer, failure)
		return
	}
	for s := range t.Together {
		one, own := Task{Entry: t.Entry, Candidates: t.Candidates, Split: s}, Answer{}
		if failure == nil {
			own = answer.Splits[s]
		}
		visit(one, own, failure)
	}
}

// Settle records in a candidate the steps at which an answer stopped early.
func (e *Entry) Settle(t Task, answer Answer) {
	if c := t.Candidates[0]; answer.Steps > 0 {
		it := e.Learner.Iterative
		params := e.Candidates[c].With(it.Steps, learn.Integer(answer.Steps))
		delete(params, it.Limit)
		e.Candidates[c] = e.Learner.WithDefaults(params)
	}
}

// stopEarly scores the entries that stop early: first on the splits that decide their steps, and then with
// those steps on any others.
func (s *Search) stopEarly(ctx context.Context) error {
	p, together := s.Problem, s.together
	var leading, rest []Task
	for e, entry := range p.Entries {
		for c := 0; together[e] > 0 && c < len(entry.Candidates); c++ {
			leading = append(leading, Task{
				Entry: e, Candidates: []int{c}, Params: []learn.Params{entry.Candidates[c]},
				Together: together[e], Keep: KeepFirst, SendFits: s.KeptFits,
			})
		}
	}
	if err := s.execute(ctx, leading); err != nil {
		return err
	}
	for _, t := range leading {
		if !slices.Contains(s.records[t.Entry].running(), t.Candidates[0]) {
			continue
		}
		next := Task{Entry: t.Entry, Candidates: t.Candidates, Params: stats.Gather(p.Entries[t.Entry].Candidates, t.Candidates), Keep: KeepFirst}
		for next.Split = t.Together; next.Split < p.Splits.Count(); next.Split++ {
			rest = append(rest, next)
		}
		if p.Splits.Method() == resample.Boot632 {
			next.Split, next.Keep = AllRows, KeepNone
			rest = append(rest, next)
		}
	}
	return s.execute(ctx, rest)
}
