package main

import (
	"context"
	"flag"
	"fmt"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

type predictOptions struct {
	analysis.PredictOptions
	read  *table.ReadOptions
	write table.WriteOptions
}

func predictCommand() command {
	return command{
		name:     "predict",
		operands: "MODEL.zip FILE [--model NAME] [--type TYPE] [--level 0.9] [--reasons N]",
		summary:  "Print new rows and their predictions as CSV",
		examples: []string{"webapp predict model.zip new.csv > answers.csv", "webapp predict model.zip new.xlsx --model lm --level 0.95", "webapp predict model.zip new.csv --reasons 3"},
		define: func(flags *flag.FlagSet) action {
			o := &predictOptions{read: readFlags(flags)}
			flags.StringVar(&o.Model, "model", "", "the `NAME` of the run's model to use instead of its best")
			flags.StringVar(&o.Type, "type", "", "the prediction `TYPE` of an hbglm or dbr model")
			flags.IntVar(&o.Times, "times", 0, "give `N` draws instead of 100 with the types ppp.mean and ppp.dist")
			flags.Float64Var(&o.Level, "level", 0.9, "the `SHARE` of outcomes that the interval should hold")
			flags.Float64Var(&o.Threshold, "threshold", 0, "of two classes, predict the event from this `PROBABILITY` up; by default any that the bundle has")
			flags.IntVar(&o.Reasons, "reasons", 0, "add the `N` columns that moved each prediction most, with their values and effects")
			flags.BoolVar(&o.Contributions, "contributions", false, "add a baseline and every column's contribution, which sum to the prediction")
			flags.BoolVar(&o.write.Raw, "raw", false, "put no apostrophe before text that looks like a formula")
			return o.run
		},
	}
}

func (o *predictOptions) run(ctx context.Context, c console, operands []string) error {
	if err := wantOperands(operands, "MODEL.zip", "FILE"); err != nil {
		return err
	}
	if !(o.Level > 0 && o.Level < 1) {
		return usagef("--level must lie between 0 and 1, such as 0.9.")
	}
	var model analysis.Model
	err := withBundle(ctx, c, operands[0], func(bundle *analytics.Bundle) (err error) {
		model, err = bundle.Model()
		return err
	})
	if err != nil {
		return err
	}
	rows, err := openInput(ctx, c, operands[1], o.read.Limits.Bytes)
	if err != nil {
		return err
	}
	defer rows.close()
	o.read.AfterNewRows = func(reading *table.Reading, _, _ int) {
		for _, note := range reading.Notes {
			if note.Warning {
				fmt.Fprintln(c.err, note.Message)
			}
		}
	}
	return analytics.PredictFile(ctx, model, rows, rows.size, *o.read, o.PredictOptions, func(block *table.Table) error {
		err := table.WriteCSV(c.out, block, o.write)
		o.write.NoHeader = true
		return err
	})
}
