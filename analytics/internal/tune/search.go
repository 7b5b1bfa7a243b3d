// Package tune chooses each model's parameters by resampling.
package tune

import (
	"cmp"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

// keptCells bounds the held-out predictions kept for all of a run's candidates. Past it only
// scores are kept, and the chosen candidates are fitted once more for their predictions.
const keptCells = 1 << 20

// Search scores a problem's candidates and chooses among each model's.
type Search struct {
	Problem  *Problem
	Goal     Goal
	Executor task.Executor
	Meter    *Meter
	// KeptFits is the number of leading splits whose fits are kept, where a task has one candidate.
	KeptFits int

	records  []*Record
	together []int // by entry; see [Problem.together]
	pending  []int // each entry's tasks that are yet to be answered, or saved
}

// Run gives a record for each entry, with the held-out predictions of its chosen candidate.
func (s *Search) Run(ctx context.Context) ([]*Record, error) {
	p := s.Problem
	cells := 0
	for e, entry := range p.Entries {
		s.records, s.pending = append(s.records, p.NewRecord(e)), append(s.pending, p.Fits(entry))
		s.together = append(s.together, p.together(entry))
		cells += len(entry.Candidates) * entry.Shape.Rows * entry.Shape.Width()
	}
	keepEvery := cells <= keptCells || p.Splits.Pooled()

	for from, count := 0, p.Splits.Count(); from == 0 || from < count; {
		to := max(1, count)
		if adaptive := p.Splits.Adaptive(); adaptive != nil {
			to = min(count, max(adaptive.Min, from+1))
		}
		if err := s.execute(ctx, s.round(from, to, keepEvery)); err != nil {
			return nil, err
		}
		if from = to; from < count {
			for _, r := range s.records {
				r.dropFutile(s.Goal, p.Splits.Adaptive())
			}
		}
	}

	if err := s.stopEarly(ctx); err != nil {
		return nil, err
	}

	var again []Task
	for e, r := range s.records {
		s.announce(e)
		if r.Chosen >= 0 && r.Candidates[r.Chosen].heldOut == nil && p.Splits.Count() > 0 {
			for _, split := range slices.Compact(slices.Sorted(slices.Values(p.FirstSplits()))) {
				if split >= 0 {
					again = append(again, Task{Entry: e, Candidates: []int{r.Chosen}, Split: int(split), Keep: KeepFirst})
				}
			}
		}
	}
	return s.records, s.execute(ctx, again)
}

// round lists the tasks of some splits. Quick models go first, so that there is soon something
// to show; a slow one's last fit can still use every thread.
func (s *Search) round(from, to int, keepEvery bool) []Task {
	p := s.Problem
	order, seconds := stats.Sequence(len(p.Entries)), make([]float64, len(p.Entries))
	for e, entry := range p.Entries {
		seconds[e] = p.Seconds(entry)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(seconds[a], seconds[b]) })

	var tasks []Task
	for _, e := range order {
		if s.together[e] > 0 {
			continue
		}
		r := s.records[e]
		keep := KeepNone
		if keepEvery || len(r.Candidates) == 1 {
			keep = KeepFirst
		}
		groups := p.groups(r.Entry, r.running())
		if slices.ContainsFunc(r.Candidates, func(c Candidate) bool { return c.Dropped }) {
			r.FitsSaved += (len(p.groups(r.Entry, stats.Sequence(len(r.Candidates)))) - len(groups)) * (to - from)
		}
		for _, group := range groups {
			for split := from; split < min(to, p.Splits.Count()); split++ {
				tasks = append(tasks, Task{Entry: e, Candidates: group, Split: split, Keep: keep, SendFits: s.KeptFits})
			}
			switch p.Splits.Method() {
			case resample.OutOfBag:
				tasks = append(tasks, Task{Entry: e, Candidates: group, Split: AllRows, Keep: KeepAll})
			case resample.Boot632:
				tasks = append(tasks, Task{Entry: e, Candidates: group, Split: AllRows})
			}
		}
	}
	return tasks
}

func (s *Search) execute(ctx context.Context, tasks []Task) error {
	return s.Problem.Each(ctx, s.Executor, tasks, func(t Task, answer Answer, failure error) {
		r := s.records[t.Entry]
		estimate := r.Entry.Cost(t.Candidates).Seconds * float64(max(1, t.Together))
		r.Entry.Settle(t, answer)
		t.EachSplit(answer, failure, r.Add)
		if s.pending[t.Entry] -= max(1, t.Together); s.pending[t.Entry] == 0 {
			s.announce(t.Entry)
		}
		s.Meter.Record(r.Entry, "Tuning: "+r.Entry.Label(), estimate, answer.Seconds)
	})
}

func (s *Search) announce(entry int) {
	r := s.records[entry]
	s.Meter.SetScore(r.Entry, s.Goal.Metric, r.Choose(s.Goal))
}

// groups is [Entry.Groups], cut to the size that one task may serve.
func (p *Problem) groups(e *Entry, candidates []int) (groups [][]int) {
	for _, group := range e.Groups(candidates) {
		groups = slices.AppendSeq(groups, slices.Chunk(group, p.mostServed(e)))
	}
	return groups
}

// passes is how many times each group of candidates is fitted.
func (p *Problem) passes() int {
	if method := p.Splits.Method(); method == resample.OutOfBag || method == resample.Boot632 {
		return p.Splits.Count() + 1
	}
	return p.Splits.Count()
}

// Fits counts the fits that tuning an entry takes, if no candidate is dropped.
func (p *Problem) Fits(e *Entry) int {
	return p.passes() * len(p.groups(e, stats.Sequence(len(e.Candidates))))
}

// Seconds estimates the time of those fits on one core.
func (p *Problem) Seconds(e *Entry) (seconds float64) {
	for _, group := range p.groups(e, stats.Sequence(len(e.Candidates))) {
		seconds += e.Cost(group).Seconds * float64(p.passes())
	}
	return seconds
}
