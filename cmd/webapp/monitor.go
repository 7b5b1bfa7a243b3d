package main

import (
	"context"
	"encoding/json"
	"flag"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/monitor"
	"github.com/foldwise/foldwise/analytics/table"
)

func monitorCommand() command {
	return command{
		name:     "monitor",
		operands: "MODEL.zip FILE",
		summary:  "Say how new rows differ from a model's training data",
		examples: []string{"webapp monitor model.zip new.csv"},
		define: func(flags *flag.FlagSet) action {
			read := readFlags(flags)
			return func(ctx context.Context, c console, operands []string) error {
				if err := wantOperands(operands, "MODEL.zip", "FILE"); err != nil {
					return err
				}
				return withBundle(ctx, c, operands[0], func(bundle *analytics.Bundle) error { return monitorFile(ctx, c, bundle, operands[1], *read) })
			}
		},
	}
}

func monitorFile(ctx context.Context, c console, bundle *analytics.Bundle, path string, read table.ReadOptions) error {
	model, err := bundle.Model()
	if err != nil {
		return err
	}
	reference, err := monitor.Open(bundle.Extras())
	if err != nil {
		return err
	}
	rows, err := openInput(ctx, c, path, read.Limits.Bytes)
	if err != nil {
		return err
	}
	defer rows.close()
	var tally monitor.Tally
	var answers [][]float64
	var outcomes []string
	info, known := model.Info(), false
	err = analytics.PredictFile(ctx, reference.Watch(model, &tally), rows, rows.size, read, analysis.PredictOptions{}, func(block *table.Table) error {
		if outcome, absent := block.Column(info.Outcome); absent == nil {
			for row, answer := range monitor.Answers(info, block) {
				answers, outcomes = append(answers, answer), append(outcomes, outcome.Label(row))
				known = known || !outcome.Missing(row)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	found := struct {
		monitor.Report
		Scores *monitor.Performance `json:"scores,omitempty"`
	}{Report: reference.Compare(tally)}
	if known {
		if found.Scores, err = monitor.Score(info, answers, outcomes); err != nil {
			return err
		}
	}
	printer := json.NewEncoder(c.out)
	printer.SetIndent("", "  ")
	return printer.Encode(found)
}
