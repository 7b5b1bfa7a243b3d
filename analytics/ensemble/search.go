package ensemble

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/stopping"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// trial is one configuration's progress. The grid keeps no model, only held-out predictions.
type trial struct {
	entry, candidate int
	// passes has a prediction for every row, for each partition.
	passes   []learn.Predictions
	answered int
	failure  string
	error    float64 // once finished

	// The automatic search also keeps these.
	loss     float64 // the mean squared error or log loss
	seconds  float64
	timedOut bool
	fits     *tune.SplitFits // nil once it is too far behind to be blended
	resumed  bool            // from an earlier run, so that its fits must be made again
}

// search cross-validates the configurations.
type search struct {
	*plan
	in       *analysis.Input
	timeline []analysis.Milestone
	meter    *tune.Meter
	trials   [][]*trial // by entry and candidate
	records  []*tune.Record
	// estimated is the estimate of the work that each entry has done, to compare with its record.
	estimated []float64
	// first is closed once some configuration has an error.
	first      chan struct{}
	closeFirst func()
	// conclusion is set once the winner has been picked.
	conclusion *leaderboard.Conclusion
}

func (p *plan) newSearch(in *analysis.Input) *search {
	s := &search{plan: p, in: in, first: make(chan struct{})}
	s.closeFirst = sync.OnceFunc(func() { close(s.first) })
	s.meter = tune.NewMeter(func(progress analysis.Progress) {
		switch used := float64(time.Since(s.began)) / float64(s.limit); {
		case s.limit == 0:
			progress.Fraction *= searchShare
		case s.auto != nil: // its work is not planned ahead, and its limit is for the whole run
			progress.Fraction = min(used, searchShare)
		default:
			progress.Fraction = searchShare * max(progress.Fraction, min(1, used))
		}
		progress.Timeline = s.timeline
		in.Progress(progress)
	})
	for e, entry := range p.Problem.Entries {
		s.trials, s.records, s.estimated = append(s.trials, nil), append(s.records, p.Problem.NewRecord(e)), append(s.estimated, 0)
		for c := range entry.Candidates {
			s.trials[e] = append(s.trials[e], &trial{entry: e, candidate: c, fits: &tune.SplitFits{}})
		}
	}
	return s
}

// searchShare is the part of a run's progress that comes before the last fits.
const searchShare = 0.9

func (s *search) finished(t *trial) bool { return t.answered == s.Study.Splits.Count() }

// errorOf turns a score into an error, which is 0 at best.
func (p *plan) errorOf(score float64) float64 {
	if p.Goal.Metric.Higher {
		return 1 - score
	}
	return score
}

// scoreOf undoes errorOf.
func (p *plan) scoreOf(err float64) float64 { return p.errorOf(err) }

// pooledError is the mean over partitions of the error of each one's pooled predictions.
func (p *plan) pooledError(passes []learn.Predictions) (mean float64) {
	for _, predictions := range passes {
		mean += p.errorOf(metrics.OutcomeOf(p.Study.Data).Score(predictions)[p.Goal.Index]) / float64(len(passes))
	}
	return mean
}

// properLoss is the mean squared error or log loss. It is steadier than a metric that only counts or ranks.
func (p *plan) properLoss(passes []learn.Predictions) (mean float64) {
	for _, predictions := range passes {
		mean += stopping.Loss(p.Study.Data, predictions) / float64(len(passes)*predictions.Rows())
	}
	return mean
}

// batch is the candidates of one learner that one fit serves, on every split.
type batch struct {
	entry      int
	candidates []int
	seconds    float64 // estimated, for one split
	turn       float64 // batches start in rising order of this
}

var errEnough = errors.New("the search has had its time")

// run first tries each learner's cheapest batch, which gives every one an early turn and measures
// its pace. With no time limit the rest then go longest first, so that no thread idles at the
// end. Under a limit the learners share the time equally, each cheapest first.
func (s *search) run(ctx context.Context) error {
	bounded, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go s.watch(bounded, stop)

	var openers, rest []batch
	for e := range s.trials {
		if batches := s.pending(e); len(batches) > 0 {
			openers, rest = append(openers, batches[0]), append(rest, batches[1:]...)
		}
	}
	err := s.execute(bounded, openers)
	for i := range rest {
		b := &rest[i]
		pace := s.records[b.entry].Seconds / cmp.Or(s.estimated[b.entry], 1)
		if b.turn = cmp.Or(pace, 1) * b.turn; s.limit == 0 {
			b.turn = -cmp.Or(pace, 1) * b.seconds
		}
	}
	if err == nil {
		err = s.execute(bounded, rest)
	}
	if ctx.Err() == nil && errors.Is(context.Cause(bounded), errEnough) {
		return nil
	}
	return err
}

// watch ends the search at its time limit or when asked, but never before it has an answer.
func (s *search) watch(ctx context.Context, stop context.CancelCauseFunc) {
	var timeUp <-chan time.Time
	if s.limit > 0 {
		timeUp = time.After(s.limit - time.Since(s.began))
	}
	select {
	case <-timeUp:
	case <-s.in.Enough:
	case <-ctx.Done():
	}
	select {
	case <-s.first:
		stop(errEnough)
	case <-ctx.Done():
	}
}

// pending lists a learner's unfinished batches, cheapest first, each with the time by which it
// would end if the learner ran alone.
func (s *search) pending(e int) (batches []batch) {
	entry := s.Problem.Entries[e]
	unfinished := slices.DeleteFunc(stats.Sequence(len(entry.Candidates)), func(c int) bool { return s.finished(s.trials[e][c]) })
	for _, group := range entry.Groups(unfinished) {
		batches = append(batches, batch{entry: e, candidates: group, seconds: entry.Cost(group).Seconds})
	}
	slices.SortStableFunc(batches, func(a, b batch) int { return cmp.Compare(a.seconds, b.seconds) })
	total := 0.0
	for i := range batches {
		total += batches[i].seconds
		batches[i].turn = total
	}
	s.meter.Plan(entry, total*float64(s.Study.Splits.Count()))
	return batches
}

func (s *search) execute(ctx context.Context, batches []batch) error {
	slices.SortStableFunc(batches, func(a, b batch) int { return cmp.Compare(a.turn, b.turn) })
	var tasks []tune.Task
	for _, b := range batches {
		for split := range s.Study.Splits.Count() {
			tasks = append(tasks, tune.Task{Entry: b.entry, Candidates: b.candidates, Split: split, Keep: tune.KeepAll})
		}
	}
	return s.Problem.Each(ctx, s.in.Executor, tasks, s.take)
}

func (s *search) take(t tune.Task, answer tune.Answer, failure error) {
	entry, splits := s.Problem.Entries[t.Entry], s.Study.Splits
	for i, c := range t.Candidates {
		trial := s.trials[t.Entry][c]
		trial.seconds += answer.Seconds
		if trial.timedOut = trial.timedOut || answer.TimedOut; trial.timedOut {
			continue
		}
		if failure != nil {
			trial.failure = max(trial.failure, failure.Error()) // the same one whichever comes first
		} else {
			trial.failure = max(trial.failure, answer.Trials[i].Failure)
		}
		for len(trial.passes) < splits.Passes() {
			trial.passes = append(trial.passes, learn.NewPredictions(entry.Shape.Rows, entry.Shape.Classes))
		}
		if trial.failure == "" {
			trial.fits.Add(t.Split, answer.Fit)
			pass, width := trial.passes[t.Split*splits.Passes()/splits.Count()], entry.Shape.Width()
			for at, row := range answer.Rows {
				copy(pass.Row(row), answer.Trials[i].Predictions[at*width:])
			}
		}
		if trial.answered++; s.finished(trial) {
			s.conclude(trial)
		}
	}
	estimate := entry.Cost(t.Candidates).Seconds
	s.estimated[t.Entry] += estimate
	s.records[t.Entry].Add(tune.Task{Split: t.Split}, answer, nil) // its time and notices
	s.meter.Record(entry, "Trying "+entry.Label(), estimate, answer.Seconds)
}

// conclude scores a finished trial and shows its learner's best so far.
func (s *search) conclude(t *trial) {
	if t.error = math.NaN(); t.failure == "" {
		t.error = s.pooledError(t.passes)
	}
	if t.failure == "" && math.IsNaN(t.error) {
		t.failure = "Its predictions do not vary, so " + s.Goal.Metric.Name + " has no value."
	}
	if t.failure != "" {
		return
	}
	t.loss = s.properLoss(t.passes)
	s.recordMilestone(t)
	s.closeFirst()
	s.meter.SetScore(s.Problem.Entries[t.entry], s.Goal.Metric, s.scoreOf(leastError(s.scored(s.trials[t.entry])).error))
}

// recordMilestone notes a new least error. Of several that one fit gives in the same instant, it keeps the last.
func (s *search) recordMilestone(t *trial) {
	const instant = 0.05 // seconds
	m := analysis.Milestone{Seconds: time.Since(s.began).Seconds(), Error: report.Num(t.error), Label: s.Problem.Entries[t.entry].Label()}
	kept := len(s.timeline)
	if kept > 0 {
		last := s.timeline[kept-1]
		if last.Error <= m.Error {
			return
		}
		if m.Seconds-last.Seconds < instant {
			kept--
		}
	}
	s.timeline = slices.Concat(s.timeline[:kept], []analysis.Milestone{m}) // a copy, since progress reports share the old one
}

// scored keeps the trials that have an error.
func (s *search) scored(trials []*trial) []*trial {
	return slices.DeleteFunc(slices.Clone(trials), func(t *trial) bool { return !s.finished(t) || t.failure != "" })
}

func leastError(trials []*trial) *trial {
	return slices.MinFunc(trials, func(a, b *trial) int { return cmp.Compare(a.error, b.error) })
}
