package forest

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const (
	// rowsForLevel is how many rows a node needs for each of a category's levels, to order them itself.
	rowsForLevel = 3
	// priorRows at the sample's mean join each level, so that rare levels rank near the middle.
	priorRows = 5
)

// ranking restates a category of many levels as a number: the levels' ranks by mean outcome, over one
// tree's whole sample. A node with a row or two of each level would order them by noise, and knows
// nothing of the levels that it lacks.
//
// Ranking once for the forest would let each row's outcome into its own out-of-bag answer.
type ranking struct {
	category int     // the feature
	order    []uint8 // its codes, by rank
}

// addRankings appends a column of ranks to the grower's matrix for each category that takes one.
func (g *grower) addRankings() {
	g.matrix, g.ranksOf = slices.Clip(g.plan.matrix), make([]int32, len(g.features))
	for j := range g.features {
		if c := &g.plan.matrix[j]; c.Levels != nil && c.Bins > bins.FairLevels && !g.extreme {
			g.ranksOf[j] = int32(len(g.matrix))
			g.matrix = append(g.matrix, c.Blank())
			g.rankings = append(g.rankings, ranking{j, make([]uint8, c.Bins)})
		}
	}
}

// rank sets every column of ranks for a tree's sample.
func (g *grower) rank(ctx context.Context, members []member) error {
	for _, r := range g.rankings {
		if err := ctx.Err(); err != nil {
			return err
		}
		codes := g.matrix[r.category].Codes
		var effects [256]float64
		g.splitter.effects(codes, members, effects[:len(r.order)])
		var space [256]uint64
		keys := space[:len(r.order)]
		for code := range keys {
			keys[code] = bins.SortKey(effects[code], uint8(code))
		}
		slices.Sort(keys)
		ranks := [256]uint8{tree.Missing: tree.Missing}
		for rank, key := range keys {
			r.order[rank], ranks[uint8(key)] = uint8(key), uint8(rank)
		}
		ranked := g.matrix[g.ranksOf[r.category]].Codes
		for _, m := range members {
			ranked[m.row] = ranks[codes[m.row]]
		}
	}
	return nil
}

// try is [splitter.try], but a category with ranks is cut through those, and only a large node also
// tries an order of its own.
func (g *grower) try(feature int, members []member, best *proposal) (varies bool) {
	if ranks := int(g.ranksOf[feature]); ranks > 0 {
		var cut proposal
		varies = g.splitter.try(ranks, members, &cut)
		// The node's rows had their share in the ranks, and so in what those gain by chance.
		levels, share := g.matrix[ranks].Bins, float64(len(members))/float64(g.sampled)
		cut.merit -= share * bins.ChanceGain(levels, bins.FairLevels, g.splitter.noise()*g.repeats)
		if cut.found && best.losesTo(cut.merit) {
			*best = cut
		}
		if !varies || len(members) < rowsForLevel*levels {
			return varies
		}
	}
	return g.splitter.try(feature, members, best)
}

// unrank restates a cut through ranks as a set of their category's levels.
func (g *grower) unrank(rule *bins.Rule) {
	if i := rule.Feature - len(g.features); i >= 0 {
		r := &g.rankings[i]
		left := min(int(rule.Last)+1, len(r.order))
		*rule = bins.CategoryRule(r.category, r.order[:left], r.order[left:], rule.MissingRight)
	}
}

func (s *meanSplitter) effects(codes []uint8, members []member, out []float64) {
	var sums, sizes [256]float64
	var sum, size float64
	y := s.data.Y
	origin := y[members[0].row]
	for _, m := range members {
		code, count := codes[m.row], float64(m.cell.Weight())
		deviation := count * (y[m.row] - origin)
		sums[code] += deviation
		sizes[code] += count
		sum, size = sum+deviation, size+count
	}
	for code := range out {
		out[code] = (sums[code] - sizes[code]*sum/size) / (sizes[code] + priorRows)
	}
}

// effects scores the levels on the first principal component of their class shares (Coppersmith, Hong
// and Hosking 1999). A few power iterations from a random start find it well enough, and where
// components are about equal they let trees differ.
func (s *classSplitter) effects(codes []uint8, members []member, out []float64) {
	const iterations = 4
	s.open(members)
	s.count(codes, members)
	defer s.empty()
	loadings, sizes := s.shares[:len(s.classes)], [256]float64{}
	for _, code := range s.codes {
		out[code] = s.random.NormFloat64()
		for _, count := range s.counts(code) {
			sizes[code] += float64(count)
		}
	}
	excess := func(code uint8, place int) float64 {
		return float64(s.counts(code)[place]) - sizes[code]*float64(s.totals[place])/float64(s.size)
	}
	for range iterations {
		length := 0.0
		for place := range loadings {
			loadings[place] = 0
			for _, code := range s.codes {
				loadings[place] += out[code] * excess(code, place)
			}
			length = math.Hypot(length, loadings[place])
		}
		if length == 0 {
			return
		}
		for _, code := range s.codes {
			out[code] = 0
			for place, loading := range loadings {
				out[code] += loading / length * excess(code, place) / (sizes[code] + priorRows)
			}
		}
	}
}
