package rules

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// cases is the training rows, with weights whose mean is 1.
type cases struct {
	x       columns
	levels  []int // each feature's number of levels, or 0
	y, w    []float64
	classes int
	priors  []float64
}

func newCases(d *learn.Data) *cases {
	c := &cases{x: affine.Columns(d.X), y: d.Y, w: slices.Clone(stats.MeanOne(d.Weights, len(d.Y))), classes: d.Classes}
	for _, f := range d.X.Features {
		c.levels = append(c.levels, len(f.Levels))
	}
	if d.Task().IsClassification() {
		c.priors = c.counts(c.all())
		floats.Scale(1/floats.Sum(c.priors), c.priors)
	}
	return c
}

func (c *cases) all() []int { return stats.Sequence(len(c.y)) }

// counts gives each class's weight.
func (c *cases) counts(rows []int) []float64 {
	counts := make([]float64, c.classes)
	for _, row := range rows {
		counts[int(c.y[row])] += c.w[row]
	}
	return counts
}

func (c *cases) weight(rows []int) (sum float64) {
	for _, row := range rows {
		sum += c.w[row]
	}
	return sum
}

// shares adds one row's worth of the overall shares to the counts, so that a small leaf is never certain.
func (c *cases) shares(rows []int) conclusion {
	counts := c.counts(rows)
	floats.Add(counts, c.priors)
	floats.Scale(1/floats.Sum(counts), counts)
	return conclusion{Shares: counts}
}

// part gives the rows where all the conditions hold, and the others.
func (c *cases) part(rows []int, conditions ...condition) (covered, rest []int) {
	for _, row := range rows {
		if allHold(conditions, c.x, row) {
			covered = append(covered, row)
		} else {
			rest = append(rest, row)
		}
	}
	return covered, rest
}

// sorted gives the rows in rising order of a feature.
func (c *cases) sorted(rows []int, feature int) []int {
	out := make([]int, len(rows))
	for i, place := range stats.Order(stats.Gather(c.x[feature], rows)) {
		out[i] = rows[place]
	}
	return out
}

// between is a cut that parts low from high: the middle, at as few digits as keep it in their central half.
func between(low, high float64) float64 {
	middle, slack := low/2+high/2, high/4-low/4
	for digits := 1; digits < 17; digits++ {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(middle, 'g', digits, 64), 64) // parses what was just written
		if math.Abs(rounded-middle) <= slack && rounded >= low && rounded < high {
			return rounded
		}
	}
	return low
}

func sides(feature int, cut float64) []condition {
	return []condition{{Feature: feature, Cut: cut}, {Feature: feature, Cut: cut, Above: true}}
}

// eachLeaf passes every leaf with the conditions that lead to it. The slice is reused.
func (n *node) eachLeaf(path []condition, visit func(leaf *node, path []condition)) {
	if len(n.Children) == 0 {
		visit(n, path)
	}
	for _, child := range n.Children {
		child.eachLeaf(append(path, child.When), visit)
	}
}

// tightest drops each condition that a later one on the same feature implies.
func tightest(path []condition) []condition {
	out := []condition{}
	for _, c := range path {
		out = slices.DeleteFunc(out, func(earlier condition) bool {
			if earlier.Feature != c.Feature || c.Levels != nil {
				return earlier.Feature == c.Feature && !slices.ContainsFunc(c.Levels, func(level int) bool { return !slices.Contains(earlier.Levels, level) })
			}
			return earlier.Above == c.Above && c.Cut > earlier.Cut == c.Above
		})
		out = append(out, c)
	}
	return out
}

// generalise drops conditions one at a time, for as long as that does not raise the cost of the rows covered. It
// gives what is left, and those rows.
func (c *cases) generalise(conditions []condition, cost func(rows []int) float64) (_ []condition, covered []int) {
	for {
		// A row that fails just one condition would join if that were dropped.
		covered = covered[:0]
		joining := make([][]int, len(conditions))
		for row := range c.y {
			failed, failures := 0, 0
			for at := 0; at < len(conditions) && failures < 2; at++ {
				if !conditions[at].holds(c.x, row) {
					failed = at
					failures++
				}
			}
			switch failures {
			case 0:
				covered = append(covered, row)
			case 1:
				joining[failed] = append(joining[failed], row)
			}
		}
		best, least := -1, cost(covered)
		for at := 0; at < len(conditions) && len(conditions) > 1; at++ {
			if without := cost(slices.Concat(covered, joining[at])); without <= least {
				best, least = at, without
			}
		}
		if best < 0 {
			return conditions, covered
		}
		conditions = slices.Delete(conditions, best, best+1)
	}
}

func sameConditions(a, b []condition) bool {
	return len(a) == len(b) && !slices.ContainsFunc(a, func(c condition) bool {
		return !slices.ContainsFunc(b, func(other condition) bool {
			return c.Feature == other.Feature && c.Cut == other.Cut && c.Above == other.Above && slices.Equal(c.Levels, other.Levels)
		})
	})
}
