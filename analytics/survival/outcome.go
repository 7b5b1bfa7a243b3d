package survival

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// everyRow stands for the event where no column says whether it happened.
const everyRow = "every row had it"

// outcome is Surv() for every row of the table.
type outcome struct {
	// times is NaN where the time or the event is unknown.
	times  []float64
	events []bool
	// column names the times. It is empty where they are days between dates.
	column string
	// event says in words what counts as the event.
	event string
	notes []report.Note
}

func (s *Spec) readOutcome(f *formula.Formula, args []*formula.Expr, data *table.Table) (*outcome, error) {
	columns := make([]*table.Column, len(args))
	for i, arg := range args {
		var err error
		if columns[i], err = design.Outcome(&formula.Formula{Text: f.Text, Left: arg}, data); err != nil {
			return nil, err
		}
	}
	o, first := &outcome{}, columns[0]
	switch {
	case first.Type == table.Date && (len(columns) == 1 || columns[1].Type != table.Date):
		return nil, fault.Fieldf("formula", "%q holds dates, so it needs a column of end dates after it, which is blank while nothing has happened.", first.Name)
	case first.Type == table.Date:
		return o, o.fromDates(s, columns)
	case first.Labelled():
		return nil, fault.Fieldf("formula", "%q holds labels, and a time must be a number or a start date. Choose another column, or change its type.", first.Name)
	case len(columns) == 3:
		return nil, fault.Fieldf("formula", "Surv() takes three columns only where the first two are dates. Late entry and predictors that change over time are not supported.")
	case s.AsOf != "":
		return nil, fault.Fieldf("as_of", "The date of the data applies only to columns of start and end dates. Leave it out.")
	}
	if row := slices.IndexFunc(first.Numbers, func(t float64) bool { return t < 0 }); row >= 0 {
		return nil, fault.Fieldf("formula", "%q is %s in row %s, and a time cannot be negative. Correct or remove such rows.", first.Name, first.Label(row), report.Integer(row+1))
	}
	o.times, o.column = slices.Clone(first.Numbers), first.Name
	if len(columns) == 2 {
		return o, o.readEvents(s.Positive, columns[1])
	}
	o.events, o.event = slices.Repeat([]bool{true}, len(o.times)), everyRow
	return o, refusePositive(s.Positive)
}

func refusePositive(positive analysis.Label) error {
	if positive != "" {
		return fault.Fieldf("positive", "No column says whether the event happened, so there is no value to choose. Leave it out.")
	}
	return nil
}

// fromDates counts days from start to end. A blank end is censored on the date of the data, and so
// is an end that lies after it.
func (o *outcome) fromDates(s *Spec, columns []*table.Column) error {
	start, end := columns[0], columns[1]
	asOf := slices.Max(append(stats.Present(slices.Concat(start.Numbers, end.Numbers)), math.Inf(-1)))
	if s.AsOf != "" {
		given, err := time.Parse(time.DateOnly, strings.TrimSpace(s.AsOf))
		if err != nil {
			return fault.Fieldf("as_of", "%q is not a date. Write it as year, month and day, such as 2025-06-30.", s.AsOf)
		}
		asOf = float64(given.Unix()) / (24 * 60 * 60)
	} else if slices.ContainsFunc(end.Numbers, math.IsNaN) && !math.IsInf(asOf, 0) {
		o.notes = append(o.notes, report.Notef("as_of", end.Name,
			"Rows where %q is blank are taken to have lasted until %s, the latest date in the table. If the data were taken on another day, give that date under Advanced.",
			end.Name, table.FormatDate(asOf)))
	}

	o.times, o.events = make([]float64, start.Len()), make([]bool, start.Len())
	o.event = phrase.Name(end.Name) + " has a date"
	if len(columns) == 3 {
		if err := o.readEvents(s.Positive, columns[2]); err != nil {
			return err
		}
	} else if err := refusePositive(s.Positive); err != nil {
		return err
	}
	for row, began := range start.Numbers {
		ended := end.Numbers[row]
		switch {
		case ended < began:
			return fault.Fieldf("formula", "Row %s ends before it starts: %q is %s and %q is %s. Correct such rows, or swap the two columns.",
				report.Integer(row+1), start.Name, start.Label(row), end.Name, end.Label(row))
		case began > asOf, math.IsNaN(ended) && o.events[row]:
			o.times[row] = math.NaN()
		case math.IsNaN(ended) || ended > asOf:
			o.times[row] += asOf - began // a row whose event is unknown stays NaN
			o.events[row] = false
		default:
			o.times[row] += ended - began
			o.events[row] = o.events[row] || len(columns) == 2
		}
	}
	return nil
}

// The words by which a status column's levels are understood when the spec names none.
var (
	happened = strings.Fields("1 yes y true event dead died death deceased failed failure churned churn left cancelled canceled closed relapsed defaulted")
	ongoing  = strings.Fields("0 no n false censored alive living active current stayed retained working running open ongoing")
)

func (o *outcome) readEvents(positive analysis.Label, status *table.Column) error {
	if status.Type == table.Date {
		return fault.Fieldf("formula", "%q holds dates, so the first column of Surv() must hold start dates, and not numbers.", status.Name)
	}
	status = design.WithoutEmptyLevels(status.AsCategory())
	event, err := o.eventLevel(positive, status)
	if err != nil {
		return err
	}
	o.events, o.event = make([]bool, status.Len()), fmt.Sprintf("%s is %s", phrase.Name(status.Name), status.Levels[event])
	for row, code := range status.Codes {
		if o.events[row] = int(code) == event; code < 0 {
			o.times[row] = math.NaN()
		}
	}
	if len(status.Levels) > 2 {
		o.notes = append(o.notes, report.Notef("competing_risks", status.Name,
			"%q has %d values, and all but %q count as not having happened yet. If one of them rules the event out, the curves overstate how many rows will have it.",
			status.Name, len(status.Levels), status.Levels[event]).Warn())
	}
	return nil
}

// eventLevel never goes by which level is the rarer, since either may be.
func (o *outcome) eventLevel(positive analysis.Label, status *table.Column) (int, error) {
	if positive != "" {
		level, err := positive.Find(status.Name, status.Levels)
		return level, fault.InField("positive", err)
	}
	among := func(words []string) int {
		return slices.IndexFunc(status.Levels, func(level string) bool { return slices.Contains(words, strings.ToLower(level)) })
	}
	switch levels := len(status.Levels); {
	case levels == 0 || (levels == 1 && among(ongoing) == 0):
		return 0, fault.Fieldf("formula", "%q shows no event in any row, so there is nothing to learn about how long it takes. Use data in which it has happened.", status.Name)
	case slices.Equal(status.Levels, []string{"1", "2"}):
		o.notes = append(o.notes, report.Notef("event_coding", status.Name, "%q is 1 or 2, so 2 is taken for the event, as in R.", status.Name).
			WithRemedy("Take 1 for the event", "positive", "1"))
		return 1, nil
	case levels <= 2 && among(happened) >= 0:
		return among(happened), nil
	case levels == 2 && among(ongoing) >= 0:
		return 1 - among(ongoing), nil
	}
	return 0, fault.Fieldf("positive", "Choose the value of %q which means that it happened: one of %s.", status.Name, report.List(status.Levels, 8))
}
