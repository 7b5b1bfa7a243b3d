package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/internal/jobs/remote"
)

type runOptions struct {
	data, groups, save, table string
	with                      map[string]string // the files of other tables, by name
	threads                   int
	raw                       bool
	read                      *table.ReadOptions
	limits                    analysis.Limits
	nats                      remote.Config
}

func runCommand() command {
	return command{
		name:     "run",
		operands: "SPEC --data FILE [--save MODEL.zip] [--table OUT.csv]",
		summary:  "Run the analysis that a JSON spec describes, and print its result",
		examples: []string{
			"webapp run spec.json --data churn.csv --save model.zip",
			`echo '{"kind": "train", "formula": "churn ~ ."}' | webapp run - --data churn.csv`,
		},
		define: func(flags *flag.FlagSet) action {
			o := &runOptions{read: readFlags(flags), with: map[string]string{}}
			flags.StringVar(&o.data, "data", "", "the `FILE` that holds the table")
			flags.StringVar(&o.groups, "groups", "", "a `FILE` of upper-level columns, one row a group, for hbglm")
			flags.Func("with", "another table for shaping steps to join or append, as `NAME=FILE`; give it once for each", o.addTable)
			flags.StringVar(&o.save, "save", "", "write the result and its model to this `BUNDLE`")
			flags.StringVar(&o.table, "table", "", "write the prepared or matched table, or the held-out predictions, to this .csv or .xlsx `FILE`")
			flags.IntVar(&o.threads, "threads", 0, "use `N` threads instead of one a core")
			flags.BoolVar(&o.raw, "raw", false, "put no apostrophe before text that looks like a formula")
			analysisLimitFlags(flags, &o.limits)
			poolFlags(flags, &o.nats)
			return o.run
		},
	}
}

func (o *runOptions) addTable(value string) error {
	name, file, _ := strings.Cut(value, "=")
	switch {
	case name == "" || file == "":
		return errors.New("give a name and a file, such as people=people.csv")
	case o.with[name] != "":
		return fmt.Errorf("the name %q is given twice", name)
	}
	o.with[name] = file
	return nil
}

func (o *runOptions) run(ctx context.Context, c console, operands []string) error {
	if err := wantOperands(operands, "SPEC"); err != nil {
		return err
	}
	switch {
	case o.data == "":
		return usagef("--data is missing.")
	case o.threads < 0:
		return usagef("--threads must be 1 or more.")
	}
	if err := checkWritable(o.save, o.table); err != nil {
		return err
	}
	spec, err := readSpec(ctx, c, operands[0], o.read.Limits.Nesting)
	if err != nil {
		return err
	}

	ctx = task.WithBudget(ctx, task.NewBudget(o.threads))
	in := analysis.Input{Limits: o.limits, Tables: map[string]*table.Table{}}
	in.Limits.Columns = o.read.Limits.Columns
	var reading *table.Reading
	if in.Data, reading, err = o.readData(ctx, c, spec); err != nil {
		return err
	}
	if o.groups != "" {
		if in.Groups, _, err = readTable(ctx, c, o.groups, table.ReadOptions{Limits: o.read.Limits}); err != nil {
			return err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(o.with)) {
		var other *table.Reading
		if in.Tables[name], other, err = readTable(ctx, c, o.with[name], table.ReadOptions{Limits: o.read.Limits}); err != nil {
			return err
		}
		for _, note := range other.Notes {
			note.Message = "In " + strconv.Quote(name) + ": " + note.Message
			reading.Notes = append(reading.Notes, note)
		}
	}

	out, err := o.analyse(ctx, c, spec, in)
	if err != nil {
		return err
	}
	// There is no dataset page here to say how the file was read.
	summary := out.Result.Shared()
	for _, note := range reading.Notes {
		note.Remedy = nil // in a result it would be taken for a change to the spec
		summary.Notes = append(summary.Notes, note)
	}
	if err := o.write(ctx, spec, out); err != nil {
		return err
	}
	return printJSON(c.out, out.Result)
}

// readData reads the table. Only the file's own text tells the code 250.10 from 250.1, so a column
// with such codes is read again as labels if the spec makes it a category.
func (o *runOptions) readData(ctx context.Context, c console, spec analysis.Spec) (*table.Table, *table.Reading, error) {
	options := *o.read
	in, err := openInput(ctx, c, o.data, options.Limits.Bytes)
	if err != nil {
		return nil, nil, err
	}
	defer in.close()
	t, reading, err := table.Read(ctx, in, in.size, options)
	if err != nil {
		return nil, nil, inFile(o.data, err)
	}
	options.Columns = map[string]table.Override{}
	for name, override := range spec.Shared().Columns {
		merged := slices.ContainsFunc(reading.Notes, func(n report.Note) bool { return n.Code == "same_number" && n.Column == name })
		if slices.Contains(t.Names(), name) && (merged && override.Type == table.Category || holdsEqualNumbers(override.Levels)) {
			options.Columns[name] = override
		}
	}
	if len(options.Columns) > 0 {
		t, reading, err = table.Read(ctx, in, in.size, options)
	}
	return t, reading, inFile(o.data, err)
}

func holdsEqualNumbers(labels []string) bool {
	seen := make(map[float64]bool)
	for _, label := range labels {
		if x, err := strconv.ParseFloat(label, 64); err == nil {
			if seen[x] {
				return true
			}
			seen[x] = true
		}
	}
	return false
}

func (o *runOptions) analyse(ctx context.Context, c console, spec analysis.Spec, in analysis.Input) (*analysis.Output, error) {
	line := newProgressLine(c.err)
	defer line.clear()
	if o.nats.URL != "" {
		return runOnWorkers(ctx, c, o.nats, spec, in, line)
	}
	in.Progress = line.show
	return analytics.Run(ctx, spec, in)
}

func readSpec(ctx context.Context, c console, path string, nesting int) (analysis.Spec, error) {
	in, err := openInput(ctx, c, path, analytics.MaxSpecBytes)
	if err != nil {
		return nil, err
	}
	defer in.close()
	text, err := io.ReadAll(io.NewSectionReader(in, 0, analytics.MaxSpecBytes+1))
	if err != nil {
		return nil, fileError("read", path, err)
	}
	return analytics.ParseSpecWithin(text, nesting)
}

func (o *runOptions) write(ctx context.Context, spec analysis.Spec, out *analysis.Output) error {
	if o.save != "" {
		if err := writeFile(ctx, o.save, func(w io.Writer) error { return analytics.WriteBundle(w, spec, out) }); err != nil {
			return err
		}
	}
	switch {
	case o.table == "":
		return nil
	case out.Table == nil:
		return fault.Invalidf("This %s run made no table. Leave --table out.", spec.Shared().Kind)
	case strings.EqualFold(filepath.Ext(o.table), ".xlsx"):
		return writeFile(ctx, o.table, func(w io.Writer) error { return table.WriteXLSX(w, out.Table) })
	}
	return writeFile(ctx, o.table, func(w io.Writer) error { return table.WriteCSV(w, out.Table, table.WriteOptions{Raw: o.raw}) })
}
