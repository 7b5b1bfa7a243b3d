package tune

import (
	"context"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// This file fits a model to a budget of work. Seconds here are the learners' estimates for one core, which
// follow from the table's shape alone, so the same budget gives the same model on any machine.

// FitWithin makes one fit of a model that does not stop early take about so many seconds at most, by having it
// learn from a sample of the rows.
func (e *Entry) FitWithin(seconds float64) {
	const fewestRows, shrink = 1500, 0.8
	for rows := e.Shape.Rows; e.Cost(nil).Seconds > seconds && rows > fewestRows; {
		rows = max(fewestRows, int(Round(shrink*float64(rows))))
		e.MostRows = rows
	}
}

// Paced gives an iterative learner as many steps as one fit to the data has time for, and up to most. Boosting
// also gets the learning rate that suits so many rounds.
func (e *Entry) Paced(d *learn.Data, p learn.Params, seconds float64, most int) learn.Params {
	l, it := e.Learner, e.Learner.Iterative
	p = l.WithDefaults(p)
	steps := min(most, max(it.First, int(Round(seconds/e.StepSeconds(d, p)))))
	p[it.Limit] = learn.Integer(steps)
	switch l.Method {
	case "gbdt":
		p["rate"] = learn.Number(Round(min(70/float64(steps), 0.35)))
	case "ebm":
		p["rate"] = learn.Number(Round(min(max(30/float64(steps), 0.1), 0.4)))
	}
	return p
}

// StepSeconds estimates one step of an iterative learner. A category costs more than a number does, since
// boosting orders its levels in several ways and a network gives it several inputs.
func (e *Entry) StepSeconds(d *learn.Data, p learn.Params) float64 {
	l, shape := e.Learner, e.Shape
	for _, f := range d.X.Features {
		switch levels := len(f.Levels); {
		case levels <= 4 || l.Method == "ebm":
		case d.Task().IsMulticlass() && l.Method == "gbdt":
			shape.Features += min(d.Classes, 6)
		default:
			shape.Features += 1 + min(1, levels/13)
		}
	}
	after := func(steps int) float64 {
		return l.Estimate(shape, p.With(l.Iterative.Steps, learn.Integer(steps))).Seconds
	}
	return after(2) - after(1)
}

// Boosting gives the settings of gbdt that suit a table. More rows bear larger and less random trees. Among
// many classes each has little curvature, and so needs a lighter penalty.
func Boosting(s learn.Shape) learn.Params {
	leaves, jitter, lambda := 128, 0.35, 1.0
	switch {
	case s.Rows < 1500:
		leaves, jitter, lambda = 16, 0.7, 3
	case s.Rows < 3000:
		leaves, jitter, lambda = 32, 0.7, 3
	case s.Rows < 8000:
		leaves, jitter, lambda = 64, 0.6, 2
	}
	lambda /= max(1, float64(s.Classes)/4)
	subsample := 0.7
	if s.Rows > 100_000 {
		subsample = 0.4
	}
	return learn.Params{
		"leaves": learn.Integer(leaves), "jitter": learn.Number(jitter), "lambda": learn.Number(Round(lambda)), "subsample": learn.Number(subsample),
	}
}

// Forest gives the settings of a forest with so many trees, which is not tuned.
func Forest(s learn.Shape, trees int) learn.Params {
	const mostLeaves = 4000 // about, in a tree
	features := float64(max(1, s.Features))
	tries, nodeSize := math.Ceil(math.Sqrt(features)), 1
	if s.Task().IsRegression() {
		tries, nodeSize = max(tries, min(features/3, 3*tries)), 5
	}
	return learn.Params{
		"ntree": learn.Integer(trees), "mtry": learn.Integer(int(min(tries, features))),
		"nodesize": learn.Integer(max(nodeSize, min(s.Rows, 100_000)/mostLeaves)),
	}
}

// Round keeps two significant digits, so that a computed setting reads well.
func Round(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 2, 64), 64) // parses what was just written
	return rounded
}

// doSampled is [Problem.doSplit] for a model that learns from a sample. Its held-out rows far outnumber those, so
// it predicts them in batches: all their dummies at once could take more memory than the table.
func (p *Problem) doSampled(ctx context.Context, t Task, split resampling.Split) (Answer, error) {
	const batchRows = 20_000
	start, entry := time.Now(), p.Entries[t.Entry]
	fitted, err := entry.Fit(ctx, p.Take(ctx, entry, split.Train), p.paramsOf(t)[0], p.FitSeed(t.Split))
	if err != nil {
		return Answer{}, err
	}
	predictions := learn.Predictions{Width: entry.Shape.Width()}
	for batch := range slices.Chunk(split.Test, batchRows) {
		some, err := fitted.Predict(ctx, p.Take(ctx, entry, batch).X)
		if err != nil {
			return Answer{}, err
		}
		predictions.Values = append(predictions.Values, some.Values...)
	}
	kept := p.kept(t, split.Test)
	answer := Answer{
		Rows: stats.Gather(split.Test, kept), Notices: fitted.Notices,
		Trials: []Trial{newTrial(metrics.OutcomeOf(p.Data).Take(split.Test), predictions, kept)},
	}
	if t.Split >= 0 && t.Split < t.SendFits {
		answer.Fit, err = fitted.Pack()
	}
	answer.Seconds = time.Since(start).Seconds()
	return answer, err
}
