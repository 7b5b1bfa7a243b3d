// Package stopping decides how long an iterative learner trains, from its loss on held-out rows.
//
// Several folds train in step and stop together, on their pooled loss. A fold that stopped at its own
// best step would have been tuned on the rows that then score it, which flatters small tables badly.
package stopping

import (
	"context"
	"math"
	"time"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// growth is the ratio between the steps at which the loss is measured.
	growth = 1.25
	// patience is how many measurements in a row may fail to improve the loss by leastGain of itself.
	patience  = 2
	leastGain = 5e-4
)

// Fold is a fit under way, and the outcome of the rows that it predicts.
type Fold struct {
	Training learn.Training
	Outcome  *learn.Data
}

// Schedule bounds the training. Where First is Most, there is nothing to decide.
type Schedule struct {
	First, Most int
	// Deadline, unless it is zero, ends training before a stretch that would pass it.
	Deadline time.Time
}

// ScheduleOf reads an iterative learner's parameters.
func ScheduleOf(it *learn.Iterative, p learn.Params) Schedule {
	if p.Has(it.Steps) {
		return Schedule{First: p.Int(it.Steps), Most: p.Int(it.Steps)}
	}
	return Schedule{First: min(it.First, p.Int(it.Limit)), Most: p.Int(it.Limit)}
}

// Best is the folds as they were at the least loss.
type Best struct {
	Steps       int
	Predictions []learn.Predictions
	Models      []learn.Model
	// Trained is the steps that were taken in all.
	Trained int
}

// Run trains the folds until their pooled loss stops falling.
func Run(ctx context.Context, folds []Fold, s Schedule) (Best, error) {
	var best Best
	start, failures := time.Now(), 0
	least := math.Inf(1)
	for steps := s.First; ; {
		now := Best{Steps: steps, Predictions: make([]learn.Predictions, len(folds))}
		err := task.For(ctx, len(folds), func(_, f int) (err error) {
			now.Predictions[f], err = folds[f].Training.Advance(ctx, steps)
			return err
		})
		if err != nil {
			return Best{}, err
		}
		loss := 0.0
		for f, fold := range folds {
			loss += Loss(fold.Outcome, now.Predictions[f])
		}
		if failures++; loss < least*(1-leastGain) {
			failures = 0
		}
		if loss < least || best.Steps == 0 {
			best, least = now, loss
			for _, fold := range folds {
				best.Models = append(best.Models, fold.Training.Model())
			}
		}

		next := min(s.Most, max(steps+1, int(math.Round(growth*float64(steps)))))
		needed := time.Duration(float64(time.Since(start)) * float64(next-steps) / float64(steps))
		if failures == patience || next == steps || !s.Deadline.IsZero() && time.Until(s.Deadline) < needed {
			best.Trained = steps
			return best, nil
		}
		steps = next
	}
}

// Loss sums the weighted squared errors of numbers, or the log losses of classes.
func Loss(d *learn.Data, p learn.Predictions) (sum float64) {
	const leastProbability = 1e-7 // a class that a fold never saw must not outweigh all other rows
	for i, y := range d.Y {
		if p.Width == 1 {
			sum += d.Weight(i) * (y - p.Values[i]) * (y - p.Values[i])
		} else {
			sum -= d.Weight(i) * math.Log(max(p.Row(i)[int(y)], leastProbability))
		}
	}
	return sum
}
