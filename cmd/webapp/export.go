package main

import (
	"context"
	"flag"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/internal/ctxio"
	"github.com/foldwise/foldwise/views/results"
)

func reportCommand() command {
	return command{
		name:     "report",
		operands: "MODEL.zip",
		summary:  "Print a saved run's report as one HTML file",
		examples: []string{`webapp report model.zip --title "Who leaves?" > report.html`},
		define: func(flags *flag.FlagSet) action {
			title := flags.String("title", "Foldwise report", "the report's `HEADING`")
			return onBundle(func(ctx context.Context, c console, bundle *analytics.Bundle) error {
				report, err := results.ReportOf(bundle, *title)
				if err != nil {
					return err
				}
				return report.Document().Render(ctx, c.out)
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
