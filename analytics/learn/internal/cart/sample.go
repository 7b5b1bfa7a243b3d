package cart

import (
	"context"
	"math/rand/v2"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// growOn grows one tree on a sample that has each row the given number of times. It is safe for concurrent use.
func (g *Grower) growOn(ctx context.Context, counts []int, weights []float64, c Controls) (*Grown, error) {
	size := 0
	for _, count := range counts {
		size += count
	}
	sampled := func(entries []entry) []entry {
		out := make([]entry, 0, size)
		for _, e := range entries {
			for range counts[e.row] {
				out = append(out, e)
			}
		}
		return out
	}
	columns := make([][]entry, len(g.sorted))
	for j, entries := range g.sorted {
		columns[j] = sampled(entries)
	}
	return g.growInPlace(ctx, columns, sampled(g.everyRow()), weights, c)
}

func bootstrap(rows int, random *rand.Rand) []int {
	counts := make([]int, rows)
	for range rows {
		counts[random.IntN(rows)]++
	}
	return counts
}

func subsample(rows int, share float64, random *rand.Rand) []int {
	counts := make([]int, rows)
	for _, row := range stats.Sample(rows, max(1, int(share*float64(rows)+0.5)), random) {
		counts[row] = 1
	}
	return counts
}

// chooser offers each node some random features. With penalties, it also offers every feature that a split has
// used, and multiplies the gain of the others by their penalty. The nil chooser offers all features alike.
type chooser struct {
	random    *rand.Rand
	tries     int
	penalties []float64
	used      []bool
	offered   []float64
	order     []int
}

func newChooser(features, tries int, random *rand.Rand) *chooser {
	return &chooser{random: random, tries: tries, used: make([]bool, features), offered: make([]float64, features), order: stats.Sequence(features)}
}

func (c *chooser) draw() {
	if c == nil {
		return
	}
	c.random.Shuffle(len(c.order), func(a, b int) { c.order[a], c.order[b] = c.order[b], c.order[a] })
	clear(c.offered)
	left := c.tries
	for _, j := range c.order {
		switch {
		case c.penalties != nil && c.used[j]:
			c.offered[j] = 1
		case left > 0 && c.penalties != nil:
			c.offered[j] = c.penalties[j]
			left--
		case left > 0:
			c.offered[j] = 1
			left--
		}
	}
}

func (c *chooser) preference(feature int) float64 {
	if c == nil {
		return 1
	}
	return c.offered[feature]
}

func (c *chooser) record(feature int) {
	if c != nil {
		c.used[feature] = true
	}
}
