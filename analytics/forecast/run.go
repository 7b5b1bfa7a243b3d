package forecast

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/forecast/internal/series"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Check implements [analysis.Spec].
func (s *Spec) Check(ctx context.Context, in *analysis.Input) (*analysis.Preflight, error) {
	p, err := s.read(ctx, in)
	if err != nil {
		return nil, err
	}
	const secondsPerValue = 1e-5
	reading := report.Notef("spacing", p.Time, "The history is %s, from %s to %s, and the next %s will be forecast.", p.periods(p.n), p.label(0), p.label(p.n-1), report.Integer(p.horizon))
	return &analysis.Preflight{Notes: append([]report.Note{reading}, p.notes...), Fits: p.fits(), Seconds: secondsPerValue * float64(p.fits()*min(p.n, 1100)), Bytes: p.bytes()}, nil
}

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	p, err := s.read(ctx, in)
	if err != nil {
		return nil, err
	}
	var rounds []*round
	err = task.Here(ctx, 1, func(ctx context.Context, _ int) (err error) {
		rounds, err = p.roll(ctx, in.Progress)
		return err
	})
	if err != nil {
		return nil, err
	}
	backtests, final := past{p, rounds[:len(rounds)-1], p.n}, rounds[len(rounds)-1]
	r := &Result{
		Time: p.Time, Dates: p.times.Type == table.Date, Period: p.calendar.noun, Horizon: p.horizon,
		SeriesCount: len(p.tracks), Origins: len(backtests.rounds),
	}
	r.Rows, r.Outcome, r.Categories = p.data.Rows(), p.outcome.Name, design.Categories(p.design)
	backtests.score(r, final)
	backtests.draw(r, final)
	backtests.conclude(r, final)
	return &analysis.Output{Result: r, Table: p.table(final)}, nil
}

// roll forecasts from each origin in turn, and last from the end of the history. ARIMA's orders are
// searched for at the first origin and at the end, and everything else is fitted afresh each time.
func (p *panel) roll(ctx context.Context, progress func(analysis.Progress)) (rounds []*round, err error) {
	origins, orders := append(p.origins(), p.n), make([]series.Orders, len(p.tracks))
	for k, origin := range origins {
		horizon, stage := min(p.horizon, p.n-origin), "Forecasting from earlier dates"
		if origin == p.n {
			horizon, stage = p.horizon, "Forecasting"
			clear(orders)
		}
		progress(analysis.Progress{Fraction: float64(k) / float64(len(origins)), Stage: stage})
		r, err := p.try(ctx, origin, horizon, orders)
		if err != nil {
			return nil, err
		}
		if origin < p.n {
			r.fits = nil
		}
		before := past{p, rounds, origin}
		before.combine(r)
		before.bound(r)
		rounds = append(rounds, r)
	}
	return rounds, ctx.Err()
}

// table has a row for each series and period of the horizon.
func (p *panel) table(final *round) *table.Table {
	times := &table.Column{Name: p.Time, Type: p.times.Type}
	var rows []int
	var forecast, lower, upper []float64
	for i, a := range final.attempts {
		for h := range p.horizon {
			times.Numbers, rows = append(times.Numbers, p.timeAt(p.n+h)), append(rows, p.tracks[i].rows[0])
		}
		forecast, lower, upper = append(forecast, a.forecast...), append(lower, a.lower...), append(upper, a.upper...)
	}
	out := &table.Table{Columns: []*table.Column{times}}
	for _, column := range p.by {
		out.Columns = append(out.Columns, column.Take(rows))
	}
	// Scripts rely on the names of the answer, so it is the user's column that gives way.
	answer := &table.Table{Columns: []*table.Column{table.NewNumbers("forecast", forecast), table.NewNumbers("lower", lower), table.NewNumbers("upper", upper)}}
	for _, column := range out.Columns {
		if slices.Contains(answer.Names(), column.Name) {
			column.Name += "_input"
		}
	}
	out.Columns = append(out.Columns, answer.Columns...)
	return out
}
