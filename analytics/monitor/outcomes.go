package monitor

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/table"
)

// Performance is how some predictions did, once their outcomes were known.
type Performance struct {
	Rows int `json:"rows"`
	// Unmatched counts the outcomes that were left out because they are not a number, or not one of the model's classes.
	Unmatched int           `json:"unmatched,omitempty"`
	Metrics   metric.Scores `json:"metrics"`
	// Predicted and Observed are the average number, or the event's share. They are absent for three classes or more.
	Predicted   *float64     `json:"predicted,omitempty"`
	Observed    *float64     `json:"observed,omitempty"`
	Calibration []metric.Bin `json:"calibration,omitempty"`
}

// Answers gives each row's predicted number, or its probability of each class, from a model's answer. It is nil for
// a model that gives neither.
func Answers(info analysis.ModelInfo, answer *table.Table) [][]float64 {
	names := []string{"prediction"}
	if info.Classes != nil {
		names = nil
		for _, class := range info.Classes {
			names = append(names, "prob_"+class)
		}
	}
	rows := slices.Collect(slices.Chunk(make([]float64, answer.Rows()*len(names)), len(names)))
	for k, name := range names {
		c, err := answer.Column(name)
		if err != nil || c.Labelled() {
			return nil
		}
		for i, value := range c.Numbers {
			rows[i][k] = value
		}
	}
	return rows
}

// Score sets [Answers] against their outcomes, which are written as in a file. A blank outcome is not known yet.
func Score(info analysis.ModelInfo, answers [][]float64, outcomes []string) (*Performance, error) {
	field := table.Field{Name: "outcome", Type: table.Number}
	if info.Classes != nil {
		field.Type, field.Levels = table.Category, info.Classes
	}
	records := make([]map[string]string, len(outcomes))
	for i, text := range outcomes {
		records[i] = map[string]string{field.Name: text}
	}
	read, err := table.MatchRecords(records, []table.Field{field}, nil)
	if err != nil {
		return nil, err
	}
	o := metrics.Outcome{Classes: len(info.Classes), Positive: max(0, slices.Index(info.Classes, info.Positive))}
	predictions, p := learn.NewPredictions(0, o.Classes), &Performance{}
	for i, column := 0, read.Matched.Columns[0]; i < len(outcomes); i++ {
		switch {
		case outcomes[i] == "" || len(answers[i]) != predictions.Width || slices.ContainsFunc(answers[i], math.IsNaN):
			continue
		case column.Missing(i) || column.Labelled() && int(column.Codes[i]) >= o.Classes:
			p.Unmatched++
			continue
		case column.Labelled():
			o.Y = append(o.Y, float64(column.Codes[i]))
		default:
			o.Y = append(o.Y, column.Numbers[i])
		}
		predictions.Values = append(predictions.Values, answers[i]...)
	}
	if p.Rows = len(o.Y); p.Rows == 0 {
		return nil, fault.Invalidf("No row has an outcome that can be set against its prediction of %q. Write the outcomes as the training data did.", info.Outcome)
	}
	p.Metrics = metrics.ByName(o.Score(predictions), o.Classes)
	switch {
	case o.Task().IsRegression():
		p.Predicted, p.Observed = new(stats.Mean(predictions.Values)), new(stats.Mean(o.Y))
	case o.Task().IsBinary():
		p.Predicted, p.Observed, p.Calibration = new(0.0), new(0.0), o.Assess(predictions, info.Classes).Calibration
		for i, y := range o.Y {
			*p.Predicted += predictions.Row(i)[o.Positive] / float64(p.Rows)
			if int(y) == o.Positive {
				*p.Observed += 1 / float64(p.Rows)
			}
		}
	}
	return p, nil
}
