package ensemble

import (
	"cmp"
	"context"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// plan is a spec that was checked against its data. Its problem has an entry for each learner.
type plan struct {
	*leaderboard.Evaluator
	preflight analysis.Preflight
	began     time.Time
	// limit is the time allowed, or 0 for any.
	limit time.Duration
	auto  *automatic // nil for the grid
}

func (s *Spec) plan(ctx context.Context, in *analysis.Input) (*plan, error) {
	began := time.Now()
	if err := s.checkSearch(); err != nil {
		return nil, err
	}
	resampling, err := s.resampling(in.Data)
	if err != nil {
		return nil, err
	}
	st, err := study.New(ctx, study.Request{Common: &s.Common, Task: s.Task, Resampling: resampling, Holdout: s.Holdout, FoldsOnly: true, Use: &s.Use}, in)
	if err != nil {
		return nil, err
	}
	if st.Splits.Passes() == 0 || st.Splits.Adaptive() != nil {
		return nil, fault.Fieldf("resampling.method", "The search needs a held-out prediction for every row. Use cv, repeatedcv, LOOCV or column.")
	}
	p := &plan{began: began, limit: s.limit(), Evaluator: &leaderboard.Evaluator{
		Study: st, Problem: tune.NewProblem(st),
		Explain: s.Explain == nil || *s.Explain, Meter: tune.NewMeter(func(analysis.Progress) {}),
	}}
	if p.Goal, err = tune.NewGoal(s.Metric, "", 0, st.Data.Classes); err != nil {
		return nil, err
	}
	if s.Search == autoSearch {
		return p, p.planAuto(ctx, s)
	}
	if err := p.addLearners(ctx, s); err != nil {
		return nil, err
	}
	return p, p.estimate(ctx, s.TimeLimit)
}

func (s *Spec) checkSearch() error {
	switch auto := s.Search == autoSearch; {
	case !auto && s.Search != "" && s.Search != "grid":
		return fault.Fieldf("search", "search must be auto or grid, not %q.", s.Search)
	case auto && (len(s.Learners) > 0 || len(s.Grids) > 0):
		return fault.Fieldf("search", "The automatic search chooses its own learners and settings. Leave out learners and grids, or set search to grid.")
	case !auto && len(s.Replay) > 0:
		return fault.Fieldf("replay", "replay repeats an automatic search. Set search to auto, or leave replay out.")
	}
	return nil
}

func (s *Spec) limit() time.Duration {
	seconds := min(s.TimeLimit, 1e9)
	if len(s.Replay) > 0 {
		seconds = 0
	} else if s.Search == autoSearch {
		seconds = cmp.Or(seconds, defaultSeconds)
	}
	return time.Duration(seconds * float64(time.Second))
}

func (s *Spec) resampling(data *table.Table) (*resample.Spec, error) {
	r := *cmp.Or(s.Resampling, &resample.Spec{})
	ownFolds := r.Number != nil || r.Repeats != nil || r.Column != "" || (r.Method != "" && r.Method != resample.CV && r.Method != resample.RepeatedCV)
	switch {
	case s.TimeLimit < 0:
		return nil, fault.Fieldf("time_limit", "time_limit is in seconds and cannot be negative.")
	case s.Partitions < 0:
		return nil, fault.Fieldf("partitions", "partitions must be 1 or more, not %d.", s.Partitions)
	case s.Folds < 0 || s.Folds == 1:
		return nil, fault.Fieldf("folds", "folds must be 2 or more, not %d.", s.Folds)
	case ownFolds && (s.Folds != 0 || s.Partitions != 0):
		return nil, fault.Fieldf("resampling", "Both resampling and partitions or folds say how to split the rows. Keep one.")
	case !ownFolds:
		r.Method, r.Number, r.Repeats = resample.RepeatedCV, new(cmp.Or(s.Folds, s.defaultFolds(data))), new(cmp.Or(s.Partitions, 1))
	}
	return &r, nil
}

// addLearners leaves out, with a note, a default learner that cannot take this data.
func (p *plan) addLearners(ctx context.Context, s *Spec) error {
	learners, err := s.chosenLearners()
	if err != nil {
		return err
	}
	for i, l := range learners {
		entry, err := l.entry(ctx, p.Study, s.Grids[l.Name])
		_, forUser := fault.As(err)
		switch last := i == len(learners)-1; {
		case err == nil:
			p.Problem.Entries = append(p.Problem.Entries, entry)
		case !forUser || len(s.Learners) > 0 || s.Grids[l.Name] != nil || (last && len(p.Problem.Entries) == 0):
			return err
		default:
			p.preflight.Notes = append(p.preflight.Notes, report.Notef("model_skipped", "", "One learner was left out. %v", err))
		}
	}
	return nil
}

func (p *plan) estimate(ctx context.Context, timeLimit float64) error {
	var configurations float64
	for _, e := range p.Problem.Entries {
		configurations += float64(len(e.Candidates))
	}
	if err := tune.CheckFits(p.Study, configurations*float64(p.Study.Splits.Count())); err != nil {
		return err
	}
	for _, e := range p.Problem.Entries {
		p.preflight.Fits += p.Problem.Fits(e)
		p.preflight.Seconds += p.Problem.Seconds(e)
	}
	if timeLimit > 0 {
		p.preflight.Seconds = min(p.preflight.Seconds, timeLimit*float64(task.Threads(ctx)))
	}
	kept := 8 * configurations * float64(p.Study.Splits.Passes()*len(p.Study.Data.Y)*p.Study.Data.Shape().Width())
	p.preflight.Bytes = int64(max(kept, min(float64(p.Study.Limits.Memory), 3*kept+p.Problem.Bytes(ctx))))
	if kept > float64(p.Study.Limits.Memory) {
		return fault.New(fault.TooLarge, "The held-out predictions alone would take %s GB, over the limit (--max-memory). Use fewer learners or partitions.", report.Figure(kept/(1<<30), 2))
	}
	return nil
}

// Check implements [analysis.Spec].
func (s *Spec) Check(ctx context.Context, in *analysis.Input) (*analysis.Preflight, error) {
	p, err := s.plan(ctx, in)
	if err != nil {
		return nil, err
	}
	p.preflight.Notes, err = p.Screen(ctx, p.preflight.Notes)
	return &p.preflight, err
}

// Runner implements [analysis.Distributed].
func (s *Spec) Runner(ctx context.Context, in *analysis.Input) (task.Runner, error) {
	p, err := s.plan(ctx, in)
	if err != nil {
		return nil, err
	}
	return p.Problem.Func().Runner(), nil
}
