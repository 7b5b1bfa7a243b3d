package leaderboard

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics/internal/explain"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	mostShuffledColumns = 50 // by the model's own ranking
	mostEffects         = 6
	explainStream       = 4
	// Below smallTable rows, refits are cheap and each fold is too small to measure much alone.
	smallTable = 2000
)

// Effort bounds the measuring of permutation importance, for a run that has a budget.
type Effort struct {
	// Rounds is the most splits, the leading ones, on which it is measured.
	Rounds int
	// Predictions is about how many shuffled rows each model predicts in all.
	Predictions int
}

// rows gives as many of the rows as one of so many rounds can afford to shuffle.
func (e Effort) rows(rows []int, rounds, columns int) []int {
	const fewest = 150
	if e.Predictions == 0 {
		return rows
	}
	return stats.Gather(rows, stats.Stratified(len(rows), max(fewest, e.Predictions/(rounds*(columns+1)))))
}

func (ev *Evaluator) explains(e *tune.Entry) bool {
	return ev.Explain && !isBaseline(e) && len(ev.Study.Table.Columns) > 0
}

// shuffleRounds is how many times importance is measured: on refits to that many splits, or by
// shuffling the holdout that many times.
func (ev *Evaluator) shuffleRounds() int {
	rounds, s := 3, ev.Study
	if len(s.Data.Y) <= smallTable {
		rounds = 10
	}
	rounds = min(rounds, cmp.Or(ev.Effort.Rounds, rounds))
	if s.Holdout == nil && s.Splits.Count() > 1 {
		return min(rounds, s.Splits.Count())
	}
	return min(rounds, 5, len(s.Data.Y))
}

// explain adds permutation importance, and then effect curves for the columns that lead it.
func (ev *Evaluator) explain(ctx context.Context, fits []*FinalFit) error {
	fits = slices.DeleteFunc(slices.Clone(fits), func(f *FinalFit) bool { return f.Member == nil || !ev.explains(f.record.Entry) })
	if len(fits) == 0 {
		return nil
	}
	rounds, splits := ev.shuffleRounds(), ev.shuffleSplits()
	losses, failures := make([][]explain.Loss, len(fits)*rounds), make([]error, len(fits)*rounds)
	err := task.Here(ev.Problem.Sparing(ctx), len(losses), func(ctx context.Context, i int) error {
		start, f := time.Now(), fits[i/rounds]
		failures[i] = task.Safely(func() (err error) {
			losses[i], err = ev.shuffle(ctx, f, splits, i%rounds)
			return err
		})
		ev.Meter.Record(f.record.Entry, "Measuring what matters: "+f.Card.Label, typicalSeconds(f.record.Entry), time.Since(start).Seconds())
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	return task.Here(ctx, len(fits), func(ctx context.Context, i int) error {
		f := fits[i]
		f.recordLosses(losses[i*rounds : (i+1)*rounds])
		failure := task.Safely(func() error { return ev.traceEffects(ctx, f) })
		if failure = cmp.Or(cmp.Or(failures[i*rounds:(i+1)*rounds]...), failure); failure != nil {
			f.Notes = append(f.Notes, report.Notef("not_explained", "", "%s could not be explained in full: %v", f.Card.Label, failure))
		}
		return ctx.Err()
	})
}

// shuffleSplits is the run's splits, unless they hold out too little to shuffle. Then it is folds
// of its own, or nil where there is a holdout or folds cannot be made.
func (ev *Evaluator) shuffleSplits() *resampling.Plan {
	s := ev.Study
	switch {
	case s.Holdout != nil:
		return nil
	case s.Splits.Count() > 1 && !s.Splits.Pooled() && len(s.Splits.Split(0).Test) >= 5:
		return s.Splits
	}
	plan, _, _ := resampling.NewPlan(resample.Spec{Number: new(5)}, s.Rows, s.Seed) // only one group in all can fail it
	return plan
}

func (ev *Evaluator) shuffle(ctx context.Context, f *FinalFit, splits *resampling.Plan, round int) (_ []explain.Loss, err error) {
	s := ev.Study
	shuffle := explain.Shuffle{Design: s.Design, Goal: ev.Goal, Columns: f.leadingColumns(mostShuffledColumns)}
	switch {
	case s.Holdout != nil:
		shuffle.Model, shuffle.From, shuffle.Rows = f.Member, s.Holdout, stats.Sequence(len(s.Holdout.Data.Y))
	case splits == nil || round >= splits.Count():
		return nil, nil
	case splits == s.Splits && ev.Effort.Rounds > 0 && splits.Passes() > 0:
		shuffle.From, shuffle.Rows = &s.Part, splits.Split(round).Test
		if shuffle.Model, err = ev.onSplit(ctx, f, round); err != nil {
			return nil, err
		}
	case f.ingredients != nil: // a blend is fitted only to the run's own folds
		return nil, nil
	default:
		index := round * splits.Count() / min(splits.Count(), ev.shuffleRounds())
		split := splits.Split(index)
		shuffle.From, shuffle.Rows = &s.Part, split.Test
		if shuffle.Model, err = f.record.Entry.Fit(ctx, ev.Problem.Take(ctx, f.record.Entry, split.Train), f.Card.Params, ev.Problem.FitSeed(index)); err != nil {
			return nil, err
		}
	}
	shuffle.Rows = ev.Effort.rows(shuffle.Rows, ev.shuffleRounds(), len(shuffle.Columns))
	return shuffle.Losses(ctx, task.Rand(s.Seed, explainStream, round))
}

// leading gives the first source columns of the ranked importance list.
func (f *FinalFit) leading(most int) (entries []*scorecard.Importance) {
	for i := range f.Card.Importance {
		if entry := &f.Card.Importance[i]; !entry.Derived && len(entries) < most {
			entries = append(entries, entry)
		}
	}
	return entries
}

func (f *FinalFit) leadingColumns(most int) (names []string) {
	for _, entry := range f.leading(most) {
		names = append(names, entry.Term)
	}
	return names
}

func (f *FinalFit) recordLosses(rounds [][]explain.Loss) {
	rounds = slices.DeleteFunc(slices.Clone(rounds), func(losses []explain.Loss) bool { return losses == nil })
	if len(rounds) == 0 {
		return
	}
	for column, entry := range f.leading(mostShuffledColumns) {
		over := func(of func(explain.Loss) float64) (mean, sd report.Num) {
			values := make([]float64, len(rounds))
			for round, losses := range rounds {
				values[round] = of(losses[column])
			}
			m, s := stats.MeanSD(values)
			return report.Num(m), report.Num(s)
		}
		entry.Permutation, entry.PermutationSD = over(func(l explain.Loss) float64 { return l.Overall })
		for class := range rounds[0][column].ByClass {
			mean, _ := over(func(l explain.Loss) float64 { return l.ByClass[class] })
			entry.ByClass = append(entry.ByClass, mean)
		}
	}
	explain.Rank(f.Card.Importance)
}

func (ev *Evaluator) traceEffects(ctx context.Context, f *FinalFit) error {
	used := func(name string) bool { // free text has its telling words in place of a curve
		return slices.Contains(f.Card.Uses, name) &&
			!slices.ContainsFunc(ev.Study.Design.Fields(), func(field table.Field) bool { return field.Name == name && field.Type == table.Text })
	}
	for _, name := range f.leadingColumns(mostShuffledColumns) {
		if !used(name) || len(f.Card.Effects) == mostEffects {
			continue
		}
		effect, err := explain.Effect(ctx, ev.Study, f.Member, name)
		if err != nil {
			return err
		}
		f.Card.Effects = append(f.Card.Effects, effect)
	}
	return nil
}
