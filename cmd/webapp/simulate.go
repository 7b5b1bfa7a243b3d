package main

import (
	"context"
	"flag"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/internal/samples"
)

func simulateCommand() command {
	return command{
		name:     "simulate",
		operands: "EXAMPLE",
		summary:  "Print a table drawn from a known formula as CSV",
		examples: []string{
			"webapp simulate twoClassSim --rows 1000 --noise-columns 5 > data.csv",
			"webapp simulate SLC14_1 --seed 7 --correlated-columns 10 --correlation 0.8 > data.csv",
		},
		define: func(flags *flag.FlagSet) action {
			typed := map[string]string{}
			for _, setting := range samples.Settings() {
				help := strings.ToLower(setting.Help[:1]) + setting.Help[1:]
				if setting.TwoClasses {
					help = "in twoClassSim: " + help
				}
				flags.Func(simulateFlag(setting.Name), help, func(text string) error {
					typed[setting.Name] = text
					return nil
				})
				flags.Lookup(simulateFlag(setting.Name)).DefValue = setting.Default
			}
			return func(ctx context.Context, c console, operands []string) error {
				if err := wantOperands(operands, "EXAMPLE"); err != nil {
					return err
				}
				simulation, err := simulationOf(operands[0], typed)
				if problem, ok := fault.As(err); ok && problem.Field != "sample" {
					return usagef("--%s: %s", simulateFlag(problem.Field), problem.Message)
				} else if err != nil {
					return err
				}
				return simulation.WriteCSV(ctx, c.out)
			}
		},
	}
}

func simulationOf(example string, typed map[string]string) (*samples.Simulation, error) {
	options, err := samples.ReadOptions(func(setting string) string { return typed[setting] })
	if err != nil {
		return nil, err
	}
	return samples.Simulate(example, options)
}

func simulateFlag(setting string) string { return strings.ReplaceAll(setting, "_", "-") }
