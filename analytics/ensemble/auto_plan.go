package ensemble

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	autoSearch     = "auto"
	defaultSeconds = 60
	// mostAutoSplits bounds the fits that train side by side, and that a final model averages.
	mostAutoSplits = 50
)

// automatic is the state of an automatic search.
type automatic struct {
	// defaults has each entry's default candidates. The entries themselves list what was tried.
	defaults [][]learn.Params
	replay   []Setting
	// favoursBlend is set where the spec names no metric.
	favoursBlend bool
	// done names the items of the portfolio that were tried, and unfinished counts those that time ran out for.
	done       map[string]bool
	unfinished int
}

// defaultFolds gives the automatic search more folds where they are cheap, since each fold's model then learns
// from more of the rows, and more models are averaged.
func (s *Spec) defaultFolds(data *table.Table) int {
	switch perSecond := float64(data.Rows()) / cmp.Or(s.TimeLimit, defaultSeconds); {
	case s.Search != autoSearch:
		return 5
	case perSecond <= 40:
		return 10
	case perSecond <= 120:
		return 8
	case perSecond <= 2000:
		return 5
	}
	return 3
}

// planAuto makes an entry without candidates for each learner that can take the study.
func (p *plan) planAuto(ctx context.Context, s *Spec) error {
	if splits := p.Study.Splits; splits.Count() > mostAutoSplits || splits.Pooled() {
		return fault.Fieldf("resampling", "The automatic search keeps a model for every fold, so it takes at most %d folds in all, and not LOOCV. Use fewer, or set search to grid.", mostAutoSplits)
	}
	p.auto = &automatic{replay: s.Replay, favoursBlend: s.Metric == "", done: map[string]bool{}}
	p.Effort = leaderboard.Effort{Rounds: 3, Predictions: int(min(1000*cmp.Or(s.TimeLimit, defaultSeconds)+1, 40_000))}
	for _, method := range autoMethods {
		entry, err := tune.NewEntry(ctx, p.Study, defaultRequest(method, p.Study.Data.Shape()), tune.Options{}, "search")
		if _, forUser := fault.As(err); err != nil && (!forUser || len(p.Problem.Entries) == 0) {
			return err
		}
		if err != nil || !p.KeepsDirections(entry) { // the search goes on without a learner that cannot take this data
			continue
		}
		p.preflight.Bytes = max(p.preflight.Bytes, int64(entry.Cost(nil).Bytes)*int64(task.Threads(ctx)))
		p.auto.defaults = append(p.auto.defaults, entry.Candidates)
		entry.Candidates = nil
		p.Problem.Entries = append(p.Problem.Entries, entry)
	}
	p.preflight.Bytes = min(p.preflight.Bytes*int64(p.Study.Splits.Count()), p.Study.Limits.Memory)
	p.preflight.Seconds = cmp.Or(s.TimeLimit, defaultSeconds) * float64(task.Threads(ctx))
	return p.checkReplay()
}

// defaultRequest gives the candidates that a learner tries together, where a proposal leaves them open.
func defaultRequest(method string, shape learn.Shape) tune.Request {
	r := tune.Request{Method: method, TuneLength: 1}
	switch method {
	case "glmnet":
		r.Params, r.TuneLength = learn.Params{"alpha": learn.Number(0.1)}, 8
	case "svmRadial":
		r.Grid = learn.Grid{"C": learn.Numbers(1, 8)}
	case "kknn":
		r.Params = learn.Params{"kernel": learn.Choice("triweight"), "distance": learn.Number(2)}
		r.Grid = learn.Grid{"k": learn.Numbers(min(7, 1+shape.Rows/8), min(40, 2+shape.Rows/4))}
	}
	return r
}

func (p *plan) entryOf(method string) int {
	return slices.IndexFunc(p.Problem.Entries, func(e *tune.Entry) bool { return e.Name == method })
}

func (p *plan) checkReplay() error {
	for i, setting := range p.auto.replay {
		field, e := fmt.Sprintf("replay[%d]", i), p.entryOf(setting.Learner)
		if e < 0 {
			return fault.Fieldf(field+".learner", "The automatic search cannot use %q on this data. Its learners are %s.", setting.Learner, strings.Join(autoMethods, ", "))
		}
		entry := *p.Problem.Entries[e]
		if err := entry.Learner.Check(setting.Params); err != nil {
			return fault.InField(field+".params", err)
		}
		entry.Candidates = overlaid(p.auto.defaults[e], setting.Params)
		if err := entry.Admit(p.Study); err != nil {
			return fault.InField(field+".params", err)
		}
	}
	return tune.CheckFits(p.Study, float64(len(p.auto.replay)*p.Study.Splits.Count()))
}

// settings lists trials as a replay would give them.
func (s *search) settings(trials []*trial) (settings []Setting) {
	for _, t := range trials {
		c := s.configuration(t)
		settings = append(settings, Setting{c.Learner, c.Params})
	}
	return settings
}
