package ensemble

import (
	"cmp"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	p, err := s.plan(ctx, in)
	if err != nil {
		return nil, err
	}
	notes, err := p.Screen(ctx, p.preflight.Notes)
	if err != nil {
		return nil, err
	}
	search, splitsKey := p.newSearch(in), p.Study.Described().Key
	if in.Earlier != nil {
		taken, err := search.resume(in.Earlier, splitsKey)
		if err != nil {
			return nil, err
		}
		notes = append(notes, report.Notef("continued", "", "This search went on from an earlier one, which had finished %s.", report.Count(taken, "configuration")))
	}
	run := search.run
	if p.auto != nil {
		run = search.runAuto
	}
	if err := run(ctx); err != nil {
		return nil, err
	}

	in.Progress(analysis.Progress{Fraction: searchShare, Stage: "Finishing the best models", Timeline: search.timeline})
	result := &Result{}
	ranking, more, err := search.conclusions(ctx, result, s.Stack == nil || *s.Stack)
	if err != nil {
		return nil, err
	}
	result.Board = ranking.Board
	result.Summary = ranking.Summarise(search.conclusion, slices.Concat(notes, search.notes(result), more))
	search.word(result)
	if err := ranking.Advise(ctx, &result.Summary, &result.Board); err != nil {
		return nil, err
	}

	out := &analysis.Output{Result: result, Model: ranking.Predictor(), Table: ranking.HeldOut()}
	if result.Unfinished > 0 {
		out.Extras, err = search.save(splitsKey)
	}
	return out, err
}

func (s *search) configuration(t *trial) Configuration {
	entry := s.Problem.Entries[t.entry]
	return Configuration{Learner: entry.Name, Params: entry.Candidates[t.candidate], Error: report.Num(t.error), Failure: t.failure}
}

// conclusions fills in what the search found, and fits the winner and the stack.
func (s *search) conclusions(ctx context.Context, r *Result, stack bool) (*leaderboard.Leaderboard, []report.Note, error) {
	all := slices.Concat(s.trials...)
	for _, t := range all {
		if s.finished(t) {
			r.Configurations = append(r.Configurations, s.configuration(t))
		}
	}
	scored := s.scored(all)
	if len(scored) == 0 {
		return nil, nil, fault.Invalidf("No configuration could be fitted. The first, of %s, failed thus: %s", r.Configurations[0].Learner, r.Configurations[0].Failure)
	}
	best := leastError(scored)
	r.Best, r.Unfinished = s.configuration(best), len(all)-len(r.Configurations)

	if s.auto != nil {
		r.Unfinished, r.Replay = s.auto.unfinished, s.settings(scored)
		r.Timeline = s.timeline
	}

	winner, baseline, err := s.finishWinner(ctx, best)
	if err != nil {
		return nil, nil, err
	}
	if err := s.correct(ctx, r, scored, winner, baseline); err != nil {
		return nil, nil, err
	}
	finalFits, recommended := []*leaderboard.FinalFit{winner}, winner
	if stack && len(scored) > 1 && winner.Member != nil {
		stacked, err := s.finishStack(ctx, r, scored, best, winner)
		if err != nil {
			return nil, nil, err
		}
		if finalFits = append(finalFits, stacked); r.Stack.Recommended {
			recommended = stacked
		}
	}
	ranking, err := s.Compare(finalFits, baseline)
	if err != nil {
		return nil, nil, err
	}
	ranking.Prefer(recommended)
	return ranking, winner.Notes, nil
}

// finishWinner appraises the winning learner, with all its finished configurations as candidates,
// and the baseline.
func (s *search) finishWinner(ctx context.Context, best *trial) (winner, baseline *leaderboard.FinalFit, _ error) {
	entry, siblings := *s.Problem.Entries[best.entry], s.scored(s.trials[best.entry])
	entry.Candidates = nil
	for _, t := range siblings {
		entry.Candidates = append(entry.Candidates, s.configuration(t).Params)
	}
	record := tune.NewProblem(s.Study, &entry).NewRecord(0)
	for c, t := range siblings {
		record.Replay(c, t.passes)
	}
	record.UseFits(slices.Index(siblings, best), best.fits)
	record.Averaged = s.averages(best)
	record.Chosen, record.Notices, record.Seconds = slices.Index(siblings, best), s.records[best.entry].Notices, s.records[best.entry].Seconds

	null, err := tune.NewBaseline(ctx, s.Study)
	if err != nil {
		return nil, nil, err
	}
	records, err := (&tune.Search{Problem: tune.NewProblem(s.Study, null), Goal: s.Goal, Executor: task.Local{}, Meter: s.Meter}).Run(ctx)
	if err != nil {
		return nil, nil, err
	}
	finalFits, err := s.Finish(ctx, []*tune.Record{record, records[0]})
	if err != nil {
		return nil, nil, err
	}
	return finalFits[0], finalFits[1], nil
}

func (s *search) finishStack(ctx context.Context, r *Result, scored []*trial, best *trial, winner *leaderboard.FinalFit) (*leaderboard.FinalFit, error) {
	choose := s.leastSquares
	if s.auto != nil {
		choose = s.greedy
	}
	blend, err := choose(ctx, scored)
	if err != nil {
		return nil, err
	}
	r.Stack = &Stack{Error: report.Num(s.pooledError(blend.passes))}
	r.Stack.Recommended = len(blend.members) > 1 && (r.Stack.Error < r.CorrectedError || s.steadier(r, blend, best))
	for i, t := range blend.members {
		c := s.configuration(t)
		r.Stack.Weights = append(r.Stack.Weights, Weight{c.Learner, c.Params, blend.weights[i]})
	}
	slices.SortStableFunc(r.Stack.Weights, func(a, b Weight) int { return cmp.Compare(b.Weight, a.Weight) })

	ingredients := make([]leaderboard.Ingredient, len(blend.members))
	err = task.Here(s.Problem.Sparing(ctx), len(ingredients), func(ctx context.Context, i int) (err error) {
		t := blend.members[i]
		record, in := s.recordOf(t), &ingredients[i]
		in.Label, in.Weight = record.Entry.Label(), blend.weights[i]
		if s.auto != nil {
			in.OnSplit = record.OnSplit
		}
		if t == best {
			in.Fits = winner.Member.Parts
		} else {
			in.Fits, err = record.Final(ctx)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.Blend(ctx, "stack", ingredients, blend.passes)
}

// recordOf gives a record whose one candidate is the trial, from which its final model comes.
func (s *search) recordOf(t *trial) *tune.Record {
	entry := *s.Problem.Entries[t.entry]
	entry.Candidates = entry.Candidates[t.candidate:][:1]
	record := tune.NewProblem(s.Study, &entry).NewRecord(0)
	record.UseFits(0, t.fits)
	record.Averaged = s.averages(t)
	return record
}
