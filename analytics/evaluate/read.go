package evaluate

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// form is what a score column holds.
type form int

const (
	plain   form = iota // predicted numbers, or the event's probabilities
	labels              // predicted classes
	ranking             // numbers beyond 0 to 1 that order the rows
)

type column struct {
	name        string
	form        form
	predictions learn.Predictions
	threshold   float64 // of the event's probability
}

const usualThreshold = 0.5

// evidence is the rows that have an outcome and every score.
type evidence struct {
	name    string
	classes []string
	// observed counts the classes that occur in the outcome. Any after them were only predicted.
	observed int
	outcome  metrics.Outcome
	scores   []column
	notes    []report.Note
}

// mostWeightedRows bounds the rows that counts may stand for.
const mostWeightedRows = 20_000_000

func (s *Spec) read(t *table.Table) (*evidence, error) {
	if err := s.checkFields(); err != nil {
		return nil, err
	}
	truth, err := t.Column(s.Outcome)
	if err != nil {
		return nil, fault.InField("outcome", err)
	}
	e, scores := &evidence{name: s.Outcome}, make([]*table.Column, len(s.Scores))
	rows := e.without(stats.Sequence(t.Rows()), "missing_outcome", truth)
	for i, name := range s.Scores {
		if scores[i], err = t.Column(name); err != nil {
			return nil, fault.InField("scores", err)
		}
		rows = e.without(rows, "missing_score", scores[i])
	}
	if rows, err = s.repeatByWeight(t, rows); err != nil {
		return nil, err
	}
	if len(rows) < 2 {
		return nil, fault.Invalidf("Only %s has the outcome and every prediction, and at least 2 are needed. Check the columns for missing values.", report.Count(len(rows), "row"))
	}
	for i, score := range scores {
		scores[i] = score.Take(rows)
	}
	if err := e.readOutcome(s, truth.Take(rows), scores); err != nil {
		return nil, err
	}
	for len(scores) > 0 {
		var c column
		if c, scores, err = e.readNext(scores); err != nil {
			return nil, fault.InField("scores", err)
		}
		c.threshold = *cmp.Or(s.Threshold, new(usualThreshold))
		e.scores = append(e.scores, c)
	}
	return e, nil
}

func (s *Spec) checkFields() error {
	switch {
	case s.Formula != "":
		return fault.Fieldf("formula", `evaluate takes no formula. Name the columns in "outcome" and "scores".`)
	case s.Outcome == "":
		return fault.Fieldf("outcome", `The spec has no "outcome". Name the column of true values.`)
	case len(s.Scores) == 0:
		return fault.Fieldf("scores", `The spec has no "scores". Name one or more columns of predictions.`)
	case slices.Contains(s.Scores, s.Outcome):
		return fault.Fieldf("scores", "%q is the outcome, so it cannot be a prediction too.", s.Outcome)
	case len(slices.Compact(slices.Sorted(slices.Values(s.Scores)))) < len(s.Scores):
		return fault.Fieldf("scores", "A column is listed twice in scores. List each once.")
	case s.Prevalence < 0 || s.Prevalence >= 1:
		return fault.Fieldf("prevalence", "The prevalence must lie between 0 and 1, not %v.", s.Prevalence)
	case s.Threshold != nil && (*s.Threshold < 0 || *s.Threshold > 1):
		return fault.Fieldf("threshold", "The threshold must lie between 0 and 1, not %v.", *s.Threshold)
	}
	return nil
}

func (e *evidence) without(rows []int, code string, c *table.Column) []int {
	before := len(rows)
	if rows = slices.DeleteFunc(rows, c.Missing); len(rows) < before {
		e.notes = append(e.notes, report.Notef(code, c.Name, "Left out of every score: %s with no value in %q.", report.Count(before-len(rows), "row"), c.Name))
	}
	return rows
}

// repeatByWeight takes weights as counts, the only kind for which the exact tests hold.
func (s *Spec) repeatByWeight(t *table.Table, rows []int) (repeated []int, _ error) {
	if s.Weights == "" {
		return rows, nil
	}
	weights, err := t.Column(s.Weights)
	if err != nil {
		return nil, fault.InField("weights", err)
	}
	for _, row := range rows {
		if weights.Type != table.Number || !(weights.Numbers[row] >= 0) || weights.Numbers[row] != math.Floor(weights.Numbers[row]) {
			return nil, fault.Fieldf("weights", "Row %d of %q is %q. Weights here must be counts: whole numbers, 0 or more.", row+1, s.Weights, weights.Label(row))
		}
		if float64(len(repeated))+weights.Numbers[row] > mostWeightedRows {
			return nil, fault.New(fault.TooLarge, "The counts in %q add up to over %s rows. Scale them down.", s.Weights, report.Integer(mostWeightedRows))
		}
		repeated = append(repeated, slices.Repeat([]int{row}, int(weights.Numbers[row]))...)
	}
	return repeated, nil
}

func (e *evidence) readOutcome(s *Spec, truth *table.Column, scores []*table.Column) (err error) {
	classes, err := study.WantsClasses(s.Task, truth)
	if err != nil {
		return fault.InField("outcome", err)
	}
	if e.outcome.Y = truth.Numbers; classes {
		truth = design.WithoutEmptyLevels(truth.AsCategory())
		e.classes, e.outcome = truth.Levels, metrics.Outcome{Y: make([]float64, truth.Len()), Classes: len(truth.Levels)}
		if len(e.classes) < 2 || len(e.classes) > study.MostClasses {
			return fault.Fieldf("outcome", "%q has %s, and from 2 to %d can be judged. Choose another outcome.", e.name, report.Count(len(e.classes), "class"), study.MostClasses)
		}
		e.observed = len(e.classes)
		counts := make([]int, len(e.classes))
		for i, code := range truth.Codes {
			e.outcome.Y[i] = float64(code)
			counts[code]++
		}
		if len(e.classes) == 2 {
			e.outcome.Positive, err = e.event(s.Positive, scores).Event(e.name, e.classes, counts)
			e.notes = append(e.notes, study.ChosenEvent(s.Positive, e.name, e.classes, e.outcome.Positive)...)
		}
	}
	if len(e.classes) > 2 {
		e.addUnseenClasses(scores)
	}
	if len(e.classes) != 2 && (s.Prevalence > 0 || s.Threshold != nil) {
		return fault.Invalidf("A threshold and a prevalence apply only to an outcome with two classes. Leave them out.")
	}
	if err != nil {
		return err
	}
	return metrics.CheckBins(s.CalibrationBins, len(e.classes))
}
