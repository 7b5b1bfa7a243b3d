package rules

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// evolution searches for a whole tree at once (Grubinger, Zeileis and Pfeiffer 2014). A tree of M leaves costs
// 2·errors + α·M·log n for classes, and n·log(MSE) + 4α(M + 1)·log n for a number.
type evolution struct {
	*cases
	random           *rand.Rand
	alpha            float64
	fewest, maxDepth int
}

// genome is an immutable binary tree, so that offspring share what they did not change.
type genome struct {
	test        condition // sends rows to the left
	left, right *genome
	rows        []int
	loss        float64
	leaves      int
}

func fitEvolution(ctx context.Context, c *cases, p learn.Params, seed uint64) ([]member, error) {
	const patience = 200
	e := &evolution{cases: c, random: task.Rand(seed), alpha: p.Float("alpha"), fewest: p.Int("minbucket"), maxDepth: p.Int("maxdepth")}
	best := e.plant(c.all(), nil, 0)
	population := slices.Repeat([]*genome{best}, p.Int("ntrees"))
	for generation, improved := 0, 0; generation < min(p.Int("niterations"), improved+patience) && len(c.x) > 0; generation++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for at, parent := range population {
			// Each tree competes only with its own offspring, which keeps the population varied.
			child := e.vary(parent, population[e.random.IntN(len(population))], 0)
			if e.cost(child) <= e.cost(parent) || parent.left == nil {
				population[at] = child
			}
			if e.cost(child) < e.cost(best) {
				best, improved = child, generation
			}
		}
	}
	return []member{{Tree: e.express(best, condition{})}}, ctx.Err()
}

func (e *evolution) cost(g *genome) float64 {
	n := float64(len(e.y))
	if e.classes > 0 {
		return 2*g.loss + e.alpha*float64(g.leaves)*math.Log(n)
	}
	return n*math.Log(max(g.loss, 1e-300)/n) + 4*e.alpha*float64(g.leaves+1)*math.Log(n)
}

// plant sends rows down a pattern of tests. A test that leaves too few rows on a side gives way to the other side.
func (e *evolution) plant(rows []int, pattern *genome, depth int) *genome {
	if pattern == nil || pattern.left == nil || depth == e.maxDepth {
		return &genome{rows: rows, leaves: 1, loss: e.loss(rows)}
	}
	parted, left, right := make([]int, len(rows)), 0, len(rows)
	for _, row := range rows {
		if pattern.test.holds(e.x, row) {
			parted[left] = row
			left++
		} else {
			right--
			parted[right] = row
		}
	}
	switch {
	case left < e.fewest:
		return e.plant(rows, pattern.right, depth)
	case len(rows)-left < e.fewest:
		return e.plant(rows, pattern.left, depth)
	}
	return join(rows, pattern.test, e.plant(parted[:left], pattern.left, depth+1), e.plant(parted[left:], pattern.right, depth+1))
}

func join(rows []int, test condition, left, right *genome) *genome {
	return &genome{rows: rows, test: test, left: left, right: right, loss: left.loss + right.loss, leaves: left.leaves + right.leaves}
}

func (e *evolution) loss(rows []int) float64 {
	if e.classes > 0 {
		counts := e.counts(rows)
		return floats.Sum(counts) - slices.Max(counts)
	}
	sum, squares := 0.0, 0.0
	for _, row := range rows {
		deviation := e.y[row] - e.y[rows[0]]
		sum += deviation
		squares += deviation * deviation
	}
	return squares - sum*sum/float64(len(rows))
}

// vary changes one node, chosen evenly. A leaf is split. A split is pruned, replaced, nudged, or swapped for one of
// the mate's subtrees.
func (e *evolution) vary(g, mate *genome, depth int) *genome {
	if g.left == nil {
		return e.plant(g.rows, &genome{test: e.randomTest(g.rows, e.random.IntN(len(e.x))), left: &genome{}, right: &genome{}}, depth)
	}
	switch pick := e.random.IntN(2*g.leaves - 1); {
	case pick < 2*g.left.leaves-1:
		return join(g.rows, g.test, e.vary(g.left, mate, depth+1), g.right)
	case pick < 2*g.leaves-2:
		return join(g.rows, g.test, g.left, e.vary(g.right, mate, depth+1))
	}
	pattern := *g
	switch e.random.IntN(5) {
	case 0:
		pattern = genome{}
	case 1:
		pattern.test = e.randomTest(g.rows, e.random.IntN(len(e.x)))
	case 2, 3:
		pattern.test = e.nudged(g)
	default:
		for mate.left != nil && e.random.IntN(2) == 0 {
			mate = []*genome{mate.left, mate.right}[e.random.IntN(2)]
		}
		pattern = *mate
	}
	return e.plant(g.rows, &pattern, depth)
}

func (e *evolution) randomTest(rows []int, feature int) condition {
	value := e.x[feature][rows[e.random.IntN(len(rows))]]
	if e.levels[feature] == 0 {
		return condition{Feature: feature, Cut: value}
	}
	levels := slices.DeleteFunc(stats.Sequence(e.levels[feature]), func(level int) bool { return level != int(value) && e.random.IntN(2) == 0 })
	return condition{Feature: feature, Levels: levels}
}

// nudged moves one level to the other side, or the cut to the nearest of a few random values.
func (e *evolution) nudged(g *genome) condition {
	const draws = 8
	test := g.test
	if test.Levels != nil {
		level := e.random.IntN(e.levels[test.Feature])
		if test.Levels = slices.DeleteFunc(slices.Clone(test.Levels), func(l int) bool { return l == level }); len(test.Levels) == len(g.test.Levels) {
			test.Levels = append(test.Levels, level)
		}
		return test
	}
	test.Cut = math.Inf(1)
	for range draws {
		if cut := e.randomTest(g.rows, test.Feature).Cut; cut != g.test.Cut && math.Abs(cut-g.test.Cut) < math.Abs(test.Cut-g.test.Cut) {
			test.Cut = cut
		}
	}
	return test
}

func (e *evolution) express(g *genome, when condition) *node {
	n := &node{When: when, rows: g.rows}
	if e.classes > 0 {
		n.conclusion = e.shares(g.rows)
	} else {
		n.Lines = []line{{Intercept: stats.Mean(stats.Gather(e.y, g.rows))}}
	}
	if g.left == nil {
		return n
	}
	values := e.x[g.test.Feature]
	left, right := stats.Sorted(stats.Gather(values, g.left.rows)), stats.Sorted(stats.Gather(values, g.right.rows))
	branches := sides(g.test.Feature, between(left[len(left)-1], right[0]))
	if g.test.Levels != nil {
		for side, present := range [][]float64{left, right} {
			branches[side] = condition{Feature: g.test.Feature}
			for _, level := range slices.Compact(present) {
				branches[side].Levels = append(branches[side].Levels, int(level))
			}
		}
	}
	n.Children = []*node{e.express(g.left, branches[0]), e.express(g.right, branches[1])}
	return n
}
