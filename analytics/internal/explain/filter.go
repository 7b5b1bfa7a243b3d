package explain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// filterScore measures one predictor alone, on the rows that have it. For classes it is the best
// area under the ROC curve of any class against the rest, in either direction. For a number it is
// the share of variance that a smooth fit explains.
func filterScore(f *learn.Feature, d *learn.Data) float64 {
	rows := slices.DeleteFunc(stats.Sequence(len(d.Y)), func(i int) bool { return math.IsNaN(f.Values[i]) })
	x, outcome := stats.Gather(f.Values, rows), metrics.OutcomeOf(d).Take(rows)
	if d.Task().IsRegression() {
		return smoothFit(x, outcome.Y, f.Categorical())
	}
	best := 0.5
	for class := range d.Classes {
		if d.Task().IsBinary() && class == 1 {
			break // the mirror image of the first
		}
		scores := x
		if f.Categorical() {
			isClass := make([]float64, len(x))
			for i, y := range outcome.Y {
				if int(y) == class {
					isClass[i] = 1
				}
			}
			scores, _ = cellMeans(x, isClass)
		}
		if area := outcome.Area(scores, class); !math.IsNaN(area) {
			best = max(best, area, 1-area)
		}
	}
	return best
}

// smoothFit is the better adjusted R² of a line and of the means in about ∛n quantile bins.
func smoothFit(x, y []float64, categorical bool) float64 {
	n := float64(len(x))
	if n < 3 {
		return 0
	}
	explained := func(fitted []float64, parameters int) float64 {
		r := stat.Correlation(fitted, y, nil)
		if math.IsNaN(r) || float64(parameters) >= n {
			return 0
		}
		return max(0, 1-(1-r*r)*(n-1)/(n-float64(parameters)))
	}
	if categorical {
		return explained(cellMeans(x, y))
	}
	order, bins, count, rank := stats.Order(x), make([]float64, len(x)), math.Ceil(math.Cbrt(n)), 0
	for at, i := range order {
		if x[i] != x[order[rank]] { // ties share a bin
			rank = at
		}
		bins[i] = math.Floor(float64(rank) / n * count)
	}
	return max(explained(x, 2), explained(cellMeans(bins, y)))
}

// cellMeans gives each row the mean of y among the rows of its cell, and counts the cells that
// have rows. Cells are numbered from 0.
func cellMeans(cells, y []float64) (means []float64, count int) {
	if len(cells) == 0 {
		return nil, 0
	}
	sums := make([]float64, int(floats.Max(cells))+1)
	sizes := make([]float64, len(sums))
	for i, cell := range cells {
		if sizes[int(cell)] == 0 {
			count++
		}
		sums[int(cell)] += y[i]
		sizes[int(cell)]++
	}
	means = make([]float64, len(cells))
	for i, cell := range cells {
		means[i] = sums[int(cell)] / sizes[int(cell)]
	}
	return means, count
}
