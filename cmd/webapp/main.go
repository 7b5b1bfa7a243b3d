// Command webapp is Foldwise: the web application, and the same analyses from a terminal.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/foldwise/foldwise/analytics/fault"
)

// Exit codes.
const (
	exitFailure = 1 // bad data, a bad spec, or work that failed
	exitUsage   = 2
)

// console is where a command reads and writes.
type console struct {
	in       io.Reader
	out, err io.Writer
}

// command is one subcommand.
type command struct {
	name     string
	operands string // as the help shows them
	summary  string
	examples []string
	// define declares the flags and returns what to do once they are parsed.
	define func(flags *flag.FlagSet) action
}

type action func(ctx context.Context, c console, operands []string) error

// commands lists the subcommands. The first is the default.
func commands() []command {
	return []command{
		serveCommand(),
		inspectCommand(),
		runCommand(),
		predictCommand(),
		monitorCommand(),
		exportCommand(),
		reportCommand(),
		drawsCommand(),
		simulateCommand(),
		workerCommand(),
		userCommand(),
		backupCommand(),
		restoreCommand(),
		versionCommand(),
	}
}

func main() {
	paceCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(execute(ctx, console{os.Stdin, os.Stdout, os.Stderr}, os.Args[1:]))
}

// execute runs a command line and gives its exit code.
func execute(ctx context.Context, c console, args []string) int {
	err := dispatch(ctx, c, args)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(c.err, "Stopped before it finished.")
		return exitFailure
	}
	fmt.Fprintln(c.err, err)
	if _, ok := errors.AsType[usageError](err); ok {
		return exitUsage
	}
	return exitFailure
}

func dispatch(ctx context.Context, c console, args []string) error {
	all := commands()
	switch {
	case len(args) == 1 && slices.Contains([]string{"help", "-h", "-help", "--help"}, args[0]):
		printOverview(c.out, all)
		return nil
	case len(args) == 1 && args[0] == "--version":
		args = []string{"version"}
	case len(args) > 1 && args[0] == "help":
		args = []string{args[1], "--help"}
	case len(args) == 0 || strings.HasPrefix(args[0], "-"):
		args = append([]string{all[0].name}, args...)
	}

	var names []string
	for _, cmd := range all {
		if cmd.name == args[0] {
			return cmd.run(ctx, c, args[1:])
		}
		names = append(names, cmd.name)
	}
	return usagef("There is no command %q.%s See: webapp --help", args[0], fault.Suggest(args[0], names))
}

func (cmd command) run(ctx context.Context, c console, args []string) error {
	flags := flag.NewFlagSet(cmd.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	act := cmd.define(flags)
	operands, err := parseAnywhere(flags, args)
	if errors.Is(err, flag.ErrHelp) {
		printHelp(c.out, cmd, flags)
		return nil
	}
	if err == nil {
		err = act(ctx, c, operands)
	}
	if usage, ok := errors.AsType[usageError](err); ok {
		return usagef("%s\nUsage: webapp %s %s\nSee: webapp %s --help", usage, cmd.name, cmd.operands, cmd.name)
	}
	return err
}
