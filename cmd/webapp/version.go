package main

import (
	"context"
	"flag"
	"fmt"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

func versionCommand() command {
	return command{
		name:    "version",
		summary: "Print the program's version and its format versions",
		define: func(*flag.FlagSet) action {
			return func(_ context.Context, c console, operands []string) error {
				if err := wantOperands(operands); err != nil {
					return err
				}
				_, err := fmt.Fprintf(c.out, "Foldwise %s\nbundle format %d\ndatabase format %d\ntable format %d\nbackup format %d\n",
					analytics.Version(), analytics.BundleFormat, db.SchemaVersion(), table.FormatVersion, db.BackupFormat)
				return err
			}
		},
	}
}
