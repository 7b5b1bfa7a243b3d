package hbglm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// someRows is the rows on which the model is checked against the data: all, or a random choice of
// very many.
func (d *data) someRows() []int {
	const most = 20_000
	rows := task.Rand(*d.spec.Seed).Perm(len(d.y))[:min(len(d.y), most)]
	slices.Sort(rows)
	return rows
}

func (f fitted) predictiveCheck(ctx context.Context) (mcmc.PredictiveCheck, error) {
	const sets = 100
	rows := f.someRows()
	edges, labels := f.bins(rows)
	shares := func(outcome func(i int) float64) []float64 {
		out, total := make([]float64, len(labels)), 0.0
		for i, row := range rows {
			bin, _ := slices.BinarySearch(edges, outcome(i))
			out[bin] += f.weights[row]
			total += f.weights[row]
		}
		for bin := range out {
			out[bin] /= total
		}
		return out
	}
	picks := stats.Evenly(f.count, sets)
	simulated := make([][]float64, len(picks))
	err := task.For(ctx, len(picks), func(_, set int) error {
		distributions, err := f.distributions(ctx, rows, picks[set])
		if err == nil {
			rng := task.Rand(*f.spec.Seed, set)
			simulated[set] = shares(func(i int) float64 { return distributions[i].Draw(rng) })
		}
		return err
	})
	if err != nil {
		return mcmc.PredictiveCheck{}, err
	}
	return bayes.NewPredictiveCheck(labels, shares(func(i int) float64 { return f.y[rows[i]] }), simulated), nil
}

// bins cuts the outcome's range at round numbers. A bin holds its upper edge, and the last has
// none.
func (o outcome) bins(rows []int) (edges []float64, labels []string) {
	if o.classes != nil {
		return []float64{0}, o.classes
	}
	sorted := stats.Sorted(stats.Gather(o.y, rows))
	low, high := stats.Quantile(sorted, 0.005), stats.Quantile(sorted, 0.995)
	if low == high {
		low, high = sorted[0], max(sorted[len(sorted)-1], sorted[0]+1)
	}
	width, counts := roundStep((high-low)/24), o.family != sampler.Gaussian
	if counts {
		width = max(width, 1)
	}
	decimals := max(0, -int(math.Floor(math.Log10(width)+1e-9)))
	text := func(x float64) string { return fmt.Sprintf("%.*f", decimals, x) }
	for step := range int(math.Ceil(high/width)-math.Ceil(low/width)) + 1 {
		edge := (math.Ceil(low/width) + float64(step)) * width
		label := text(edge-width) + " to " + text(edge)
		switch {
		case counts && (edge == 0 || width == 1 && step > 0):
			label = report.Integer(int(edge))
		case step == 0:
			label = "up to " + text(edge)
		case counts:
			label = text(edge-width+1) + " to " + text(edge)
		}
		edges, labels = append(edges, edge), append(labels, label)
	}
	return edges, append(labels, "over "+text(edges[len(edges)-1]))
}

// roundStep is the least of 1, 2 or 5 times a power of ten that is not below x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= x {
			return multiple * power
		}
	}
	return 10 * power
}
