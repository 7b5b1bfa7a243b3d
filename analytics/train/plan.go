package train

import (
	"context"
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

// plan is a spec that was checked against its data.
type plan struct {
	*leaderboard.Evaluator
	// listed counts the entries that the spec asked for. A baseline may follow them.
	listed, baseline int
	preflight        analysis.Preflight
}

func (s *Spec) plan(ctx context.Context, in *analysis.Input) (*plan, error) {
	st, err := study.New(ctx, study.Request{Common: &s.Common, Task: s.Task, Resampling: s.resampling(in.Data.Rows()), Holdout: s.Holdout, Survey: s.Survey, Use: &s.Use}, in)
	if err != nil {
		return nil, err
	}
	p := &plan{Evaluator: &leaderboard.Evaluator{
		Study: st, Problem: tune.NewProblem(st),
		Explain: s.Explain == nil || *s.Explain, Meter: tune.NewMeter(in.Progress),
	}}
	if p.Goal, err = tune.NewGoal(s.Metric, s.Selection, s.Tolerance, st.Data.Classes); err != nil {
		return nil, err
	}
	if s.Preselected {
		p.note(report.Notef("preselected", "", "These columns were chosen by looking at the same rows, which flatters the scores here. The run that chose them has the honest figure.").Warn())
	}
	options := tune.Options{Preprocess: s.Preprocess, Sampling: s.Sampling, Single: st.Splits.Method() == resample.None}
	if options.Bounds, err = s.Bounds.check(st.Data.Classes); err != nil {
		return nil, err
	}
	if err := p.checkSampling(s.Sampling); err != nil {
		return nil, err
	}
	if err := p.addModels(ctx, s.Models, options); err != nil {
		return nil, err
	}
	return p, p.estimate(ctx)
}

func (p *plan) note(note report.Note) { p.preflight.Notes = append(p.preflight.Notes, note) }

func (p *plan) checkSampling(sampling string) error {
	switch {
	case sampling == "":
		return nil
	case !slices.Contains([]string{"down", "up", "smote", "rose"}, sampling):
		return fault.Fieldf("sampling", "sampling must be down, up, smote or rose, not %q.", sampling)
	case p.Study.Data.Survey != nil:
		return fault.Fieldf("sampling", "Balancing the classes would undo the survey's design. Leave it out.")
	case p.Study.Classes == nil:
		return fault.Fieldf("sampling", "sampling balances classes, and %q is a number. Leave it out.", p.Study.Outcome)
	case p.Study.Splits.Method() == resample.OutOfBag:
		return fault.Fieldf("sampling", "With oob, sampling would put copies of a row on both sides of the bag. Use cv, or leave sampling out.")
	}
	note := report.Notef("sampling", p.Study.Outcome, "The models learn from balanced classes, so their probabilities overstate the rarer ones. The scores come from held-out rows as they are.")
	if note = note.WithRemedy("Calibrate the probabilities", "calibrate", true); p.Study.Use.Calibrate {
		note = report.Notef("sampling", p.Study.Outcome, "The models learn from balanced classes, and their probabilities are corrected to the real balance.")
	}
	p.note(note)
	return nil
}

func (p *plan) addModels(ctx context.Context, models []ModelSpec, options tune.Options) error {
	if len(models) == 0 {
		if err := p.addDefaults(ctx, options); err != nil {
			return err
		}
	}
	for i, m := range models {
		field := fmt.Sprintf("models[%d]", i)
		entry, err := tune.NewEntry(ctx, p.Study, tune.Request(m), options, field)
		if err == nil {
			err = p.add(entry, m, field)
		}
		if err != nil {
			return err
		}
	}
	p.listed = len(p.Problem.Entries)
	if p.baseline = slices.IndexFunc(p.Problem.Entries, func(e *tune.Entry) bool { return e.Learner.Method == workflow.Baseline }); p.baseline >= 0 {
		return nil
	}
	entry, err := tune.NewBaseline(ctx, p.Study)
	p.baseline, p.Problem.Entries = p.listed, append(p.Problem.Entries, entry)
	return err
}

func (p *plan) add(entry *tune.Entry, m ModelSpec, field string) error {
	taken := func() bool {
		return slices.ContainsFunc(p.Problem.Entries, func(e *tune.Entry) bool { return e.Name == entry.Name })
	}
	if m.Name != "" && taken() {
		return fault.Fieldf(field+".name", "Two models are named %q. Give each its own name.", m.Name)
	}
	for use := 2; taken(); use++ {
		entry.Name = fmt.Sprintf("%s_%d", m.Method, use)
	}
	switch method := p.Study.Splits.Method(); {
	case method == resample.None && len(entry.Candidates) > 1:
		return fault.Fieldf(field+".grid", "With no resampling, nothing can choose among the %d candidates of %s. Give one value for each parameter, or use cv.", len(entry.Candidates), m.Method)
	case method == resample.OutOfBag && entry.Learner.OutOfBag == nil && m.Method != workflow.Baseline:
		return fault.Fieldf(field+".method", "%s (%s) has no out-of-bag rows. Use cv, or a bagged method such as rf.", entry.Learner.Label, m.Method)
	}
	p.Problem.Entries = append(p.Problem.Entries, entry)
	return nil
}

// estimate works out the run's cost, and refuses it past the limit on fits.
func (p *plan) estimate(ctx context.Context) error {
	var scored, models float64
	for _, e := range p.Problem.Entries {
		scored += float64(len(e.Candidates)) * float64(p.Study.Splits.Count())
	}
	if err := tune.CheckFits(p.Study, scored); err != nil {
		return err
	}
	for _, e := range p.Problem.Entries {
		tuning := p.Problem.Seconds(e)
		p.Meter.Plan(e, tuning)
		fits, seconds := p.Plan(e)
		p.preflight.Fits += p.Problem.Fits(e) + fits
		p.preflight.Seconds += tuning + seconds
		models += e.Cost(nil).Bytes
	}
	// Each fit was checked against the limit; a run that nears it waits until it is alone.
	p.preflight.Bytes = int64(min(float64(p.Study.Limits.Memory), max(models, p.Problem.Bytes(ctx))))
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
