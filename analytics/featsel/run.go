package featsel

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/analytics/train"
)

// The models on a result's board.
const (
	selectedColumns = "selected"
	allColumns      = "all"
)

// finding is what the searches found.
type finding struct {
	outer  []path
	halves []path       // in pairs; one that could not be searched has no subsets
	final  path         // the search of all rows
	steps  *tune.Record // has a candidate for each step
}

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	p, err := s.plan(ctx, in)
	if err != nil {
		return nil, err
	}
	notes, err := p.Screen(ctx, nil)
	if err != nil {
		return nil, err
	}
	found, err := p.searchAll(ctx, in)
	if err != nil {
		return nil, err
	}
	chosen := found.final.Subsets[found.steps.Chosen]
	result := &Result{Search: p.search.Method, Selected: stats.Gather(p.columns, chosen.members())}

	in.Progress(analysis.Progress{Fraction: searchShare, Stage: "Fitting the chosen columns, and all columns to compare"})
	narrow, err := s.narrowed(p, result.Selected)
	if err != nil {
		return nil, err
	}
	narrowStudy, err := study.New(ctx, study.Request{Common: &narrow.Common, Task: s.Task, Resampling: s.Resampling}, in)
	if err != nil {
		return nil, err
	}
	selected, err := p.finishSelected(ctx, narrowStudy, found)
	if err != nil {
		return nil, err
	}
	// These few fits stay here: a worker's runner does searches only.
	records, err := (&tune.Search{Problem: p.Problem, Goal: p.tuning, Executor: task.Local{}, Meter: p.Meter}).Run(ctx)
	if err != nil {
		return nil, err
	}
	others, err := p.Finish(ctx, records)
	if err != nil {
		return nil, err
	}
	ranking, err := p.Compare([]*leaderboard.FinalFit{selected, others[0]}, others[1])
	if err != nil {
		return nil, err
	}
	ranking.Prefer(selected)

	result.Board, result.Metrics = ranking.Board, selected.Card.Metrics
	p.describe(result, found)
	pick := leaderboard.Pick{Winner: selected, Baseline: ranking.Baseline, Families: 1}
	if p.search.Take == 0 {
		const mostFamilies = 3 // neighbouring steps are nearly the same model
		pick.Tried, pick.Families = leaderboard.Candidates(found.steps), min(p.steps(), mostFamilies)
	}
	conclusion, err := p.Conclude(ctx, pick)
	if err != nil {
		return nil, err
	}
	result.Summary = ranking.Summarise(conclusion, slices.Concat(notes, selected.Notes))
	p.word(result, ranking, conclusion, others[0])
	if len(result.Selected) > 0 {
		if result.TrainSpec, err = json.Marshal(narrow); err != nil {
			return nil, err
		}
	}
	return &analysis.Output{Result: result, Model: workflow.New(narrowStudy, []*workflow.Member{selected.Member})}, nil
}

// searchShare is the part of a run's progress that the searches stand for.
const searchShare = 0.95

func (p *plan) searchAll(ctx context.Context, in *analysis.Input) (*finding, error) {
	steps := *p.entry
	steps.Candidates = make([]learn.Params, p.steps())
	found := &finding{outer: make([]path, p.Study.Splits.Count()), halves: make([]path, p.halves.Count()), steps: tune.NewProblem(p.Study, &steps).NewRecord(0)}

	splits := append([]int{tune.AllRows}, stats.Sequence(len(found.outer)+len(found.halves))...)
	fractions, sum, answered := make([]float64, len(splits)), 0.0, 0
	progress := analysis.Progress{Stage: "Searching for columns"}
	advance := func(i int, fraction float64) {
		sum, fractions[i] = sum+fraction-fractions[i], fraction
		progress.Fraction = searchShare * sum / float64(len(splits))
		in.Progress(progress)
	}
	err := task.Func[int, path](p.walk).Each(p.Problem.Sparing(ctx), in.Executor, splits, advance, func(i int, walked path, err error) error {
		switch half := splits[i] - len(found.outer); {
		case half >= 0:
			if err == nil { // half the rows may be too few for the model
				found.halves[half] = path{Subsets: walked.Subsets}
			}
		case err != nil:
			return err
		case splits[i] == tune.AllRows:
			found.final = walked
		default:
			found.steps.Add(tune.Task{Candidates: stats.Sequence(p.steps()), Split: splits[i]}, walked.Answer, nil)
			found.outer[splits[i]] = path{Subsets: walked.Subsets, Inner: walked.Inner, Importance: walked.Importance}
		}
		// Choosing passes over all that is known, so with many splits it is done now and then.
		if answered++; found.final.Subsets != nil && answered > 1 && answered%(1+len(splits)/50) == 0 {
			if score := p.choose(found.steps); found.steps.Chosen >= 0 {
				names := stats.Gather(p.columns, found.final.Subsets[found.steps.Chosen].members())
				progress.Standings = []analysis.Figure{{Label: "Best so far: " + listed(names), Value: report.Num(score), Text: report.Figure(score, 3), Detail: p.Goal.Metric.Label}}
			}
		}
		advance(i, 1)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if p.choose(found.steps); found.steps.Chosen < 0 {
		failed := slices.IndexFunc(found.steps.Candidates, func(c tune.Candidate) bool { return c.Failure != "" })
		return nil, fault.Fieldf("model", "%s could not be fitted to the sets of columns. %s", p.entry.Label(), found.steps.Candidates[max(0, failed)].Failure)
	}
	return found, nil
}

// narrowed is a train spec on the selected columns alone.
func (s *Spec) narrowed(p *plan, selected []string) (*train.Spec, error) {
	f, err := formula.Parse(s.Formula)
	if err != nil {
		return nil, err
	}
	narrow := &train.Spec{Common: s.Common, Task: s.Task, Resampling: s.Resampling, Preprocess: s.Preprocess, Metric: s.Metric, Preselected: true}
	narrow.Kind, narrow.Formula = train.Kind().Name, f.Left.String()+" ~ "+p.Study.Design.Keeping(selected)
	return narrow, nil
}

// finishSelected fits the chosen columns on all rows. Its scores are those of the chosen step in
// the outer resamples, where each search made its own choice.
func (p *plan) finishSelected(ctx context.Context, narrow *study.Study, found *finding) (*leaderboard.FinalFit, error) {
	entry, err := tune.NewEntry(ctx, narrow, p.request, p.options, "model")
	if err != nil {
		return nil, err
	}
	if len(entry.Candidates) > 1 {
		a, err := p.newSearcher(stats.Sequence(len(narrow.Data.Y)), tune.AllRows)
		if err != nil {
			return nil, err
		}
		params, _, err := a.crossValidate(ctx, narrow.Data, entry)
		if err != nil {
			return nil, err
		}
		entry.Candidates = []learn.Params{params}
	}
	entry.Name, entry.Title = selectedColumns, "Selected columns"
	evaluator := *p.Evaluator
	evaluator.Study, evaluator.Problem = narrow, tune.NewProblem(narrow, entry)
	record := evaluator.Problem.NewRecord(0)
	record.Candidates[0], record.Seconds = found.steps.Candidates[found.steps.Chosen], found.steps.Seconds
	fits, err := evaluator.Finish(ctx, []*tune.Record{record})
	if err != nil {
		return nil, err
	}
	if fits[0].Member == nil {
		return nil, fault.Fieldf("model", "%s could not be fitted to the chosen columns. %s", p.entry.Label(), fits[0].Card.Error)
	}
	return fits[0], nil
}
