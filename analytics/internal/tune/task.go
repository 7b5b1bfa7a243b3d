package tune

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

// Problem is models to score on splits of some data. Every process that builds the same problem
// gives the same answer to a task.
type Problem struct {
	Data    *learn.Data
	Splits  *resampling.Plan
	Entries []*Entry
	Seed    uint64

	memory     float64 // the limit in bytes, or 0
	finding    sync.Once
	firstSplit []int32
}

// NewProblem scores entries on a study's training rows.
func NewProblem(s *study.Study, entries ...*Entry) *Problem {
	return &Problem{Data: s.Data, Splits: s.Splits, Entries: entries, Seed: s.Seed, memory: float64(s.Limits.Memory)}
}

// AllRows is the split of a task that fits on every row. It predicts those same rows, or under
// [resample.OutOfBag] each from the members that did not see it.
const AllRows = -1

// Keep says which held-out predictions a task sends back.
type Keep int

// What to keep.
const (
	KeepNone  Keep = iota
	KeepFirst      // of the rows that no earlier split holds out
	KeepAll
)

// Task is some candidates of one model on one split. They should be one of [Entry.Groups].
type Task struct {
	Entry      int
	Candidates []int
	Split      int
	Keep       Keep
	// Params, if set, holds those candidates' parameters, where they were settled after the problem was built.
	Params []learn.Params
	// Together, if positive, trains one candidate of an iterative learner on that many leading splits at
	// once, in place of Split.
	Together int
	// SendFits asks for the fits of a lone candidate on the splits below it.
	SendFits int
	// Training stops early enough to end within Allowance, and by Deadline. Either may be zero.
	Allowance time.Duration
	Deadline  time.Time
}

func (t Task) deadline(start time.Time) time.Time {
	if own := start.Add(t.Allowance); t.Allowance > 0 && (t.Deadline.IsZero() || own.Before(t.Deadline)) {
		return own
	}
	return t.Deadline
}

func (p *Problem) paramsOf(t Task) []learn.Params {
	if t.Params != nil {
		return t.Params
	}
	return stats.Gather(p.Entries[t.Entry].Candidates, t.Candidates)
}

// Answer is what a task found.
type Answer struct {
	Rows    []int // those whose predictions were kept
	Trials  []Trial
	Notices []learn.Notice
	Seconds float64
	Fit     workflow.Parcel // if it was asked for
	// A task with [Task.Together] has an answer for each of its Splits, after so many Steps. Trained is how
	// many it took to find that those were best.
	Splits         []Answer
	Steps, Trained int
	// TimedOut is set, and nothing but Seconds, where a fit that cannot stop early passed its deadline.
	TimedOut bool
}

// Trial is one candidate on one split.
type Trial struct {
	Failure     string    // why there is nothing else
	Scores      []float64 // in the order of metric.For
	Counts      metrics.Counts
	Predictions codec.Floats // of the answer's rows
}

func newTrial(outcome metrics.Outcome, p learn.Predictions, kept []int) Trial {
	trial := Trial{Scores: outcome.Score(p), Predictions: p.Take(kept).Values}
	if outcome.Task().IsClassification() {
		trial.Counts = outcome.Count(p)
	}
	return trial
}

// Evaluate scores predictions for the rows that a split holds out, and keeps those that [KeepFirst]
// would. It gives the rows kept.
func (p *Problem) Evaluate(split int, rows []int, predictions learn.Predictions) (Trial, []int) {
	kept := p.kept(Task{Split: split, Keep: KeepFirst}, rows)
	return newTrial(metrics.OutcomeOf(p.Data).Take(rows), predictions, kept), stats.Gather(rows, kept)
}

// Func is the problem's task function.
func (p *Problem) Func() task.Func[Task, Answer] {
	return func(ctx context.Context, t Task, _ func(float64)) (Answer, error) { return p.Do(ctx, t) }
}

// FitSeed is the seed of the fits on one split. Candidates share it, so that luck does not add to
// their differences.
func (p *Problem) FitSeed(split int) uint64 { return task.Seed(p.Seed, 3, split) }

// Do fits and scores a task. An error means that all its candidates failed.
func (p *Problem) Do(ctx context.Context, t Task) (Answer, error) {
	if t.Together > 0 {
		return p.doTogether(ctx, t)
	}
	start := time.Now()
	deadline := t.deadline(start)
	if deadline.IsZero() {
		return p.doSplit(ctx, t)
	}
	bounded, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	answer, err := p.doSplit(bounded, t)
	if bounded.Err() != nil {
		return Answer{TimedOut: true, Seconds: time.Since(start).Seconds()}, ctx.Err()
	}
	return answer, err
}

func (p *Problem) doSplit(ctx context.Context, t Task) (Answer, error) {
	start := time.Now()
	entry, all := p.Entries[t.Entry], stats.Sequence(p.Data.X.Rows)
	split := resampling.Split{Train: all, Test: all}
	if t.Split != AllRows {
		split = p.Splits.Split(t.Split)
	}
	rows := split.Test
	if entry.MostRows > 0 && len(t.Candidates) == 1 && p.Splits.Method() != resample.OutOfBag {
		return p.doSampled(ctx, t, split)
	}
	ready, err := entry.Prepare(ctx, p.Take(ctx, entry, split.Train), p.FitSeed(t.Split))
	if err != nil {
		return Answer{}, err
	}
	x, err := ready.Pipeline.Apply(ctx, p.Take(ctx, entry, rows).X)
	if err != nil {
		return Answer{}, err
	}
	outOfBag := p.Splits.Method() == resample.OutOfBag && ready.Learner.OutOfBag != nil
	predictions, failures := ready.PredictEach(ctx, p.paramsOf(t), x, outOfBag)

	kept := p.kept(t, rows)
	answer := Answer{Rows: stats.Gather(rows, kept), Trials: make([]Trial, len(t.Candidates)), Notices: ready.Notices}
	outcome := metrics.OutcomeOf(p.Data).Take(rows)
	err = task.For(ctx, len(predictions), func(_, c int) error {
		if failures[c] != nil {
			answer.Trials[c].Failure = failures[c].Error()
		} else {
			answer.Trials[c] = newTrial(outcome, predictions[c], kept)
		}
		return nil
	})
	if err == nil && ready.Last != nil && len(t.Candidates) == 1 && t.Split >= 0 && t.Split < t.SendFits {
		answer.Fit, err = ready.Last.Pack()
	}
	answer.Seconds = time.Since(start).Seconds()
	return answer, err
}

// kept gives the positions, among a task's held-out rows, whose predictions it sends back.
func (p *Problem) kept(t Task, rows []int) []int {
	if t.Keep == KeepNone {
		return nil
	}
	positions := stats.Sequence(len(rows))
	if t.Keep == KeepAll || p.Splits.Pooled() {
		return positions
	}
	first := p.FirstSplits()
	return slices.DeleteFunc(positions, func(i int) bool { return int(first[rows[i]]) != t.Split })
}

// FirstSplits gives the first split that holds out each row, or -1.
func (p *Problem) FirstSplits() []int32 {
	p.finding.Do(func() {
		p.firstSplit = slices.Repeat([]int32{-1}, p.Data.X.Rows)
		for split, left := 0, len(p.firstSplit); split < p.Splits.Count() && left > 0; split++ {
			for _, row := range p.Splits.Split(split).Test {
				if p.firstSplit[row] < 0 {
					p.firstSplit[row] = int32(split)
					left--
				}
			}
		}
	})
	return p.firstSplit
}

// Folds lists the rows of the first pass's folds, merged if there are more than ten. The splits must be folds.
func (p *Problem) Folds() [][]int {
	const most = 10
	folds := make([][]int, min(most, p.Splits.Count()/p.Splits.Passes()))
	for row, split := range p.FirstSplits() {
		f := int(split) % len(folds)
		folds[f] = append(folds[f], row)
	}
	return folds
}
