package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/table"
)

// usageError is a command line that cannot be understood.
type usageError string

func (e usageError) Error() string { return string(e) }

func usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

// wantOperands checks that there is one operand for each name.
func wantOperands(operands []string, names ...string) error {
	switch {
	case len(operands) < len(names):
		return usagef("%s is missing.", names[len(operands)])
	case len(operands) > len(names):
		return usagef("%q is one argument too many.", operands[len(names)])
	}
	return nil
}

// parseAnywhere parses flags that come before, between or after the operands.
func parseAnywhere(flags *flag.FlagSet, args []string) (operands []string, err error) {
	for {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			return nil, err
		} else if err != nil {
			return nil, usagef("%v.", err)
		}
		rest := flags.Args()
		if used := len(args) - len(rest); len(rest) == 0 || (used > 0 && args[used-1] == "--") {
			return append(operands, rest...), nil
		}
		operands, args = append(operands, rest[0]), rest[1:]
	}
}

// fromEnvironment gives each flag that the command line left alone the value of its variable:
// FOLDWISE_DATA_DIR for --data-dir.
func fromEnvironment(flags *flag.FlagSet) (err error) {
	given := map[string]bool{}
	flags.Visit(func(f *flag.Flag) { given[f.Name] = true })
	flags.VisitAll(func(f *flag.Flag) {
		name := "FOLDWISE_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		if value := os.Getenv(name); value != "" && !given[f.Name] {
			if bad := f.Value.Set(value); bad != nil {
				err = usagef("%s is not a value for --%s: %v.", name, f.Name, bad)
			}
		}
	})
	return err
}

// readFlags declares the controls over how a file is read.
func readFlags(flags *flag.FlagSet) *table.ReadOptions {
	var o table.ReadOptions
	flags.StringVar(&o.Separator, "separator", "", "the `CHARACTER` between cells, if it is detected wrongly")
	flags.StringVar(&o.Encoding, "encoding", "", "the text's encoding by `NAME`, such as windows-1250")
	flags.StringVar(&o.Sheet, "sheet", "", "the workbook's sheet by `NAME`")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal `MARK`: . or ,")
	flags.StringVar(&o.DateOrder, "date-order", "", "the `ORDER` of a date such as 01/02/2024: dmy or mdy")
	flags.IntVar(&o.HeaderRow, "header-row", 0, "the `ROW` that holds the names, or -1 for none")
	flags.BoolVar(&o.KeepFooter, "keep-footer", false, "keep the last rows even if they look like a total or a footnote")
	flags.Func("keep-rows", "keep these `LINES` as data, such as 2,41, whatever they look like", lineList(&o.KeepRows))
	flags.Func("skip-rows", "leave out these `LINES`, such as 2,41", lineList(&o.SkipRows))
	flags.BoolVar(&o.SkipRagged, "skip-ragged", false, "leave out rows with more cells than the table has columns")
	flags.IntVar(&o.LatestYear, "latest-year", 0, "the last `YEAR` that a two-digit year may mean")
	tableLimitFlags(flags, &o.Limits)
	return &o
}

func lineList(lines *[]int) func(string) error {
	return func(list string) error {
		for item := range strings.SplitSeq(list, ",") {
			line, err := strconv.Atoi(strings.TrimSpace(item))
			if err != nil || line < 1 {
				return errors.New("give line numbers with commas between them")
			}
			*lines = append(*lines, line)
		}
		return nil
	}
}
