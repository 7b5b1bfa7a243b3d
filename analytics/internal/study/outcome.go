package study

import (
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
)

// MostClasses is beyond any outcome that is really a set of classes.
const MostClasses = 200

// readOutcome gives the outcome and weights of the usable rows, with no predictors yet.
func (s *Study) readOutcome(r Request, roles *roles, rows []int) (*learn.Data, error) {
	column := roles.outcome.Take(rows)
	s.Outcome = column.Name
	d := &learn.Data{X: &learn.Frame{Rows: len(rows)}, Y: column.Numbers}
	if roles.weights != nil {
		d.Weights = stats.Gather(roles.weights.Numbers, rows)
	}
	roles.addSurvey(d, rows)
	classes, err := WantsClasses(r.Task, column)
	if err != nil {
		return nil, err
	}
	if !classes {
		if r.Common.Positive != "" {
			return nil, fault.Fieldf("positive", `%q is predicted as a number, so it has no event class. Leave "positive" out, or set "task" to classification.`, s.Outcome)
		}
		return d, nil
	}

	column = design.WithoutEmptyLevels(column.AsCategory())
	s.Classes, d.Classes, d.Y = column.Levels, len(column.Levels), make([]float64, len(rows))
	if d.Classes > MostClasses || (d.Classes > 10 && 2*d.Classes > len(rows)) {
		return nil, fault.Fieldf("formula", "%q has %s in %s, which is too many to predict as classes. Merge them into fewer, read the column as numbers, or choose another outcome.",
			s.Outcome, report.Count(d.Classes, "different value"), report.Count(len(rows), "row"))
	}
	for i, code := range column.Codes {
		d.Y[i] = float64(code)
	}
	if d.Task().IsBinary() {
		d.Positive, err = r.Common.Positive.Event(s.Outcome, s.Classes, classCounts(d))
		s.Notes = append(s.Notes, ChosenEvent(r.Common.Positive, s.Outcome, s.Classes, d.Positive)...)
	} else if d.Task().IsMulticlass() && r.Common.Positive != "" {
		s.Notes = append(s.Notes, report.Notef("no_event", s.Outcome, "%q has %d classes, so none is the event: each is judged against the rest.", s.Outcome, d.Classes))
	}
	return d, err
}

// WantsClasses settles the task: as given, or else classes for labels and a two-valued number.
func WantsClasses(task string, outcome *table.Column) (bool, error) {
	switch {
	case outcome.Type == table.Date:
		return false, fault.Fieldf("formula", "%q holds dates, which cannot be predicted as they are. Add a column of days since a start, and predict that.", outcome.Name)
	case task == scorecard.Regression && outcome.Labelled():
		return false, fault.Fieldf("task", "%q holds labels, and regression needs numbers. Use classification, or change the column's type.", outcome.Name)
	case task != "" && task != scorecard.Regression && task != scorecard.Classification:
		return false, fault.Fieldf("task", "The task must be regression or classification, not %q.", task)
	}
	var distinct []float64 // three tell a two-valued number from any other
	for _, y := range outcome.Numbers {
		if len(distinct) == 3 {
			break
		}
		if !slices.Contains(distinct, y) {
			distinct = append(distinct, y)
		}
	}
	return analysis.InferTask(task, outcome.Labelled(), len(distinct)).IsClassification(), nil
}

// classCounts is empty where the outcome is a number.
func classCounts(d *learn.Data) []int {
	if d.Task().IsRegression() {
		return nil
	}
	counts := make([]int, d.Classes)
	for _, y := range d.Y {
		counts[int(y)]++
	}
	return counts
}

// checkOutcome refuses training rows from which nothing can be both learned and judged.
func (s *Study) checkOutcome() error {
	if y := s.Data.Y; slices.Min(y) == slices.Max(y) {
		value := table.FormatNumber(y[0])
		if s.Classes != nil {
			value = s.Classes[int(y[0])]
		}
		return fault.Fieldf("formula", "%q is %q in every training row, so there is nothing to predict. Choose an outcome that varies.", s.Outcome, value)
	}
	const largest = 1e140 // its square, summed over any number of rows, is still finite
	if size := max(-slices.Min(s.Data.Y), slices.Max(s.Data.Y)); size > largest {
		return fault.Fieldf("formula", "%q reaches %s, which is too large to measure errors on. Predict its logarithm instead.", s.Outcome, report.Figure(size, 2))
	}
	var lone []string
	viable := 0
	for class, count := range classCounts(s.Data) {
		if count > 1 {
			viable++
		} else if count == 1 {
			lone = append(lone, strconv.Quote(s.Classes[class]))
		}
	}
	if s.Classes != nil && viable < 2 {
		return fault.Fieldf("formula", "%q has only one row of %s. One row cannot both teach a model and test it: add more rows of that class.", s.Outcome, report.List(lone, 5))
	}
	return nil
}
