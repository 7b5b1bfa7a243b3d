package main

import (
	"context"
	"flag"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/internal/ctxio"
	"github.com/foldwise/foldwise/views/results"
)

func reportCommand() command {
	return command{
		name:     "report",
		operands: "MODEL.zip [--format docx] [--full]",
		summary:  "Print a saved run's report as one HTML or Word file",
		examples: []string{
			`webapp report model.zip --title "Who leaves?" > report.html`,
			"webapp report model.zip --format docx --sections importance,errors --appendix > report.docx",
		},
		define: func(flags *flag.FlagSet) action {
			var options results.ReportOptions
			title := flags.String("title", "", "the report's `HEADING`; by default the run's question")
			sections := flags.String("sections", "", "add these `TABS` to the short report, such as importance,errors")
			flags.StringVar(&options.Format, "format", "html", "the file's `FORMAT`: html or docx")
			flags.BoolVar(&options.Appendix, "appendix", false, "add the notes, the method, the data and the spec")
			flags.BoolVar(&options.Full, "full", false, "give the full report, with every tab")
			return onBundle(func(ctx context.Context, c console, bundle *analytics.Bundle) error {
				report, err := results.ReportOf(bundle, *title)
				if err != nil {
					return err
				}
				options.Heading, options.Sections = *title, strings.Fields(strings.ReplaceAll(*sections, ",", " "))
				return report.Write(ctx, c.out, options)
			})
		},
	}
}

func drawsCommand() command {
	return command{
		name:     "draws",
		operands: "MODEL.zip",
		summary:  "Print a Bayesian run's posterior draws as CSV",
		examples: []string{"webapp draws model.zip > draws.csv"},
		define: func(*flag.FlagSet) action {
			return onBundle(func(ctx context.Context, c console, bundle *analytics.Bundle) error {
				result, err := bundle.Result()
				if err != nil {
					return err
				}
				if _, bayesian := result.(interface{ Bayesian() *mcmc.Posterior }); !bayesian {
					return fault.Invalidf("A %s run has no posterior draws. Use one of hbglm or dbr.", result.Shared().Kind)
				}
				return analytics.WriteDraws(ctxio.Writer(ctx, c.out), bundle.Extras())
			})
		},
	}
}

// onBundle makes the action of a command whose one operand is a bundle.
func onBundle(use func(context.Context, console, *analytics.Bundle) error) action {
	return func(ctx context.Context, c console, operands []string) error {
		if err := wantOperands(operands, "MODEL.zip"); err != nil {
			return err
		}
		return withBundle(ctx, c, operands[0], func(bundle *analytics.Bundle) error { return use(ctx, c, bundle) })
	}
}
