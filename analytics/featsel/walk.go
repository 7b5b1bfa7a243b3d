package featsel

import (
	"context"
	"math"
	"time"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// visitor hears a search's subset at each step, with its inner score and its fit where known.
type visitor func(step int, s subset, inner float64, fitted *workflow.Fitted) error

// path is one whole search. On an outer split, its answer has a trial for each step.
type path struct {
	Subsets []subset
	Inner   []float64
	Answer  tune.Answer
	// Importance has a t statistic for each column, from the subsets that were scored on inner folds.
	Importance []float64
}

// walk is a task. It searches one outer split's training rows, and scores each step's subset on the
// rows that the search never saw. It only searches for [tune.AllRows], and for the halves, which are
// numbered on from the outer splits.
func (p *plan) walk(ctx context.Context, split int, progress func(float64)) (path, error) {
	start, steps := time.Now(), p.steps()
	rows, heldOut := stats.Sequence(len(p.Study.Data.Y)), []int(nil)
	if half := split - p.Study.Splits.Count(); half >= 0 {
		rows = p.halves.Split(half).Train
	} else if split != tune.AllRows {
		outer := p.Study.Splits.Split(split)
		rows, heldOut = outer.Train, outer.Test
	}
	a, err := p.newSearcher(rows, split)
	if err != nil {
		return path{}, err
	}
	out := path{Subsets: make([]subset, steps), Inner: make([]float64, steps), Answer: tune.Answer{Trials: make([]tune.Trial, steps)}}
	test, trials, visited := p.Study.Data.X.Take(heldOut), map[subset]tune.Trial{}, 0

	visit := func(step int, s subset, inner float64, fitted *workflow.Fitted) error {
		out.Subsets[step], out.Inner[step] = s, inner
		if _, known := trials[s]; !known && heldOut != nil {
			predictions, err := a.predict(ctx, s, fitted, test)
			if err != nil {
				trials[s] = tune.Trial{Failure: err.Error()}
			} else {
				trials[s], out.Answer.Rows = p.Problem.Evaluate(split, heldOut, predictions)
			}
		}
		out.Answer.Trials[step] = trials[s]
		visited++
		progress(float64(visited) / float64(steps))
		return ctx.Err()
	}
	search := map[string]func(context.Context, visitor) error{
		byElimination: a.eliminate, byFilter: a.filter, byGenetics: a.evolve, byAnnealing: a.anneal, byBoruta: a.boruta,
	}[p.search.Method]
	err = search(ctx, visit)
	out.Importance = historyImportance(a.scored, len(p.columns))
	out.Answer.Seconds = time.Since(start).Seconds()
	return out, err
}

func (a *searcher) predict(ctx context.Context, s subset, fitted *workflow.Fitted, test *learn.Frame) (predictions learn.Predictions, err error) {
	err = task.Safely(func() (err error) {
		if fitted == nil {
			if fitted, err = a.fit(ctx, s); err != nil {
				return err
			}
		}
		predictions, err = fitted.Predict(ctx, a.features(test, s))
		return err
	})
	return predictions, err
}

// meanOver averages something of each outer path, leaving out what is not finite.
func meanOver(paths []path, of func(*path) float64) float64 {
	values := make([]float64, len(paths))
	for i := range paths {
		if values[i] = of(&paths[i]); math.IsInf(values[i], 0) {
			values[i] = math.NaN()
		}
	}
	return stats.Mean(values)
}
