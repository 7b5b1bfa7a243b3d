package rules

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/learn"
)

// fitOneR keeps the one feature whose own rules get the most training rows right (Holte 1993).
func fitOneR(ctx context.Context, c *cases, p learn.Params, _ uint64) ([]member, error) {
	best, most := member{Tree: &node{conclusion: c.shares(c.all())}, Ordered: true}, math.Inf(-1)
	for j := range c.x {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var found []candidate
		if c.levels[j] > 0 {
			found = c.levelRules(j)
		} else {
			found = c.intervalRules(j, p.Float("B"))
		}
		right := 0.0
		for _, one := range found {
			right += slices.Max(c.counts(one.rows))
		}
		if right > most+1e-9 {
			best.Rules, most = nil, right
			for _, one := range found {
				best.Rules = append(best.Rules, rule{one.When, c.shares(one.rows)})
			}
		}
	}
	return []member{best}, ctx.Err()
}

func (c *cases) levelRules(feature int) []candidate {
	found := make([]candidate, c.levels[feature])
	for row, v := range c.x[feature] {
		found[int(v)].rows = append(found[int(v)].rows, row)
	}
	for level := range found {
		found[level].When = []condition{{Feature: feature, Levels: []int{level}}}
	}
	return slices.DeleteFunc(found, func(one candidate) bool { return one.rows == nil })
}

// intervalRules ends an interval once one class has the fewest rows in it, and the class and the value have both
// changed. Neighbouring intervals of one class are joined.
func (c *cases) intervalRules(feature int, fewest float64) (found []candidate) {
	values, rows := c.x[feature], c.sorted(c.all(), feature)
	lastClass := -1
	for start, end := 0, 0; start < len(rows); start = end {
		counts, leader := make([]float64, c.classes), -1
		for ; end < len(rows); end++ {
			class := int(c.y[rows[end]])
			if leader >= 0 && class != leader {
				break
			}
			if counts[class] += c.w[rows[end]]; counts[class] >= fewest {
				leader = class
			}
		}
		for ; end < len(rows) && values[rows[end]] == values[rows[end-1]]; end++ {
			counts[int(c.y[rows[end]])] += c.w[rows[end]]
		}
		if class := floats.MaxIdx(counts); class != lastClass {
			found, lastClass = append(found, candidate{rule: rule{When: []condition{}}}), class
			if start > 0 {
				both := sides(feature, between(values[rows[start-1]], values[rows[start]]))
				found[len(found)-2].When = append(found[len(found)-2].When, both[0])
				found[len(found)-1].When = both[1:]
			}
		}
		found[len(found)-1].rows = append(found[len(found)-1].rows, rows[start:end]...)
	}
	return found
}
