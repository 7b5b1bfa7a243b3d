package gbdt

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const (
	// fewLevels need no target statistic: parting single levels reaches most of their subsets.
	fewLevels = 4
	// manyLevels are enough for a level's mean to leak its own rows' outcomes.
	manyLevels = 12
	// priorRows is the weight of the overall mean in a level's statistic.
	priorRows = 3
	// statisticBins is the most bins of a statistic.
	statisticBins = 32
	// mostStatistics bounds the classes that get a statistic, the commonest first.
	mostStatistics = 6
	// mostSingles bounds the levels that can be parted on their own, the commonest first.
	mostSingles = 63
)

// category numbers each row's level for the statistics.
type category struct {
	feature int
	column  *bins.Column
	weights []float64
	levels  []int32   // by row
	totals  []float64 // each level's weight
	codeOf  []uint8   // by level
}

// categoryViews orders a category's levels one at a time, by their mean outcome and by their frequency.
// It may give the column other codes.
func categoryViews(d *learn.Data, feature int, column *bins.Column, random *rand.Rand) []*view {
	c := &category{feature: feature, column: column, weights: stats.MeanOne(d.Weights, len(d.Y)), levels: make([]int32, len(d.Y))}
	if len(column.Levels) >= tree.Missing && !d.Task().IsMulticlass() {
		c.codeByMean(d)
		return []*view{c.orderedView(d.Y, random), c.orderedView(d.Y, random)}
	}
	for i, code := range column.Codes {
		c.levels[i] = int32(code)
	}
	for code := range 256 {
		c.codeOf = append(c.codeOf, uint8(code))
	}
	c.count(256)

	views := []*view{c.singlesView()}
	for _, y := range targets(d) {
		switch {
		case column.Bins > manyLevels:
			views = append(views, c.orderedView(y, random))
		case column.Bins > fewLevels:
			views = append(views, c.plainView(c.means(y)))
		}
	}
	if column.Bins > manyLevels {
		views = append(views, c.plainView(c.totals))
	}
	return views
}

// targets lists what the levels are averaged over: the outcome, or indicators of the commonest classes.
func targets(d *learn.Data) (all [][]float64) {
	if !d.Task().IsMulticlass() {
		return [][]float64{d.Y}
	}
	counts, order := make([]int, d.Classes), stats.Sequence(d.Classes)
	for _, y := range d.Y {
		counts[int(y)]++
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(counts[b], counts[a]) })
	for _, class := range order[:min(len(order), mostStatistics)] {
		indicator := make([]float64, len(d.Y))
		for i, y := range d.Y {
			indicator[i] = float64(tree.Bit(int(y) == class))
		}
		all = append(all, indicator)
	}
	return all
}

func (c *category) count(levels int) {
	c.totals = make([]float64, levels)
	for i, level := range c.levels {
		c.totals[level] += c.weights[i]
	}
}

// codeByMean gives the codes out by the rank of each level's mean, where there are more levels than
// codes. Levels that share a code then behave alike.
func (c *category) codeByMean(d *learn.Data) {
	missing := len(c.column.Levels)
	for i, level := range d.X.Features[c.feature].Values {
		if math.IsNaN(level) {
			level = float64(missing)
		}
		c.levels[i] = int32(level)
	}
	c.count(missing + 1)
	c.codeOf = slices.Repeat([]uint8{tree.Missing}, missing+1)
	means := c.means(d.Y)
	edges := c.edges(means, tree.Missing)
	for level, total := range c.totals[:missing] {
		if total > 0 {
			c.codeOf[level] = binAmong(edges, means[level])
		}
	}
	c.column.Levels, c.column.Bins = c.codeOf[:missing], len(edges)+1
}

// means gives each level's mean of y, shrunk towards the overall mean: (Σwy + a·mean)/(Σw + a).
func (c *category) means(y []float64) []float64 {
	means := slices.Repeat([]float64{priorRows * stats.Mean(y)}, len(c.totals))
	for i, level := range c.levels {
		means[level] += c.weights[i] * y[i]
	}
	for level, total := range c.totals {
		means[level] /= total + priorRows
	}
	return means
}

// edges cuts the statistics of the levels that have rows into at most so many bins.
func (c *category) edges(statistics []float64, most int) (edges []float64) {
	var distinct []float64
	for level, total := range c.totals {
		if total > 0 {
			distinct = append(distinct, statistics[level])
		}
	}
	slices.Sort(distinct)
	distinct = slices.Compact(distinct)
	count := min(most, len(distinct))
	for bin := 1; bin < count; bin++ {
		first := bin * len(distinct) / count
		edges = append(edges, tree.Midpoint(distinct[first-1], distinct[first]))
	}
	return edges
}

func binAmong(edges []float64, value float64) uint8 {
	bin, _ := slices.BinarySearch(edges, value)
	return uint8(bin)
}

// statisticView bins each code by the statistic of its levels. It does not fill in the rows.
func (c *category) statisticView(statistics []float64) (*view, []float64) {
	edges := c.edges(statistics, statisticBins)
	v := &view{feature: c.feature, bins: len(edges) + 1}
	for level, code := range c.codeOf { // missing values come last, and so decide for their code
		v.binOf[code] = binAmong(edges, statistics[level])
	}
	return v, edges
}

func (c *category) plainView(statistics []float64) *view {
	v, _ := c.statisticView(statistics)
	v.fill(c.column)
	return v
}

// orderedView is the ordered target statistic of Prokhorenkova et al. (2018). The rows are visited in a
// random order, and each is binned by the mean of its level's earlier rows, so that it never sees its
// own outcome. New rows are binned by the mean of all of them.
func (c *category) orderedView(y []float64, random *rand.Rand) *view {
	v, edges := c.statisticView(c.means(y))
	v.codes = c.column.Blank().Codes
	sums := slices.Repeat([]float64{priorRows * stats.Mean(y)}, len(c.totals))
	seen := slices.Repeat([]float64{priorRows}, len(c.totals))
	for _, i := range random.Perm(len(y)) {
		level := c.levels[i]
		v.codes[i] = binAmong(edges, sums[level]/seen[level])
		sums[level] += c.weights[i] * y[i]
		seen[level] += c.weights[i]
	}
	return v
}

// singlesView gives a bin to each of the commonest levels, one to the rest, and one to missing values.
func (c *category) singlesView() *view {
	v := &view{feature: c.feature, single: true, bins: min(c.column.Bins, mostSingles+1)}
	for code := range tree.Missing {
		v.binOf[code] = uint8(min(code, mostSingles))
	}
	v.binOf[tree.Missing] = uint8(v.bins)
	v.bins += tree.Bit(c.column.HasMissing)
	v.fill(c.column)
	return v
}
