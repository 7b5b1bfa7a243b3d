package forest

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
)

// splitter judges the splits of one node at a time, for one kind of outcome.
type splitter interface {
	// open starts on a node. It gives the number of rows drawn, and whether their outcomes agree.
	open(members []member) (size int, pure bool)
	// try replaces best if the feature has a better split. It reports whether the feature varies.
	try(feature int, members []member, best *proposal) (varies bool)
	// noise is what a meaningless split of the open node gains, on average.
	noise() float64
	// effects scores a category's codes by their outcomes in a whole sample, for a [ranking].
	effects(codes []uint8, members []member, out []float64)
	// leaf makes the open node a leaf of the tree.
	leaf(node int)
}

// proposal is the best split of a node so far.
type proposal struct {
	found bool
	rule  bins.Rule
	merit float64 // the fall in impurity, less what chance would give a category
}

func (p *proposal) losesTo(merit float64) bool { return !p.found || merit > p.merit }

// randomCut is an extremely randomised split of the codes in a node. A number is cut uniformly
// between its least and greatest value, after the code last. A category's codes must have been
// shuffled. Missing values take a side at random, and are split from the rest where nothing else varies.
func (g *grower) randomCut(feature int, codes []uint8, hasMissing bool) (c bins.Choice, last uint8) {
	if len(codes) < 2 {
		if len(codes) == 1 && hasMissing {
			return bins.Choice{Left: 1, MissingRight: true}, codes[0]
		}
		return bins.Choice{}, 0
	}
	c.MissingRight = hasMissing && g.random.IntN(2) == 0
	centres := g.matrix[feature].Centres
	if centres == nil {
		c.Left = 1 + g.random.IntN(len(codes)-1)
		return c, 0
	}
	low, high := codes[0], codes[len(codes)-1]
	below, _ := slices.BinarySearch(centres[low+1:high], centres[low]+g.random.Float64()*(centres[high]-centres[low]))
	last = low + uint8(below)
	c.Left, _ = slices.BinarySearch(codes, last+1)
	return c, last
}

// rule turns a choice into a rule. last is from [grower.randomCut], in an extreme forest.
func (g *grower) rule(feature int, codes []uint8, c bins.Choice, last uint8) bins.Rule {
	if g.extreme && g.matrix[feature].Levels == nil && c.Left < len(codes) {
		return bins.NumberRule(feature, last, c.MissingRight)
	}
	return g.matrix.Rule(feature, codes, c)
}
