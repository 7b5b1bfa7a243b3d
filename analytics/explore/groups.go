// Package explore has the statistics behind plots of a table. Each takes time linear in the rows,
// gives an answer of a fixed size, and leaves out missing values.
package explore

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// cutRows is how many rows place the cuts between a number's bands.
const cutRows = 10_000

// Groups divides a table's rows.
type Groups struct {
	Labels []string
	// of is each row's index in Labels, or -1 for a missing value.
	of []int32
}

// Together puts so many rows in one group.
func Together(rows int) Groups { return Groups{Labels: []string{""}, of: make([]int32, rows)} }

// GroupBy makes at most so many groups, which must be two or more. A category's rarest levels are
// pooled to fit. A number has a group for each value if they are few, and otherwise bands of about
// equal size, each named by the least and the greatest value in it.
func GroupBy(c *table.Column, most int) Groups {
	if c.Labelled() {
		return byLevel(c, most)
	}
	return byBand(c, cuts(c.Numbers, most))
}

func byLevel(c *table.Column, most int) Groups {
	g := Groups{Labels: c.Levels, of: c.Codes}
	counts := g.Counts()
	kept := slices.DeleteFunc(stats.Sequence(len(counts)), func(level int) bool { return counts[level] == 0 })
	if len(kept) == len(counts) && len(kept) <= most {
		return g
	}
	pooled := 0
	if len(kept) > most {
		slices.SortFunc(kept, func(a, b int) int { return cmp.Or(counts[b]-counts[a], a-b) })
		kept, pooled = kept[:most-1], len(kept)-most+1
		slices.Sort(kept)
	}
	out := Groups{Labels: stats.Gather(c.Levels, kept), of: make([]int32, len(c.Codes))}
	if pooled > 0 {
		out.Labels = append(out.Labels, "The other "+report.Integer(pooled))
	}
	group := slices.Repeat([]int32{int32(len(kept))}, len(counts)+1)
	group[0] = -1
	for i, level := range kept {
		group[level+1] = int32(i)
	}
	for row, code := range c.Codes {
		out.of[row] = group[code+1]
	}
	return out
}

// cuts gives the greatest value of each band, in rising order.
func cuts(values []float64, most int) []float64 {
	low, high := extent(values)
	if low > high {
		return nil
	}
	sample := stats.Sorted(append(stats.Gather(values, stats.Stratified(len(values), cutRows)), low, high))
	if distinct := slices.Compact(slices.Clone(sample)); len(distinct) <= most {
		return distinct
	}
	tops := make([]float64, most)
	for band := range tops {
		tops[band] = sample[(band+1)*(len(sample)-1)/most]
	}
	return slices.Compact(tops)
}

func byBand(c *table.Column, tops []float64) Groups {
	g, bottoms := Groups{of: make([]int32, len(c.Numbers))}, slices.Clone(tops)
	for row, x := range c.Numbers {
		band := -1
		if !math.IsNaN(x) {
			for band++; x > tops[band]; {
				band++
			}
			bottoms[band] = min(bottoms[band], x)
		}
		g.of[row] = int32(band)
	}
	for band, top := range tops {
		label := brief(c.Type, top)
		if bottom := brief(c.Type, bottoms[band]); bottom != label {
			label = bottom + " to " + label
		}
		g.Labels = append(g.Labels, label)
	}
	return g
}

func brief(kind table.Type, x float64) string {
	if kind == table.Date {
		return table.FormatDate(math.Floor(x))
	}
	if exact := table.FormatNumber(x); len(exact) <= 6 {
		return exact
	}
	return report.Figure(x, 4)
}

// extent gives +Inf and -Inf where there are only missing values.
func extent(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if x < low {
			low = x
		}
		if x > high {
			high = x
		}
	}
	return low, high
}

// Counts gives the number of rows in each group.
func (g Groups) Counts() []int {
	counts := make([]int, len(g.Labels)+1)
	for _, group := range g.of {
		counts[group+1]++
	}
	return counts[1:]
}

// Split copies each group's values.
func (g Groups) Split(values []float64) [][]float64 {
	out := make([][]float64, len(g.Labels))
	for group, count := range g.Counts() {
		out[group] = make([]float64, 0, count)
	}
	for row, group := range g.of {
		if group >= 0 && !math.IsNaN(values[row]) {
			out[group] = append(out[group], values[row])
		}
	}
	return out
}

// Cross counts the rows in each pair of groups: one slice for each of g's.
func (g Groups) Cross(other Groups) [][]int {
	counts := make([][]int, len(g.Labels))
	for group := range counts {
		counts[group] = make([]int, len(other.Labels))
	}
	for row, group := range g.of {
		if group >= 0 && other.of[row] >= 0 {
			counts[group][other.of[row]]++
		}
	}
	return counts
}

// Sample draws at most so many rows from each group, among those that have both values, by
// reservoir sampling (Vitter 1985). It draws the same rows each time.
func (g Groups) Sample(x, y []float64, most int) [][]int {
	rows, seen, random := make([][]int, len(g.Labels)), make([]int, len(g.Labels)), task.Rand(0)
	for row, group := range g.of {
		if group < 0 || math.IsNaN(x[row]) || math.IsNaN(y[row]) {
			continue
		}
		if seen[group]++; seen[group] <= most {
			rows[group] = append(rows[group], row)
		} else if slot := random.IntN(seen[group]); slot < most {
			rows[group][slot] = row
		}
	}
	return rows
}
