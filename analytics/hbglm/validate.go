package hbglm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/family"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/markov"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/internal/stats"
)

// fitted is a study with draws of each parameter.
type fitted struct {
	*study
	draws sampler.Parts[[]float64]
}

func (s *study) groupOf(row int) int {
	next, _ := slices.BinarySearch(s.starts, row+1)
	return next - 1
}

// distribution is a row's under one draw.
func (f fitted) distribution(row, draw int) family.Outcome {
	o, j := family.Outcome{Family: f.family, Eta: f.offset[row], Trials: f.trials[row]}, f.groupOf(row)
	for k, column := range f.x {
		o.Eta += column[row] * f.draws.Beta[j*f.Varying+k][draw]
	}
	for k, column := range f.f {
		o.Eta += column[row] * f.draws.Alpha[k][draw]
	}
	if f.Noises > 0 {
		o.Variance = f.draws.Tau[min(j, f.Noises-1)][draw]
	}
	return o
}

func (f fitted) logLik(row int, dst []float64) {
	j := f.groupOf(row)
	linearPredictor(dst, f.offset[row], row, f.x, f.draws.Beta[j*f.Varying:])
	addTerms(dst, row, f.f, f.draws.Alpha)
	var variances []float64
	if f.Noises > 0 {
		variances = f.draws.Tau[min(j, f.Noises-1)]
	}
	f.family.LogLik(dst, variances, f.y[row], f.trials[row])
}

// linearPredictor writes, for each draw of the coefficients, offset + x'β for one row.
func linearPredictor(dst []float64, offset float64, row int, columns, coefficients [][]float64) {
	for s := range dst {
		dst[s] = offset
	}
	addTerms(dst, row, columns, coefficients)
}

func addTerms(dst []float64, row int, columns, coefficients [][]float64) {
	for k, column := range columns {
		vec.Axpy(column[row], coefficients[k], dst)
	}
}

func (f fitted) observations() markov.Observations {
	return markov.Observations{
		Y: f.y, Weights: f.weights, Source: f.rows.Source, Case: stats.Sequence(len(f.y)), Continuous: f.family == family.Gaussian,
		Draws: len(f.draws.Beta[0]), LogLik: f.logLik,
		Cumulative: func(row, draw int) (float64, float64) { return f.distribution(row, draw).Cumulative(f.y[row]) },
	}
}

func (f fitted) predictiveCheck(ctx context.Context) (mcmc.PredictiveCheck, error) {
	const sets, mostRows = 100, 20_000
	rows := task.Rand(*f.spec.Seed).Perm(len(f.y))[:min(len(f.y), mostRows)]
	slices.Sort(rows)
	edges, labels := f.bins()
	shares := func(outcome func(row int) float64) []float64 {
		out, total := make([]float64, len(labels)), 0.0
		for _, row := range rows {
			bin, _ := slices.BinarySearch(edges, outcome(row))
			out[bin] += f.weights[row]
			total += f.weights[row]
		}
		for bin := range out {
			out[bin] /= total
		}
		return out
	}
	picks := stats.Evenly(len(f.draws.Beta[0]), sets)
	simulated := make([][]float64, len(picks))
	err := task.For(ctx, len(picks), func(_, set int) error {
		rng := task.Rand(*f.spec.Seed, set)
		simulated[set] = shares(func(row int) float64 { return f.distribution(row, picks[set]).Draw(rng) })
		return nil
	})
	if err != nil {
		return mcmc.PredictiveCheck{}, err
	}
	return markov.NewPredictiveCheck(labels, shares(func(row int) float64 { return f.y[row] }), simulated), nil
}

// bins cuts the outcome's range at round numbers. A bin holds its upper edge, and the last has
// none.
func (o outcome) bins() (edges []float64, labels []string) {
	if o.classes != nil {
		return []float64{0}, o.classes
	}
	sorted := stats.Sorted(o.y)
	low, high := stats.Quantile(sorted, 0.005), stats.Quantile(sorted, 0.995)
	if low == high {
		low, high = sorted[0], max(sorted[len(sorted)-1], sorted[0]+1)
	}
	width, counts := roundStep((high-low)/24), o.family != family.Gaussian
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
