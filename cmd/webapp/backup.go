package main

import (
	"context"
	"flag"
	"fmt"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
)

func backupCommand() command {
	return command{
		name:     "backup",
		operands: "FILE [--data-dir DIR]",
		summary:  "Write all that is stored to one file, even while the server runs",
		examples: []string{"webapp backup /srv/backups/foldwise.zip --data-dir /var/lib/foldwise"},
		define: onDataDir("The backup", settleUsedDataDir, func(ctx context.Context, c console, file, dir string) error {
			if err := checkWritable(file); err != nil {
				return err
			}
			if err := db.Backup(ctx, dir, file); err != nil {
				return err
			}
			_, err := fmt.Fprintf(c.out, "Backed up %s to %s\n", dir, file)
			return err
		}),
	}
}

func restoreCommand() command {
	return command{
		name:     "restore",
		operands: "FILE [--data-dir DIR]",
		summary:  "Fill an empty directory from a backup",
		examples: []string{"webapp restore foldwise.zip --data-dir ./restored"},
		define: onDataDir("The restore", settleDataDir, func(ctx context.Context, c console, file, dir string) error {
			lost, err := db.Restore(ctx, file, dir)
			if err != nil {
				return err
			}
			if lost != nil {
				fmt.Fprintf(c.err, "These files were already missing or damaged when the backup was made:\n  %s\n"+
					"Put them back from an earlier backup, or delete what they belong to.\n", strings.Join(lost, "\n  "))
			}
			_, err = fmt.Fprintf(c.out, "Restored %s to %s\n", file, dir)
			return err
		}),
	}
}

// onDataDir defines a command that takes a file and a data directory.
func onDataDir(what string, settle func(*flag.FlagSet, *string) error, act func(ctx context.Context, c console, file, dir string) error) func(*flag.FlagSet) action {
	return func(flags *flag.FlagSet) action {
		var dir string
		dataDirFlag(flags, &dir)
		return func(ctx context.Context, c console, operands []string) error {
			if err := wantOperands(operands, "FILE"); err != nil {
				return err
			}
			if err := settle(flags, &dir); err != nil {
				return err
			}
			err := act(ctx, c, operands[0], dir)
			if _, forUser := fault.As(err); err != nil && !forUser {
				return fmt.Errorf("%s failed, and nothing was changed: %w", what, err)
			}
			return err
		}
	}
}
