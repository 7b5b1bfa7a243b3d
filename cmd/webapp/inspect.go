package main

import (
	"context"
	"flag"

	"github.com/foldwise/foldwise/analytics/table"
)

func inspectCommand() command {
	return command{
		name:     "inspect",
		operands: "FILE",
		summary:  "Print a table's profile as JSON",
		examples: []string{"webapp inspect sales.xlsx", "webapp inspect export.csv --date-order dmy"},
		define: func(flags *flag.FlagSet) action {
			options := readFlags(flags)
			return func(ctx context.Context, c console, operands []string) error {
				if err := wantOperands(operands, "FILE"); err != nil {
					return err
				}
				t, reading, err := readTable(ctx, c, operands[0], *options)
				if err != nil {
					return err
				}
				profile, err := table.NewProfile(ctx, t, reading)
				if err != nil {
					return err
				}
				return printJSON(c.out, profile)
			}
		},
	}
}
