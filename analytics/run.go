package analytics

import (
	"cmp"
	"context"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Check finds what is wrong with a spec for this data, and what the run would cost, without
// fitting. It leaves an absent seed absent.
func Check(ctx context.Context, spec analysis.Spec, in analysis.Input) (preflight *analysis.Preflight, err error) {
	if common := spec.Shared(); common.Seed == nil {
		common.Seed = new(SeedOf(in.Data))
		defer func() { common.Seed = nil }()
	}
	prepared, err := within(ctx, spec, in, func(in *analysis.Input) (err error) {
		preflight, err = spec.Check(ctx, in)
		return err
	})
	if err != nil {
		return nil, err
	}
	preflight.Notes = prepared.withNotes(preflight.Notes)
	completeRemedies(spec, preflight.Notes)
	return preflight, nil
}

// Run does an analysis. If the spec has no seed, Run records the table's there: see [SeedOf]. Work
// draws on the budget of threads that [task.WithBudget] put in ctx, or else on every core.
func Run(ctx context.Context, spec analysis.Spec, in analysis.Input) (out *analysis.Output, err error) {
	common := spec.Shared()
	if common.Seed == nil {
		common.Seed = new(SeedOf(in.Data))
	}
	var shaped *table.Table
	prepared, err := within(ctx, spec, in, func(in *analysis.Input) (err error) {
		shaped = in.Data
		out, err = spec.Run(ctx, in)
		return err
	})
	if err != nil {
		return nil, err
	}
	summary := out.Result.Shared()
	summary.Kind, summary.Seed = common.Kind, *common.Seed
	prepared.finish(out)
	completeRemedies(spec, summary.Notes)
	summary.Headline = append([]analysis.Figure{}, summary.Headline...)
	if out.Model != nil {
		if err := describeTraining(ctx, out, in, shaped); err != nil {
			return nil, err
		}
	}
	return out, nil
}

// Runner rebuilds, for a worker, the runner of a run's tasks. The spec must have its seed.
func Runner(ctx context.Context, spec analysis.Spec, in analysis.Input) (runner task.Runner, err error) {
	distributed, ok := spec.(analysis.Distributed)
	if !ok || spec.Shared().Seed == nil {
		return nil, fault.Invalidf("This %s run has no tasks that a worker can do.", spec.Shared().Kind)
	}
	_, err = within(ctx, spec, in, func(in *analysis.Input) (err error) {
		runner, err = distributed.Runner(ctx, in)
		return err
	})
	return runner, err
}

// within calls f on the input as every kind expects it, and turns a panic into an error.
func within(ctx context.Context, spec analysis.Spec, in analysis.Input, f func(*analysis.Input) error) (prepared *preparation, err error) {
	if in.Data == nil || in.Data.Rows() == 0 {
		return nil, fault.Invalidf("The table has no rows. Add some below the header.")
	}
	if in.Executor == nil {
		in.Executor = task.Local{}
	}
	if in.Progress == nil {
		in.Progress = func(analysis.Progress) {}
	}
	in.Limits = withDefaults(in.Limits)
	err = task.Safely(func() (err error) {
		if prepared, err = prepareTable(ctx, spec.Shared(), &in); err != nil {
			return err
		}
		return f(&in)
	})
	return prepared, err
}

func withDefaults(given analysis.Limits) analysis.Limits {
	usual := analysis.DefaultLimits()
	return analysis.Limits{
		Features: cmp.Or(given.Features, usual.Features),
		Fits:     cmp.Or(given.Fits, usual.Fits),
		Draws:    cmp.Or(given.Draws, usual.Draws),
		Memory:   cmp.Or(given.Memory, usual.Memory),
		Columns:  cmp.Or(given.Columns, usual.Columns),
	}
}
