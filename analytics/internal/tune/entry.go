package tune

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/prep"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// Request is a spec's model. It has the fields of train.ModelSpec, which converts to it.
type Request struct {
	Method     string
	Name       string
	Params     learn.Params
	Grid       learn.Grid
	TuneLength int
	Search     string
	Preprocess []prep.Step
}

// Options is what a run's models share.
type Options struct {
	// Preprocess is nil to give each learner what it needs.
	Preprocess []prep.Step
	Sampling   string
	Bounds     workflow.Bounds
	// Single gives a tuned parameter that the spec leaves open one value, and not a grid.
	Single bool
	// Subsets says that fits may see as few as one of the columns, so their number is no cause to refuse.
	Subsets bool
	// FitSeconds, if positive, is passed to [Entry.FitWithin] for a model that does not stop early.
	FitSeconds float64
}

// Entry is one model of a run.
type Entry struct {
	Name string
	// Title, if set, is its label for people.
	Title string
	workflow.Recipe
	// Candidates are complete and checked, simplest first.
	Candidates []learn.Params
	// Shape is that of a fit on all training rows, after preprocessing.
	Shape learn.Shape
}

// gridRows are enough to scale a default grid, and few enough to preprocess at once.
const gridRows = 5000

// NewEntry checks a model against the study and lists its candidates. field is the model's place
// in the spec, for errors.
func NewEntry(ctx context.Context, s *study.Study, r Request, o Options, field string) (*Entry, error) {
	learner, err := catalogue.Lookup(r.Method)
	if err != nil {
		return nil, fault.InField(field+".method", err)
	}
	if err := suits(learner, s); err != nil {
		return nil, fault.InField(field+".method", err)
	}
	if err := checkValues(learner, r, field); err != nil {
		return nil, err
	}
	e := &Entry{Name: cmp.Or(r.Name, r.Method), Recipe: workflow.Recipe{Learner: learner, Sampling: o.Sampling, Bounds: o.Bounds}}
	e.Log, e.UndoSampling = s.Log && learner.Method != workflow.Baseline && !choosesLink(r), s.Use.Calibrate
	steps, stepsField := o.Preprocess, "preprocess"
	if r.Preprocess != nil {
		steps, stepsField = r.Preprocess, field+".preprocess"
	}
	if err := preprocess.Check(steps); err != nil {
		return nil, fault.InField(stepsField, err)
	}
	e.Plan = preprocess.Plan{Steps: steps, Automatic: steps == nil, Needs: learner.Needs, Classes: s.Classes, MaxFeatures: s.Limits.Features}
	if learner.Method == workflow.Baseline { // it must stay the plain average or class shares
		e.Plan.Steps, e.Sampling = nil, ""
	}

	sample := s.Data
	if n := sample.X.Rows; n > gridRows {
		sample = sample.Take(stats.Sample(n, gridRows, task.Rand(s.Seed)))
	}
	sample = e.Scaled(sample)
	_, x, err := preprocess.Fit(ctx, sample, e.Plan, s.Seed)
	if err != nil {
		return nil, fault.InField(stepsField, err)
	}
	e.Shape = learn.Shape{Rows: s.Data.X.Rows, Features: len(x.Features), Classes: s.Data.Classes}
	lister := candidateLister{learner: learner, data: sample.With(x), request: r, single: o.Single, most: s.Limits.Fits}
	if e.Candidates, err = lister.list(task.Rand(s.Seed, len(r.Method))); err != nil {
		return nil, fault.InField(field, err)
	}
	if o.FitSeconds > 0 && learner.Iterative == nil && learner.Method != workflow.Baseline {
		e.FitWithin(o.FitSeconds)
	}
	least := e.Shape
	if o.Subsets {
		least.Features = min(1, least.Features)
	}
	for _, params := range e.Candidates {
		if learner.Validate == nil {
			break
		}
		if err := learner.Validate(least, params); err != nil {
			return nil, fault.InField(field+".params", err)
		}
	}
	return e, fault.InField(field+".method", e.fitsInMemory(s))
}

// choosesLink reports whether a model is given a family of positive outcomes. It then has a log link
// of its own, and must see the outcome as it is.
func choosesLink(r Request) bool {
	for _, name := range []string{"family", "distribution", "objective"} {
		for _, value := range append([]learn.Value{r.Params[name]}, r.Grid[name]...) {
			family := strings.ToLower(value.String())
			if strings.Contains(family, "poisson") || strings.Contains(family, "gamma") || strings.Contains(family, "tweedie") {
				return true
			}
		}
	}
	return false
}

// NewBaseline makes the entry that every other is measured against.
func NewBaseline(ctx context.Context, s *study.Study) (*Entry, error) {
	return NewEntry(ctx, s, Request{Method: workflow.Baseline}, Options{}, "")
}

// CheckFits refuses a run of more fits than the limit.
func CheckFits(s *study.Study, fits float64) error {
	if fits <= float64(s.Limits.Fits) {
		return nil
	}
	return fault.New(fault.TooLarge, "Candidates times resamples come to %s, over the limit of %s (--max-fits). Use fewer of either.",
		report.Figure(fits, 1), report.Integer(s.Limits.Fits))
}

func suits(l *learn.Learner, s *study.Study) error {
	if !l.Handles(s.Data.Task()) {
		outcome, instead := "a number", "lm or rf"
		if s.Data.Task().IsBinary() {
			outcome, instead = "two classes", "glm or rf"
		} else if s.Data.Task().IsMulticlass() {
			outcome, instead = report.Count(s.Data.Classes, "class"), "multinom or rf"
		}
		return fault.Invalidf("%s (%s) cannot predict %q, which is %s. Use a method that can, such as %s.", l.Label, l.Method, s.Outcome, outcome, instead)
	}
	if s.Data.Weights != nil && !l.Weights && s.Data.Survey == nil {
		return fault.Invalidf("%s (%s) does not take case weights. Remove the weights, or use a method that takes them, such as glmnet or rf.", l.Label, l.Method)
	}
	return nil
}

func checkValues(l *learn.Learner, r Request, field string) error {
	for _, name := range slices.Sorted(maps.Keys(r.Params)) {
		if err := l.Check(learn.Params{name: r.Params[name]}); err != nil {
			return fault.InField(field+".params."+name, err)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Grid)) {
		at := field + ".grid." + name
		if r.Params.Has(name) {
			return fault.Fieldf(at, "%s of %s is both fixed in params and varied in grid. Keep one.", name, l.Method)
		}
		if len(r.Grid[name]) == 0 {
			return fault.Fieldf(at, "The grid for %s of %s is empty. List some values, or leave it out.", name, l.Method)
		}
		for _, value := range r.Grid[name] {
			if err := l.Check(learn.Params{name: value}); err != nil {
				return fault.InField(at, err)
			}
		}
	}
	switch {
	case r.TuneLength < 0 || r.TuneLength > mostTuneLength:
		return fault.Fieldf(field+".tune_length", "tune_length must be from 1 to %d, not %d.", mostTuneLength, r.TuneLength)
	case r.Search != "" && r.Search != "grid" && r.Search != "random":
		return fault.Fieldf(field+".search", "search must be grid or random, not %q.", r.Search)
	}
	return nil
}

// Cost is that of the dearest of the given candidates, or of all for nil, with the copy of the
// data that a fit is given.
func (e *Entry) Cost(candidates []int) learn.Cost {
	if candidates == nil {
		candidates = stats.Sequence(len(e.Candidates))
	}
	shape := e.Shape
	shape.Rows = min(shape.Rows, cmp.Or(e.MostRows, shape.Rows))
	var most learn.Cost
	for _, c := range candidates {
		cost := e.Learner.Estimate(shape, e.Candidates[c])
		most.Seconds, most.Bytes = max(most.Seconds, cost.Seconds), max(most.Bytes, cost.Bytes)
		most.Threads, most.Instead = max(most.Threads, cost.Threads), cmp.Or(cost.Instead, most.Instead)
	}
	cells := float64(shape.Rows) * float64(shape.Features+1)
	most.Seconds += 5e-9 * cells
	most.Bytes += 8 * cells
	return most
}

func (e *Entry) fitsInMemory(s *study.Study) error {
	cost := e.Cost(nil)
	if cost.Bytes <= float64(s.Limits.Memory) {
		return nil
	}
	return fault.New(fault.TooLarge, "%s (%s) would need about %s GB of memory for %s, over the limit of %s GB (--max-memory). Use %s, or fewer rows or columns.",
		e.Learner.Label, e.Learner.Method, report.Figure(cost.Bytes/(1<<30), 2), report.Count(e.Shape.Rows, "row"),
		report.Figure(float64(s.Limits.Memory)/(1<<30), 2), cmp.Or(cost.Instead, "xgbTree"))
}

// Groups sorts the given candidates into those that one fit can serve.
func (e *Entry) Groups(candidates []int) [][]int {
	var groups [][]int
	index := map[string]int{}
	for _, c := range candidates {
		var own []string
		for _, param := range e.Learner.Params {
			if !param.Shared || e.Learner.Sweep == nil {
				own = append(own, e.Candidates[c][param.Name].String())
			}
		}
		key := strings.Join(own, "\x00")
		if _, known := index[key]; !known {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], c)
	}
	return groups
}

// Label names the model for people: by its learner, unless it has a name of its own.
func (e *Entry) Label() string {
	label := e.Learner.Label
	if e.Shape.Task().IsBinary() {
		label = cmp.Or(e.Learner.BinaryLabel, label)
	}
	if e.Title != "" || e.Name == e.Learner.Method {
		return cmp.Or(e.Title, label)
	}
	return label + " (" + e.Name + ")"
}

// Admit refuses candidates that were listed after the entry was made, if they cannot be fitted.
func (e *Entry) Admit(s *study.Study) error {
	for _, params := range e.Candidates {
		if e.Learner.Validate == nil {
			break
		}
		if err := e.Learner.Validate(e.Shape, params); err != nil {
			return err
		}
	}
	return e.fitsInMemory(s)
}
