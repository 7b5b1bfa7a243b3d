package match

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/match/internal/twosample"
	"github.com/foldwise/foldwise/analytics/report"
)

// balanceMeasure measures one term's balance in any sample of some rows.
type balanceMeasure struct {
	twosample.Groups
	values []float64
	sorted twosample.SortedRows
	unit   float64 // what a standardised difference divides by
	null   twosample.Null
}

// newBalanceMeasure bootstraps the KS statistic on one sample, and serves all that have its histogram.
func (r *run) newBalanceMeasure(g twosample.Groups, values []float64, order, uses []int32, identity ...int) *balanceMeasure {
	treated, control := g.Describe(values, uses)
	sorted := g.SortedRows(values, order)
	return &balanceMeasure{Groups: g, values: values, sorted: sorted, null: sorted.Bootstrap(uses, int(treated.N), int(control.N), r.random(identity...))}
}

func (g *balanceMeasure) measure(uses []int32) Difference {
	treated, control := g.Describe(g.values, uses)
	ks := g.sorted.KS(uses, int(treated.N), int(control.N))
	return Difference{
		TreatedMean: report.Num(treated.Mean), ControlMean: report.Num(control.Mean),
		SMD: report.Num((treated.Mean - control.Mean) / g.unit), VarianceRatio: report.Num(treated.Variance / control.Variance),
		TP: report.Num(twosample.WelchP(treated, control)), KS: report.Num(ks), KSP: report.Num(g.null.P(ks, int(treated.N), int(control.N))),
	}
}

// balanceCheck is what tells a real imbalance in one term from chance.
type balanceCheck struct {
	// meansP and spreadsP test for equal means and equal squared deviations. Either may be NaN.
	meansP, spreadsP float64
	// shift is the standardised change in the treated rows' mean when the unmatched ones are left out.
	shift float64
}

func (g *balanceMeasure) check(uses []int32, twoValued bool) balanceCheck {
	test := func(values []float64) (p, mean float64) {
		treated, control := g.Describe(values, uses)
		return twosample.WelchP(treated.Independent(), control.Independent()), (treated.Mean + control.Mean) / 2
	}
	meansP, mean := test(g.values)
	c := balanceCheck{meansP: meansP, spreadsP: math.NaN()}
	if !twoValued { // a yes/no term's spread follows from its mean
		squares := make([]float64, len(g.values))
		for row, x := range g.values {
			squares[row] = (x - mean) * (x - mean)
		}
		c.spreadsP, _ = test(squares)
	}
	return c
}

// unitOf is the treated rows' SD. Where they are all alike it is the SD of all rows, so that a
// difference in such a term is not overlooked.
func unitOf(g twosample.Groups, values []float64, everyRow []int32) float64 {
	if treated, _ := g.Describe(values, everyRow); treated.Variance > 0 {
		return math.Sqrt(treated.Variance)
	}
	_, sd := stats.MeanSD(values)
	return sd
}

// least is the smallest of some p-values that is defined.
func least(ps ...report.Num) report.Num {
	if ps = slices.DeleteFunc(ps, func(p report.Num) bool { return !p.Defined() }); len(ps) > 0 {
		return slices.Min(ps)
	}
	return report.Undefined()
}

// measureBalance fills in each comparison's balance, and gives the least p-values.
func (r *run) measureBalance(ctx context.Context, comparisons []Comparison) (MinP, error) {
	terms, everyRow := r.terms(), r.everyRow()
	reachable := make([]twosample.Groups, len(r.contrasts))
	for k, c := range r.contrasts {
		r.checks = append(r.checks, make([]balanceCheck, len(terms)))
		comparisons[k].Balance = make([]Balance, len(terms))
		reachable[k] = twosample.Groups{Treated: r.onlyReachable(c.Treated), Controls: r.onlyReachable(c.Controls)}
	}
	minP := MinP{Original: report.Undefined(), Samples: slices.Repeat([]report.Num{report.Undefined()}, r.samples)}
	var lock sync.Mutex
	err := r.each(ctx, balanceStage, len(terms), func(j int) error {
		values, order := terms[j].values(), r.orders[terms[j].feature]
		if order == nil {
			order = twosample.Order(values)
		}
		twoValued := !slices.ContainsFunc(order, func(row int32) bool {
			return values[row] != values[order[0]] && values[row] != values[order[len(order)-1]]
		})
		for k, c := range r.contrasts {
			before := r.newBalanceMeasure(c.Groups, values, order, everyRow, beforeStream, k, j)
			after := r.newBalanceMeasure(reachable[k], values, order, r.match, afterStream, k, j)
			before.unit = unitOf(c.Groups, values, everyRow)
			after.unit = before.unit
			b := Balance{Term: terms[j].name, Before: before.measure(everyRow), After: after.measure(r.match)}
			r.checks[k][j] = after.check(r.match, twoValued)
			r.checks[k][j].shift = float64(b.After.TreatedMean-b.Before.TreatedMean) / before.unit
			ps, err := r.acrossSamples(ctx, after, &b)
			if err != nil {
				return err
			}
			if comparisons[k].Balance[j] = b; k >= r.firstPairwise() {
				lock.Lock()
				minP.lower(least(b.After.TP, b.After.KSP), ps)
				lock.Unlock()
			}
		}
		return nil
	})
	return minP, err
}

func (m *MinP) lower(original report.Num, samples []report.Num) {
	m.Original = least(m.Original, original)
	for i, p := range samples {
		m.Samples[i] = least(m.Samples[i], p)
	}
}

// acrossSamples fills in b.Samples, and gives each sample's lesser p-value.
func (r *run) acrossSamples(ctx context.Context, g *balanceMeasure, b *Balance) ([]report.Num, error) {
	ps, differences := make([]report.Num, r.samples), make([]float64, r.samples)
	for i, sample := range r.drawn {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		d := b.After
		if !r.asMatch[i] {
			d = g.measure(sample)
		}
		ps[i], differences[i] = least(d.TP, d.KSP), float64(d.SMD)
	}
	b.Samples = Range{report.Num(stats.Mean(differences)), report.Num(slices.Min(differences)), report.Num(slices.Max(differences))}
	return ps, nil
}

func (r *run) onlyReachable(rows []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(rows), func(row int32) bool { return !r.reachable[row] })
}
