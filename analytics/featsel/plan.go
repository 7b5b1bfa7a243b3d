package featsel

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/analytics/train"
)

const (
	pairsOfHalves = 5
	halvesStream  = 6
)

// plan is a spec that was checked against its data. Its problem's entries are the model on all
// columns, and the baseline.
type plan struct {
	*leaderboard.Evaluator
	search Search
	sizes  []int // of rfe
	// halves has pairs of splits whose training rows are the two halves of the table.
	halves *resampling.Plan

	request    tune.Request
	options    tune.Options
	entry      *tune.Entry
	gridVaries bool      // whether the candidates depend on the columns
	tuning     tune.Goal // for the model's own grid; Goal picks the step

	// sieve is Boruta, or the linear model whose preprocessing the multivariate filter takes.
	sieve *tune.Entry

	columns []string
	index   map[string]int // into columns
	sources [][]int        // the columns behind each feature

	preflight analysis.Preflight
}

func (s *Spec) plan(ctx context.Context, in *analysis.Input) (*plan, error) {
	st, err := study.New(ctx, study.Request{Common: &s.Common, Task: s.Task, Resampling: s.Resampling}, in)
	if err != nil {
		return nil, err
	}
	switch {
	case st.Splits.Count() == 0 || st.Splits.Adaptive() != nil || st.Splits.Method() == resample.Boot632:
		return nil, fault.Fieldf("resampling.method", "A search for columns must be judged on plain outer resamples. Use cv, repeatedcv, boot, LGOCV, LOOCV, timeslice or column.")
	case len(st.Table.Columns) < 2:
		return nil, fault.Fieldf("formula", "There must be two or more predictors to choose among. Add columns to the formula.")
	}
	p := &plan{Evaluator: &leaderboard.Evaluator{Study: st, Meter: tune.NewMeter(func(analysis.Progress) {})}, columns: st.Table.Names(), index: map[string]int{}}
	if p.search, err = cmp.Or(s.Search, &Search{}).settle(); err != nil {
		return nil, err
	}
	if p.tuning, err = tune.NewGoal(s.Metric, "", 0, st.Data.Classes); err != nil {
		return nil, err
	}
	if p.Goal, err = tune.NewGoal(s.Metric, p.search.Selection, p.search.Tolerance, st.Data.Classes); err != nil {
		return nil, fault.Fieldf("search.selection", "%v", err)
	}
	pairs := resample.Spec{Method: resample.RepeatedCV, Number: new(2), Repeats: new(pairsOfHalves)}
	if p.halves, _, err = resampling.NewPlan(pairs, st.Rows, task.Seed(st.Seed, halvesStream)); err != nil {
		return nil, err
	}
	p.sizes = subsetSizes(p.search, len(p.columns))
	for column, name := range p.columns {
		p.index[name] = column
	}
	for _, feature := range st.Data.X.Features {
		p.sources = append(p.sources, p.columnsBehind(feature.Term))
	}
	if err := p.chooseModel(ctx, s); err != nil {
		return nil, err
	}
	if err := p.chooseSieve(ctx); err != nil {
		return nil, err
	}
	return p, p.estimate(ctx)
}

func (p *plan) columnsBehind(term string) (columns []int) {
	for _, name := range p.Study.Design.Sources(term) {
		columns = append(columns, p.index[name])
	}
	return columns
}

// chooseSieve leaves out the spec's preprocessing, whose components could not be traced to columns.
func (p *plan) chooseSieve(ctx context.Context) (err error) {
	var request tune.Request
	switch {
	case p.search.Method == byBoruta:
		request = borutaRequest(p.search.Iterations)
	case p.search.Method != byFilter || !p.search.Multivariate:
		return nil
	case p.Study.Data.Task().IsClassification():
		request.Method = "lda"
	default:
		request.Method = "lm"
	}
	p.sieve, err = tune.NewEntry(ctx, p.Study, request, tune.Options{Single: true, Subsets: true}, "search")
	return err
}

func (p *plan) chooseModel(ctx context.Context, s *Spec) (err error) {
	if s.Model != nil {
		p.request = tune.Request(*s.Model)
	} else {
		p.request = tune.Request(defaultModel(p.search.Method, p.Study.Data))
	}
	// Tuning every subset multiplies the fits, so it is done only where the spec asks for it.
	p.options = tune.Options{Preprocess: s.Preprocess, Single: p.request.TuneLength == 0, Subsets: true}
	if p.entry, err = tune.NewEntry(ctx, p.Study, p.request, p.options, "model"); err != nil {
		return err
	}
	p.gridVaries = slices.ContainsFunc(p.entry.Learner.Params, func(param learn.Param) bool {
		return param.Tuned && !p.request.Params.Has(param.Name) && p.request.Grid[param.Name] == nil
	})
	all := *p.entry
	all.Name, all.Title = allColumns, "All columns"
	baseline, err := tune.NewBaseline(ctx, p.Study)
	p.Problem = tune.NewProblem(p.Study, &all, baseline)
	return err
}

func defaultModel(search string, d *learn.Data) train.ModelSpec {
	switch {
	case search == byElimination, search == byBoruta:
		return train.ModelSpec{Method: "rf", Params: learn.Params{"ntree": learn.Integer(200)}}
	case 4*len(d.X.Features) > d.X.Rows: // too wide for a model without a penalty
		return train.ModelSpec{Method: "glmnet"}
	case d.Task().IsClassification():
		return train.ModelSpec{Method: "lda"}
	}
	return train.ModelSpec{Method: "lm"}
}

// steps is how many subsets a search reports.
func (p *plan) steps() int {
	switch p.search.Method {
	case byElimination:
		return len(p.sizes)
	case byFilter, byBoruta:
		return 1
	}
	return p.search.Iterations
}

// choose picks a step, or -1 if none could be fitted, and gives its score.
func (p *plan) choose(steps *tune.Record) float64 {
	if p.search.Take == 0 {
		return steps.Choose(p.Goal)
	}
	if steps.Chosen = p.search.Take - 1; p.search.Method == byElimination {
		steps.Chosen = slices.Index(p.sizes, min(p.search.Take, len(p.columns)))
	}
	if means, _ := steps.Summary(steps.Chosen); means != nil {
		return means[p.Goal.Index]
	}
	steps.Chosen = -1
	return math.NaN()
}

// estimate counts the fits as if no subset came up twice, and a pair of halves as one search.
func (p *plan) estimate(ctx context.Context) error {
	steps, tuning := float64(p.steps()), float64(p.search.InnerFolds)*float64(p.Problem.Fits(p.entry)/p.Study.Splits.Count())
	each := steps
	if len(p.entry.Candidates) > 1 {
		each += steps * tuning
	}
	switch p.search.Method {
	case byElimination:
		rankings := 1.0
		if p.search.Rerank {
			rankings = steps - 1
		}
		each += rankings * float64(p.search.InnerFolds)
	case byGenetics:
		each += steps * float64(p.search.Population) * tuning
	case byAnnealing:
		each += steps * tuning
	}
	fits := each*float64(p.Study.Splits.Count()+1+pairsOfHalves) + float64(p.Problem.Fits(p.entry))
	if err := tune.CheckFits(p.Study, fits); err != nil {
		return err
	}
	cost := p.entry.Cost(nil)
	// Each search holds its own rows as well as a fit.
	bytes := min(2*p.Problem.Bytes(ctx), float64(p.Study.Limits.Memory)) + 8*steps*float64(p.entry.Shape.Rows*p.entry.Shape.Width())
	const typicalShare = 0.5 // of a fit on all columns
	p.preflight = analysis.Preflight{Fits: int(fits), Seconds: typicalShare * fits * cost.Seconds, Bytes: int64(bytes)}
	if p.sieve != nil {
		sieving := p.sieve.Cost(nil).Seconds
		if p.search.Method == byFilter {
			sieving *= float64((len(p.columns) + 1) * max(1, p.Study.Data.Classes-1))
		}
		p.preflight.Seconds += sieving * float64(p.Study.Splits.Count()+1+pairsOfHalves)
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
	return task.Func[int, path](p.walk).Runner(), nil
}
