package hbglm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// Limits that keep a result small enough for a page: of one term, and of all of a grouping's.
const (
	shownGroups  = 1000
	shownEffects = 5000
)

// own gives draws of a group's own effect of a term.
func (g groupDraws) own(j, k int) []float64 {
	draws := g.coefficients[j*g.Size()+k]
	if !g.departures {
		return draws
	}
	return floats.AddTo(make([]float64, len(draws)), draws, g.average[k])
}

func (f fitted) varyingEffects(ctx context.Context) (out []Varying, err error) {
	eta := f.meanPredictor()
	for _, g := range f.groups {
		g = f.toCompare(g)
		members, means := g.Members(), make([]float64, len(g.coefficients))
		for at := range means {
			means[at] = stats.Mean(g.own(at/g.Size(), at%g.Size()))
		}
		alone, err := f.fitAlone(ctx, g, members, means, eta)
		if err != nil {
			return nil, err
		}
		for k, term := range g.Terms.Names {
			v := Varying{Term: term, Grouping: g.Name, Average: interval(g.average[k]), Spread: interval(g.sd[k]), Groups: g.ranked(k, members, means, alone)}
			for j := range g.Keys {
				switch share := shareAbove(g.own(j, k), g.average[k]); {
				case share > 0.975:
					v.Above++
				case share < 0.025:
					v.Below++
				}
			}
			if out = append(out, v); ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
	}
	return out, nil
}

// meanPredictor is each row's linear predictor at the posterior means.
func (f fitted) meanPredictor() []float64 {
	eta := slices.Clone(f.offset)
	for k, column := range f.f {
		vec.Axpy(stats.Mean(f.alpha[k]), column, eta)
	}
	for _, g := range f.groups {
		means := make([]float64, len(g.coefficients))
		for at, draws := range g.coefficients {
			means[at] = stats.Mean(draws)
		}
		for k, column := range g.X {
			for row, j := range g.Codes {
				eta[row] += column[row] * means[int(j)*g.Size()+k]
			}
		}
	}
	return eta
}

func interval(draws []float64) (i Interval) {
	i.Mean, i.Lower, i.Upper = bayes.Interval(draws)
	return i
}

func shareAbove(draws, others []float64) float64 {
	above := 0
	for s, x := range draws {
		if x > others[s] {
			above++
		}
	}
	return float64(above) / float64(len(draws))
}

func (g groupDraws) ranked(k int, members [][]int, means, alone []float64) (out []GroupEffect) {
	size, order := g.Size(), stats.Sequence(len(g.Keys))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(means[a*size+k], means[b*size+k]) })
	for _, rank := range stats.Evenly(len(order), max(2, min(shownGroups, shownEffects/size))) {
		j := order[rank]
		own := interval(g.own(j, k))
		short := bayes.Rounded(report.Floats([]report.Num{own.Mean, own.Lower, own.Upper}))
		out = append(out, GroupEffect{
			Group: g.Label(j), Rank: rank + 1, Rows: len(members[j]),
			Interval: Interval{short[0], short[1], short[2]}, Alone: report.Num(alone[j*size+k]),
		})
	}
	return out
}

// fitAlone gives each group's maximum-likelihood coefficients, with all other effects held at their
// posterior means. They are NaN where the group's rows do not determine them all.
func (f fitted) fitAlone(ctx context.Context, g groupDraws, members [][]int, means, eta []float64) ([]float64, error) {
	all, size := f.regression(eta), g.Size()
	out := slices.Repeat([]float64{math.NaN()}, len(means))
	return out, task.For(ctx, len(members), func(_, j int) error {
		rows := members[j]
		own := glm.Outcome{Family: all.Family, Y: stats.Gather(all.Y, rows), Weights: stats.Gather(all.Weights, rows), Offset: stats.Gather(eta, rows)}
		x := make([][]float64, size)
		for k, column := range g.X {
			x[k] = stats.Gather(column, rows)
			vec.Axpy(-means[j*size+k], x[k], own.Offset)
		}
		fit, err := glm.Regress(ctx, x, false, own)
		if err == nil && fit.Converged && fit.Rank == size && len(fit.Diverging) == 0 {
			copy(out[j*size:], fit.Beta)
		}
		return ctx.Err()
	})
}
