package main

import (
	"flag"
	"fmt"
	"io"
	"text/tabwriter"
)

func printOverview(w io.Writer, all []command) {
	fmt.Fprint(w, "Foldwise compares models on a table and predicts new rows.\n\nCommands:\n")
	columns := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	for _, cmd := range all {
		fmt.Fprintf(columns, "  %s\t%s\n", cmd.name, cmd.summary)
	}
	columns.Flush()
	fmt.Fprint(w, "\nExamples:\n")
	for _, cmd := range all {
		if len(cmd.examples) > 0 {
			fmt.Fprintf(w, "  %s\n", cmd.examples[0])
		}
	}
	fmt.Fprintf(w, "\nWithout a command it runs %s. For a command's flags: webapp COMMAND --help\n", all[0].name)
}

func printHelp(w io.Writer, cmd command, flags *flag.FlagSet) {
	fmt.Fprintf(w, "%s.\n\nUsage: webapp %s %s\n", cmd.summary, cmd.name, cmd.operands)
	heading := "\nFlags:\n"
	columns := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	flags.VisitAll(func(f *flag.Flag) {
		value, usage := flag.UnquoteUsage(f)
		switch f.DefValue {
		case "", "0", "false", "0s":
		default:
			usage += " (default " + f.DefValue + ")"
		}
		fmt.Fprintf(columns, "%s  --%s %s\t%s\n", heading, f.Name, value, usage)
		heading = ""
	})
	columns.Flush()
	heading = "\nExamples:\n"
	for _, example := range cmd.examples {
		fmt.Fprintf(w, "%s  %s\n", heading, example)
		heading = ""
	}
}
