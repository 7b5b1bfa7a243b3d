package bayes

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// Limits that keep a result small enough for a page.
const (
	leadingPlots  = 20
	troublePlots  = 4
	tracePoints   = 800 // over all chains
	densityPoints = 64
	densityDraws  = 64_000
	plottedLags   = 30
	pairedCount   = 6
	pairedDraws   = 400
)

// plot fills in the charts of the leading parameters, given in order of interest, and of those
// that mixed worst.
func (d *Draws) plot(ctx context.Context, leading []int, into *mcmc.Posterior) error {
	chosen := slices.Clone(leading[:min(len(leading), leadingPlots)])
	worst := stats.Sequence(len(d.names))
	slices.SortStableFunc(worst, func(a, b int) int {
		return cmp.Compare(disagreement(into.Parameters[b]), disagreement(into.Parameters[a]))
	})
	for _, p := range worst[:min(len(worst), troublePlots)] {
		if !slices.Contains(chosen, p) {
			chosen = append(chosen, p)
		}
	}
	picks := stats.Evenly(d.Len(), pairedDraws)
	for _, p := range leading[:min(len(leading), pairedCount)] {
		into.Pairs.Names = append(into.Pairs.Names, d.names[p])
		into.Pairs.Draws = append(into.Pairs.Draws, Rounded(stats.Gather(d.columns[p], picks)))
	}
	into.Plots = make([]mcmc.Plot, len(chosen))
	return task.For(ctx, len(chosen), func(_, i int) error {
		into.Plots[i] = d.plotOf(chosen[i])
		return nil
	})
}

func (d *Draws) plotOf(p int) mcmc.Plot {
	values, heights := density(stats.Gather(d.columns[p], stats.Evenly(d.Len(), densityDraws)))
	plot := mcmc.Plot{Name: d.names[p], Values: Rounded(values), Density: Rounded(heights), TraceStep: (d.Len()-1)/tracePoints + 1}
	lags := make([]float64, min(plottedLags, d.length-1)+1)
	for chain := range slices.Chunk(d.columns[p], d.length) {
		var trace []float64
		for step := 0; step < len(chain); step += plot.TraceStep {
			trace = append(trace, chain[step])
		}
		plot.Trace = append(plot.Trace, Rounded(trace))
		vec.Axpy(1/float64(d.chains), Autocorrelation(chain, len(lags)-1), lags)
	}
	plot.Autocorrelation = Rounded(lags)
	return plot
}

// density is a Gaussian kernel estimate with Silverman's bandwidth, over all but the outermost
// draws. It is reflected at the least and greatest draw, so that it stays true at a bound.
func density(draws []float64) (values, heights []float64) {
	sorted := stats.Sorted(draws)
	n, least, most := float64(len(sorted)), sorted[0], sorted[len(sorted)-1]
	_, sd := stats.MeanSD(sorted)
	width := 0.9 * min(sd, (stats.Quantile(sorted, 0.75)-stats.Quantile(sorted, 0.25))/1.34) * math.Pow(n, -0.2)
	if width == 0 {
		return []float64{}, []float64{}
	}
	at := func(x float64) (sum float64) {
		first, _ := slices.BinarySearch(sorted, x-4*width)
		end, _ := slices.BinarySearch(sorted, x+4*width)
		for _, draw := range sorted[first:end] {
			z := (draw - x) / width
			sum += math.Exp(-z * z / 2)
		}
		return sum / (n * width * math.Sqrt(2*math.Pi))
	}
	from, to := stats.Quantile(sorted, 0.001), stats.Quantile(sorted, 0.999)
	for i := range densityPoints {
		x := from + (to-from)*float64(i)/(densityPoints-1)
		values, heights = append(values, x), append(heights, at(x)+at(2*least-x)+at(2*most-x))
	}
	return values, heights
}

// Rounded cuts a chart's values to a ten-thousandth of their range or finer, so that they are
// short in JSON.
func Rounded(values []float64) []report.Num {
	out, known := report.Nums(values), stats.Present(values)
	if len(known) == 0 {
		return out
	}
	scale := math.Pow(10, 4-math.Floor(math.Log10(slices.Max(known)-slices.Min(known))))
	for i, x := range values {
		if short := report.Num(math.Round(x*scale) / scale); short.Defined() {
			out[i] = short
		}
	}
	return out
}

// NewPredictiveCheck sets each bin's observed share beside its shares in simulated data sets.
func NewPredictiveCheck(labels []string, observed []float64, simulated [][]float64) mcmc.PredictiveCheck {
	var check mcmc.PredictiveCheck
	shares := make([]float64, len(simulated))
	for b, label := range labels {
		for s, set := range simulated {
			shares[s] = set[b]
		}
		slices.Sort(shares)
		quantile := func(p float64) report.Num { return report.Num(stats.Quantile(shares, p)) }
		check.Bins = append(check.Bins, mcmc.Bin{
			Label: label, Observed: report.Num(observed[b]), Lower: quantile(0.05), Median: quantile(0.5), Upper: quantile(0.95),
		})
	}
	return check
}
