package main

import (
	"context"
	"flag"

	"github.com/foldwise/foldwise/analytics"
)

func exportCommand() command {
	return command{
		name:     "export",
		operands: "MODEL.zip --format sql|onnx [--dialect D --table T]",
		summary:  "Print a model as SQL or ONNX, to predict without Foldwise",
		examples: []string{
			"webapp export model.zip --format sql --dialect postgres --table customers > predict.sql",
			"webapp export model.zip --format onnx > model.onnx",
		},
		define: func(flags *flag.FlagSet) action {
			var o analytics.ExportOptions
			flags.StringVar(&o.Format, "format", "sql", "the `FORMAT`: sql or onnx")
			flags.StringVar(&o.Dialect, "dialect", "", "the `DATABASE`: sqlite, postgres, duckdb, mysql or sqlserver")
			flags.StringVar(&o.Table, "table", "", "the `NAME` of the table or view that holds the new rows")
			flags.StringVar(&o.Model, "model", "", "the `NAME` of the run's model to use instead of its best")
			flags.Float64Var(&o.Level, "level", 0.9, "the `SHARE` of outcomes that the interval should hold")
			flags.Float64Var(&o.Threshold, "threshold", 0, "of two classes, predict the event from this `PROBABILITY` up; by default any that the bundle has")
			return onBundle(func(_ context.Context, c console, bundle *analytics.Bundle) error { return bundle.Export(c.out, o) })
		},
	}
}
