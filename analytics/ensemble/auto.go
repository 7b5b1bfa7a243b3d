package ensemble

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// This file is the automatic search. It runs in waves: the portfolio first, and then variations on the members
// of the blend so far. After each wave it sets aside the time that finishing that blend will take.

const (
	// The slots are how many configurations of the usual effort the threads have time for. A large table gains more
	// from training a few for longer.
	smallSlots, largeSlots, largeTable = 14, 9, 8000
	// The search ends early once so many variations in a row have lowered the blend's loss by less than leastGain.
	stalled   = 40
	leastGain = 1e-3
	// leastWave is the shortest time for which another wave is started.
	leastWave = 0.02 // of the limit
	// variationStream is the random stream of the run's seed.
	variationStream = 6
)

// schedule is what the search has learned of its own speed and progress.
type schedule struct {
	// estimated and measured total the seconds of finished fits.
	estimated, measured float64
	width               int // the proposals in a wave
	deadline            time.Time
	blend               *stack // so far, without its held-out predictions
	least               float64
	sinceGain           int
}

// pace is how many real seconds an estimated second takes here.
func (c *schedule) pace() float64 { return (c.measured + 0.2) / (c.estimated + 0.2) }

func (s *search) runAuto(ctx context.Context) error {
	bounded, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go s.watch(bounded, stop)

	c := &schedule{width: 2 * task.Threads(ctx)}
	var err error
	if s.auto.replay != nil {
		err = s.replay(bounded, c)
	} else {
		err = s.explore(bounded, c)
		s.auto.unfinished = len(s.remaining())
	}
	if ctx.Err() == nil && errors.Is(context.Cause(bounded), errEnough) {
		return nil
	}
	return err
}

func (s *search) replay(ctx context.Context, c *schedule) error {
	added := make([][]int, len(s.trials))
	for _, setting := range s.auto.replay {
		e := s.entryOf(setting.Learner)
		for _, params := range overlaid(s.auto.defaults[e], setting.Params) {
			added[e] = append(added[e], s.addTrial(e, params).candidate)
		}
	}
	var tasks []tune.Task
	for e, candidates := range added {
		tasks = append(tasks, s.tasksOf(e, candidates)...)
	}
	for _, t := range tasks {
		entry := s.Problem.Entries[t.Entry]
		s.meter.Plan(entry, entry.Cost(t.Candidates).Seconds*float64(max(1, t.Together)))
	}
	return s.runWave(ctx, c, tasks)
}

// remaining lists the items of the portfolio that are still to be tried.
func (s *search) remaining() []proposal {
	return slices.DeleteFunc(portfolio(s.Problem.Entries[0].Shape), func(p proposal) bool { return s.auto.done[p.name] || s.entryOf(p.method) < 0 })
}

func (s *search) explore(ctx context.Context, c *schedule) error {
	queue, random := s.remaining(), task.Rand(s.Study.Seed, variationStream, len(s.auto.done))
	for width := quickItems; ; width = c.width {
		if err := s.review(ctx, c); err != nil {
			return err
		}
		answered := c.blend != nil
		if answered && (time.Until(c.deadline).Seconds() < leastWave*s.limit.Seconds() || c.sinceGain >= stalled) || !answered && len(queue) == 0 {
			return nil
		}
		var tasks []tune.Task
		started := map[string]*trial{}
		for count, tries := 0, 0; count < width && tries < 20*width && (answered || len(queue) > 0); tries++ {
			var next proposal
			if len(queue) > 0 {
				next, queue = queue[0], queue[1:]
			} else {
				next = s.variation(c.blend, random)
			}
			more := s.propose(ctx, c, next, width)
			if more == nil {
				continue
			}
			count, tasks = count+1, append(tasks, more...)
			started[next.name] = s.trials[more[0].Entry][more[0].Candidates[0]]
			if next.name == "" {
				c.sinceGain++
			}
		}
		if tasks == nil {
			return nil
		}
		err := s.runWave(ctx, c, tasks)
		for name, t := range started {
			if name != "" && s.finished(t) {
				s.auto.done[name] = true
			}
		}
		if err != nil {
			return err
		}
	}
}

// variation changes a member of the blend, drawn by its weight, or now and then a learner's best.
func (s *search) variation(blend *stack, random *rand.Rand) proposal {
	parent, draw := blend.members[0], random.Float64()
	for i, weight := range blend.weights {
		if draw -= weight; draw < 0 {
			parent = blend.members[i]
			break
		}
	}
	if random.IntN(4) == 0 || spans[s.configuration(parent).Learner] == nil {
		var leaders []*trial
		for e, trials := range s.trials {
			if scored := s.scored(trials); len(scored) > 0 && spans[s.Problem.Entries[e].Name] != nil {
				leaders = append(leaders, slices.MinFunc(scored, byLoss))
			}
		}
		if leaders != nil {
			parent = leaders[random.IntN(len(leaders))]
		}
	}
	return vary(s.Problem.Entries[parent.entry].Learner, s.configuration(parent).Params, random)
}

// overlaid replaces some parameters of each candidate, and drops the repeats that this makes.
func overlaid(candidates []learn.Params, params learn.Params) (out []learn.Params) {
	for _, candidate := range candidates {
		candidate = maps.Clone(candidate)
		maps.Copy(candidate, params)
		if !slices.ContainsFunc(out, func(other learn.Params) bool { return maps.Equal(other, candidate) }) {
			out = append(out, candidate)
		}
	}
	return out
}

// propose adds a proposal's trials and gives their tasks, or nil if it is not new or there is no time for it.
// Until there is an answer, the quick boosting goes ahead whatever the time.
func (s *search) propose(ctx context.Context, c *schedule, next proposal, width int) []tune.Task {
	e, d, splits := s.entryOf(next.method), s.Study.Data, s.Study.Splits
	entry, threads := *s.Problem.Entries[e], float64(task.Threads(ctx))
	needed := c.blend == nil && entry.Learner.Iterative != nil
	// In real seconds of one thread: its usual share, or its part of what is left.
	share := next.effort * s.limit.Seconds() * threads / smallSlots
	if len(d.Y) >= largeTable {
		share *= float64(smallSlots) / largeSlots
	}
	allowed := min(share, time.Until(c.deadline).Seconds()*min(1, 2*threads/float64(width)))
	// Each pass of the splits learns from every row once less than it has folds.
	perFit := max(0, allowed) / c.pace() / float64(splits.Count()-splits.Passes())

	entry.Candidates = overlaid(s.auto.defaults[e], next.params)
	if it := entry.Learner.Iterative; it != nil {
		params := entry.Candidates[0]
		if !needed && perFit < 2*float64(it.First)*entry.StepSeconds(d, params) {
			return nil
		}
		most := map[string]float64{"gbdt": 2400, "ebm": 400, "tabMLP": 500}[next.method]
		entry.Candidates[0] = entry.Paced(d, params, perFit, int(most*min(1, 2*next.effort)))
	} else if entry.Cost(nil).Seconds > perFit {
		if next.name != "" && allowed == share { // it is too slow for a table of this size, and not left undone
			s.auto.done[next.name] = true
		}
		return nil
	} else if slices.ContainsFunc(s.Problem.Entries[e].Candidates, func(p learn.Params) bool { return maps.Equal(p, entry.Candidates[0]) }) {
		return nil
	}
	if entry.Admit(s.Study) != nil && !needed {
		return nil
	}

	var added []int
	for _, params := range entry.Candidates {
		added = append(added, s.addTrial(e, params).candidate)
	}
	tasks := s.tasksOf(e, added)
	for i := range tasks {
		// The estimates are rough, so only a fit that takes several times its share is stopped.
		if !needed {
			tasks[i].Deadline = c.deadline
		}
		tasks[i].Allowance = time.Duration(3 * max(allowed, 0.1) / float64(len(tasks)) * float64(time.Second))
	}
	return tasks
}

func (s *search) addTrial(e int, params learn.Params) *trial {
	entry := s.Problem.Entries[e]
	t := &trial{entry: e, candidate: len(entry.Candidates), fits: &tune.SplitFits{}}
	entry.Candidates, s.trials[e] = append(entry.Candidates, params), append(s.trials[e], t)
	return t
}

// tasksOf cross-validates some of an entry's candidates. Their parameters travel with them, since a worker's
// entries list none.
func (s *search) tasksOf(e int, candidates []int) (tasks []tune.Task) {
	entry, count := s.Problem.Entries[e], s.Study.Splits.Count()
	if entry.Learner.Iterative != nil {
		for _, c := range candidates {
			tasks = append(tasks, tune.Task{Entry: e, Candidates: []int{c}, Params: []learn.Params{entry.Candidates[c]}, Together: count, Keep: tune.KeepAll, SendFits: count})
		}
		return tasks
	}
	for _, group := range entry.Groups(candidates) {
		t := tune.Task{Entry: e, Candidates: group, Keep: tune.KeepAll}
		for _, c := range group {
			t.Params = append(t.Params, entry.Candidates[c])
		}
		for t.Split = range count {
			tasks = append(tasks, t)
		}
	}
	return tasks
}

// runWave starts the long tasks first, so that the short ones fill the end.
func (s *search) runWave(ctx context.Context, c *schedule, tasks []tune.Task) error {
	slices.SortStableFunc(tasks, func(a, b tune.Task) int { return cmp.Compare(b.Together, a.Together) })
	start, busy, largest := time.Now(), 0.0, 0.0
	for _, t := range tasks {
		largest = max(largest, s.Problem.Entries[t.Entry].Cost(t.Candidates).Bytes*float64(max(1, t.Together)))
	}
	ctx = task.AtMost(ctx, int(min(float64(s.Study.Limits.Memory)/2/largest, float64(task.Threads(ctx)))))
	err := s.Problem.Func().Each(ctx, s.in.Executor, tasks, nil, func(i int, answer tune.Answer, failure error) error {
		t, entry := tasks[i], s.Problem.Entries[tasks[i].Entry]
		entry.Settle(t, answer)
		t.EachSplit(answer, failure, s.take)
		if busy += answer.Seconds; answer.Trained > 0 {
			c.measured += answer.Seconds
			c.estimated += float64(answer.Trained*(t.Together-s.Study.Splits.Passes())) * entry.StepSeconds(s.Study.Data, t.Params[0])
		}
		s.dropLaggards(t.Entry)
		return nil
	})
	// Workers show up as more tasks running at once than there are threads here.
	c.width = max(c.width, int(2*busy/time.Since(start).Seconds()))
	return err
}

// review blends what has finished, and sets the deadline that leaves time to finish that blend.
func (s *search) review(ctx context.Context, c *schedule) error {
	scored := s.scored(slices.Concat(s.trials...))
	c.deadline = s.began.Add(s.limit)
	if len(scored) == 0 {
		return nil
	}
	start := time.Now()
	library, candidates := s.library(scored)
	weights, loss, err := library.Weights(ctx)
	if err != nil {
		return err
	}
	if c.blend == nil || loss < c.least*(1-leastGain) {
		c.least, c.sinceGain = loss, 0
	}
	c.blend = newStack(candidates, weights)
	choosing := time.Since(start).Seconds() * float64(len(s.Problem.Folds()))
	seconds := (choosing + s.finishingSeconds(c.blend, scored, c.pace())) / float64(min(task.Threads(ctx), 2))
	c.deadline = c.deadline.Add(-time.Duration(seconds * float64(time.Second)))
	return nil
}
