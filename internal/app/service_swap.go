package app

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// Swap sets a run beside the one that a name means now.
type Swap struct {
	Present  Contender `json:"present"`
	Newcomer Contender `json:"newcomer"`
	// Changes has a sentence for each thing that callers would notice.
	Changes []string `json:"changes" doc:"What callers would have to send, or would get, differently."`
	// Rows is how many rows both answered. They are from the newcomer's data, or else the present run's.
	Rows      int        `json:"rows"`
	Agreement report.Num `json:"agreement" doc:"The share of those rows that get the same class."`
	Distance  report.Num `json:"distance" doc:"The mean absolute difference between the two predicted numbers."`
}

// Contender is one side of a swap.
type Contender struct {
	RunID    int64              `json:"run"`
	Name     string             `json:"name"`
	Estimate *analysis.Estimate `json:"estimate,omitempty"`
	// Answers is its predictions for the rows, as text, and Values its numbers or its probabilities of the event.
	Answers []string     `json:"answers"`
	Values  []report.Num `json:"values"`

	predictor *Predictor
}

// PreviewSwap shows what would change if a run took over a name.
func (a *App) PreviewSwap(ctx context.Context, name string, runID int64) (*Swap, error) {
	service, err := a.Service(ctx, name)
	if err != nil {
		return nil, err
	}
	s := &Swap{Present: Contender{RunID: service.RunID}, Newcomer: Contender{RunID: runID}, Agreement: report.Undefined(), Distance: report.Undefined()}
	for _, c := range []*Contender{&s.Present, &s.Newcomer} {
		if c.predictor, err = a.Predictor(ctx, c.RunID); err != nil {
			return nil, fault.InField("run", err)
		}
		result, err := a.Result(ctx, c.RunID)
		if err != nil {
			return nil, err
		}
		c.Name, c.Estimate = c.predictor.run.Name, result.Shared().Estimate
	}
	s.Changes = changesFor(s.Present.predictor.Info(), s.Newcomer.predictor.Info())
	for _, source := range []*Contender{&s.Newcomer, &s.Present} {
		// Data that is gone, or lacks a column that the other model needs, only means that there are no rows to show.
		if data, err := a.Table(ctx, source.predictor.run.VersionID); err == nil && s.answer(ctx, someRows(data)) {
			break
		}
	}
	return s, ctx.Err()
}

func someRows(data *table.Table) (records []map[string]string) {
	const most = 500
	count := min(most, data.Rows())
	for i := range count {
		record := map[string]string{}
		for _, c := range data.Columns {
			record[c.Name] = c.Label(i * data.Rows() / count)
		}
		records = append(records, record)
	}
	return records
}

// answer reports whether both models could answer the rows.
func (s *Swap) answer(ctx context.Context, records []map[string]string) bool {
	var predictions [2]*table.Column
	sides := [2]Contender{s.Present, s.Newcomer}
	for side := range sides {
		c := &sides[side]
		answer, err := c.predictor.Records(ctx, records, analysis.PredictOptions{})
		if err != nil {
			return false
		}
		predictions[side] = answer.Columns[0]
		values := predictions[side]
		if event, err := answer.Column("prob_" + c.predictor.Info().Positive); err == nil {
			values = event
		}
		c.Values = report.Nums(values.Numbers)
		for row := range records {
			c.Answers = append(c.Answers, predictions[side].Label(row))
		}
	}
	s.Present, s.Newcomer, s.Rows = sides[0], sides[1], len(records)
	same, distance := 0.0, 0.0
	numeric := !predictions[0].Labelled() && !predictions[1].Labelled()
	for row := range records {
		if numeric {
			distance += math.Abs(predictions[0].Numbers[row] - predictions[1].Numbers[row])
		} else if s.Present.Answers[row] == s.Newcomer.Answers[row] {
			same++
		}
	}
	if numeric {
		s.Distance = report.Num(distance / float64(s.Rows))
	} else {
		s.Agreement = report.Num(same / float64(s.Rows))
	}
	return true
}

func changesFor(before, after analysis.ModelInfo) []string {
	changes := []string{}
	say := func(format string, args ...any) { changes = append(changes, fmt.Sprintf(format, args...)) }
	if before.Outcome != after.Outcome {
		say("It predicts %q, where the present model predicts %q.", after.Outcome, before.Outcome)
	} else if !slices.Equal(before.Classes, after.Classes) || before.Positive != after.Positive {
		say("Its classes, or its event, differ from the present model's, and so may the columns of its answer.")
	}
	find := func(info analysis.ModelInfo, name string) int {
		return slices.IndexFunc(info.Fields, func(f table.Field) bool { return f.Name == name })
	}
	for _, field := range after.Fields {
		switch at := find(before, field.Name); {
		case at < 0 && !slices.Contains(after.Optional, field.Name):
			say("It needs %q, which the present model does not. A request without that column will be refused.", field.Name)
		case at >= 0 && before.Fields[at].Type != field.Type:
			say("It reads %q as a %s, where the present model reads a %s.", field.Name, field.Type, before.Fields[at].Type)
		}
	}
	for _, field := range before.Fields {
		if find(after, field.Name) < 0 {
			say("It no longer uses %q.", field.Name)
		}
	}
	return changes
}
