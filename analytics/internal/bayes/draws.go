package bayes

import (
	"context"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// Draws is the kept draws of every chain.
type Draws struct {
	names          []string
	chains, length int
	columns        [][]float64
}

// Len is the number of draws over all chains.
func (d *Draws) Len() int { return d.chains * d.length }

// Thinned gives each parameter's draws, chain after chain: at most this many, evenly spaced.
// They must not be changed.
func (d *Draws) Thinned(most int) [][]float64 {
	if d.Len() <= most {
		return d.columns
	}
	picks := stats.Evenly(d.Len(), most)
	out := make([][]float64, len(d.columns))
	for p, column := range d.columns {
		out[p] = stats.Gather(column, picks)
	}
	return out
}

// extend adds more draws to each chain, given parameter by parameter.
func (d *Draws) extend(ctx context.Context, values [][]float64, more int) error {
	before := d.length
	d.length += more
	return task.For(ctx, len(d.columns), func(_, p int) error {
		column := make([]float64, 0, d.Len())
		for c := range d.chains {
			column = append(column, d.columns[p][c*before:(c+1)*before]...)
			column = append(column, values[c][p*more:(p+1)*more]...)
		}
		d.columns[p] = column
		return nil
	})
}

func (d *Draws) summarise(ctx context.Context) ([]mcmc.Parameter, error) {
	out := make([]mcmc.Parameter, len(d.names))
	diagnosers := make([]*Diagnoser, task.Threads(ctx))
	return out, task.For(ctx, len(out), func(worker, p int) error {
		if diagnosers[worker] == nil {
			diagnosers[worker] = NewDiagnoser(d.chains, d.length)
		}
		r := diagnosers[worker].Report(d.columns[p])
		quantile := func(share float64) report.Num { return report.Num(stats.Quantile(r.Sorted, share)) }
		lower, upper := HPD(r.Sorted, 0.95)
		out[p] = mcmc.Parameter{
			Name: d.names[p], Mean: report.Num(r.Mean), SD: report.Num(r.SD),
			Lower: quantile(0.025), Median: quantile(0.5), Upper: quantile(0.975),
			Rhat: report.Num(r.Rhat), ESSBulk: report.Num(r.BulkESS), ESSTail: report.Num(r.TailESS),
			MCSE: report.Num(r.MCSE), Geweke: report.Undefined(), HPDLower: report.Num(lower), HPDUpper: report.Num(upper),
		}
		if r.SD > 0 {
			out[p].Geweke = report.Num(Geweke(d.columns[p][:d.length]))
		}
		return nil
	})
}
