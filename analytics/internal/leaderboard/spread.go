package leaderboard

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
)

const (
	spreadRows = 5000 // enough to estimate a few dozen means
	// A number is cut into at most mostSpreadBins bins of at least rowsPerSpreadBin rows.
	mostSpreadBins   = 8
	rowsPerSpreadBin = 40
	mostSpreadLevels = 50
	// Beyond mostSpreadCandidates features, only the prediction is tried.
	mostSpreadCandidates = 200
	mostSpreadFeatures   = 3
	// levelPriorRows shrinks a small level's factor towards 1.
	levelPriorRows    = 15
	backfittingPasses = 2
)

// covariate is something with which the size of residuals may vary, on a sample of held-out rows.
type covariate struct {
	feature     int
	categorical bool
	values      []float64
	bins        []int // -1 for a missing value
	count       int
}

func newCovariate(feature int, values []float64, levels int) covariate {
	c := covariate{feature: feature, categorical: levels > 0, values: values, bins: make([]int, len(values)), count: levels}
	var edges []float64
	if !c.categorical {
		sorted := stats.Sorted(values)
		edges = quantileEdges(sorted, min(mostSpreadBins, len(sorted)/rowsPerSpreadBin))
		c.count = len(edges) + 1
	}
	for i, x := range values {
		switch {
		case !(math.Abs(x) < math.Inf(1)):
			c.bins[i] = -1
		case c.categorical:
			c.bins[i] = int(x)
		default:
			c.bins[i], _ = slices.BinarySearch(edges, x)
		}
	}
	return c
}

// quantileEdges cuts sorted values into at most so many bins of like size. A bin includes its upper
// edge, so ties stay together.
func quantileEdges(sorted []float64, bins int) (edges []float64) {
	for b := 1; b < bins; b++ {
		edge := sorted[max(0, b*len(sorted)/bins-1)]
		if last := sorted[len(sorted)-1]; edge == last { // the greatest value is common, and gets a bin of its own
			first, _ := slices.BinarySearch(sorted, last)
			if first == 0 {
				break
			}
			edge = sorted[first-1]
		}
		edges = append(edges, edge)
	}
	return slices.Compact(edges)
}

// kruskalWallis gives the p-value of Kruskal and Wallis's (1952) test that ranks differ between bins,
// and its statistic less its degrees of freedom, which still orders p-values that underflow.
func (c *covariate) kruskalWallis(ranks []float64) (p, excess float64) {
	sums, counts := make([]float64, c.count+1), make([]float64, c.count+1)
	for i, bin := range c.bins {
		sums[bin+1] += ranks[i]
		counts[bin+1]++
	}
	mean, sd := stats.MeanSD(ranks)
	statistic, df := 0.0, -1.0
	for bin, n := range counts {
		if n > 0 {
			z := (sums[bin]/n - mean) / sd
			statistic += n * z * z
			df++
		}
	}
	if df < 1 || !(sd > 0) {
		return 1, 0
	}
	return distuv.ChiSquared{K: df}.Survival(statistic), statistic - df
}

// factor estimates the mean size in each bin, relative to the mean of all the rows used.
func (c *covariate) factor(sizes []float64, used []int) workflow.Factor {
	const least = 1e-3 // a bin that is predicted exactly still gets some width
	overall := stats.Mean(stats.Gather(sizes, used))
	sums, places, counts := make([]float64, c.count), make([]float64, c.count), make([]float64, c.count)
	low, high := math.Inf(1), math.Inf(-1)
	for _, i := range used {
		if bin := c.bins[i]; bin >= 0 && overall > 0 {
			sums[bin] += sizes[i] / overall
			places[bin] += c.values[i]
			counts[bin]++
			low, high = min(low, c.values[i]), max(high, c.values[i])
		}
	}
	f := workflow.Factor{Feature: c.feature}
	for bin, n := range counts {
		if c.categorical || n < rowsPerSpreadBin/2 {
			sums[bin] += levelPriorRows
			n += levelPriorRows
		}
		if c.categorical || counts[bin] > 0 {
			f.Values = append(f.Values, max(least, sums[bin]/n))
		}
		if !c.categorical && counts[bin] > 0 {
			f.Knots = append(f.Knots, places[bin]/counts[bin])
		}
	}
	if f.Values == nil {
		f.Values = []float64{1}
	}
	slices.Sort(f.Knots) // rounding may have swapped two that nearly coincide
	return extended(f, low, high)
}

// extended continues a factor's end slopes to the extremes of the data, by no more than a halving or
// a trebling.
func extended(f workflow.Factor, low, high float64) workflow.Factor {
	if len(f.Knots) < 2 {
		return f
	}
	beyond := func(end, next int, x float64) float64 {
		slope := (f.Values[end] - f.Values[next]) / (f.Knots[end] - f.Knots[next])
		return min(max(f.Values[end]+slope*(x-f.Knots[end]), f.Values[end]/2), 3*f.Values[end])
	}
	if last := len(f.Knots) - 1; high > f.Knots[last] && f.Knots[last] > f.Knots[last-1] {
		f.Values = append(f.Values, beyond(last, last-1, high))
		f.Knots = append(f.Knots, high)
	}
	if low < f.Knots[0] && f.Knots[0] < f.Knots[1] {
		f.Values = slices.Insert(f.Values, 0, beyond(0, 1, low))
		f.Knots = slices.Insert(f.Knots, 0, low)
	}
	return f
}

// spreadModel is the covariates on which the size of residuals is shown to depend.
type spreadModel struct {
	sizes  []float64
	chosen []covariate
}

// selectSpread tries the prediction, at the 5% level, and then adds features one at a time while a
// test at 1%, corrected for their number, finds that what is left still varies.
func selectSpread(sizes, predicted []float64, x *learn.Frame, rows []int) *spreadModel {
	m := &spreadModel{sizes: sizes}
	if len(sizes) < 2*rowsPerSpreadBin {
		return m
	}
	left, all := slices.Clone(sizes), stats.Sequence(len(sizes))
	addBest := func(candidates []covariate, level float64) (rest []covariate) {
		ranks, best, most := stats.MidRanks(left), -1, 0.0
		for i := range candidates {
			if p, excess := candidates[i].kruskalWallis(ranks); p < level && excess > most {
				best, most = i, excess
			}
		}
		if best < 0 {
			return nil
		}
		m.chosen = append(m.chosen, candidates[best])
		candidates[best].divide(left, all)
		return slices.Delete(candidates, best, best+1)
	}
	prediction := newCovariate(workflow.OfPrediction, predicted, 0)
	addBest([]covariate{prediction}, 0.05)

	var candidates []covariate
	for j, f := range x.Features {
		if len(x.Features) <= mostSpreadCandidates && len(f.Levels) <= mostSpreadLevels && len(f.Values) == x.Rows {
			candidates = append(candidates, newCovariate(j, stats.Gather(f.Values, rows), len(f.Levels)))
		}
	}
	for added := 0; added < mostSpreadFeatures && len(candidates) > 0; added++ {
		candidates = addBest(candidates, 0.01/float64(len(candidates)))
	}
	if len(m.chosen) > 0 && m.chosen[0].feature != workflow.OfPrediction { // a feature's factor may tilt the fifths
		m.chosen = slices.Insert(m.chosen, 0, prediction)
	}
	return m
}

// divide estimates the covariate's factor on some rows, and divides every size by it.
func (c *covariate) divide(sizes []float64, used []int) workflow.Factor {
	// Capping the largest hundredth keeps one wild row from setting a whole bin's width.
	capped := slices.Clone(sizes)
	if limit := stats.Quantile(stats.Sorted(stats.Gather(sizes, used)), 0.99); limit > 0 {
		for i, size := range capped {
			capped[i] = min(size, limit)
		}
	}
	f := c.factor(capped, used)
	for i, x := range c.values {
		sizes[i] /= f.At(x)
	}
	return f
}

// factors estimates the chosen covariates' factors from some of the sample's rows, by backfitting: each in
// turn, on what the others leave.
func (m *spreadModel) factors(used []int) []workflow.Factor {
	if len(m.chosen) == 0 {
		return nil
	}
	left, factors := slices.Clone(m.sizes), make([]workflow.Factor, len(m.chosen))
	for pass := range min(len(m.chosen), backfittingPasses) {
		for k := len(m.chosen) - 1; k >= 0; k-- { // the prediction comes last, so that its fifths end up even
			c := &m.chosen[k]
			for i := 0; pass > 0 && i < len(left); i++ {
				left[i] *= factors[k].At(c.values[i])
			}
			factors[k] = c.divide(left, used)
		}
	}
	return factors
}
