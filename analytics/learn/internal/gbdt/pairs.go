package gbdt

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const (
	pairBins = 12
	// mostPaired bounds the curves, the strongest first, among which pairs are sought.
	mostPaired = 20
	// chanceGain is the χ² on one degree of freedom that a pair's best quadrants must pass. In pure noise the
	// best of a pair's cuts seldom does.
	chanceGain = 14
)

// quadrants is a cut after one bin of each of two views.
type quadrants struct {
	first, second int
	// interaction is what the four quadrants gain beyond the two cuts on their own.
	interaction float64
}

// bestQuadrants is the search called FAST by Lou et al. (2013), on a table with so many columns.
func bestQuadrants(totals cellTotals, columns int, jitter func() float64) (best quadrants) {
	rows := len(totals.values) / totals.width / columns
	sums := cellTotals{totals.width, slices.Clone(totals.values)} // of the cells up to each, on both axes
	for cell := range rows * columns {
		if cell%columns > 0 {
			sums.add(cell, sums.at(cell-1))
		}
	}
	for cell := columns; cell < rows*columns; cell++ {
		sums.add(cell, sums.at(cell-columns))
	}
	most := 0.0
	for i := range rows - 1 {
		for j := range columns - 1 {
			var gain, apart float64
			for k, all := range sums.at(rows*columns - 1) {
				corner, top, left := sums.at(i*columns + j)[k], sums.at((i+1)*columns - 1)[k], sums.at((rows-1)*columns + j)[k]
				bottom, bottomLeft := all.minus(top), left.minus(corner)
				gain += corner.score() + top.minus(corner).score() + bottomLeft.score() + bottom.minus(bottomLeft).score() - all.score()
				apart += top.score() + bottom.score() + left.score() + all.minus(left).score() - 2*all.score()
			}
			best.interaction = max(best.interaction, gain-apart)
			if gain <= most/10 {
				continue
			}
			if gain *= jitter(); gain > most {
				best.first, best.second, most = i, j, gain
			}
		}
	}
	return best
}

// addPairs adds the pairs whose interaction does most for the present residuals. A constrained feature has
// none, since a joint effect could undo its direction.
func (a *additive) addPairs(ctx context.Context) error {
	if a.pairs == 0 {
		return nil
	}
	curves := slices.DeleteFunc(slices.Clone(a.terms), func(t *term) bool { return t.views[0].direction != 0 })
	slices.SortStableFunc(curves, func(s, t *term) int { return cmp.Compare(t.strength(), s.strength()) })
	var views []*view
	for _, t := range curves[:min(len(curves), mostPaired)] {
		views = append(views, a.coarsen(t))
	}

	type candidate struct {
		first, second *view
		gain          float64
	}
	var candidates []candidate
	width, least := a.objective.width, a.chance()
	for i, first := range views {
		for _, second := range views[:i] {
			found := bestQuadrants(a.totals(newTerm(width, first, second)), second.bins, func() float64 { return 1 })
			if found.interaction > least {
				candidates = append(candidates, candidate{first, second, found.interaction})
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
	}
	slices.SortStableFunc(candidates, func(s, t candidate) int { return cmp.Compare(t.gain, s.gain) })
	for _, c := range candidates[:min(len(candidates), a.pairs)] {
		a.terms = append(a.terms, newTerm(width, c.first, c.second))
	}
	return nil
}

// chance is the gain that noise can reach, in the loss's units. Each further class adds a degree of freedom.
func (a *additive) chance() float64 {
	o := a.objective
	if o.width > 1 {
		return chanceGain + 2*float64(o.width-2)
	}
	o.differentiate()
	var squares, curvature float64
	for _, d := range o.channels[0] {
		squares += d.g * d.g
		curvature += d.h
	}
	return chanceGain * squares / curvature
}

// coarsen merges a curve's bins for use in a pair: a number's neighbours, or the levels whose effects are
// alike. Missing values keep their bin.
func (a *additive) coarsen(t *term) *view {
	fine, column := t.views[0], &a.matrix[t.views[0].feature]
	missing := tree.Bit(column.HasMissing || column.Levels != nil)
	order := stats.Sequence(fine.bins - missing)
	if column.Levels != nil {
		width := a.objective.width
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(t.values[i*width], t.values[j*width]) })
	}
	count := min(len(order), pairBins)
	merged := slices.Repeat([]uint8{uint8(count)}, fine.bins)
	for rank, bin := range order {
		merged[bin] = uint8(rank * count / len(order))
	}
	v := &view{feature: fine.feature, bins: count + missing}
	for code, bin := range fine.binOf {
		v.binOf[code] = merged[bin]
	}
	v.fill(column)
	return v
}

// mean is one score's mean over the training rows.
func (t *term) mean(k int) float64 {
	width, sum, rows := len(t.values)/len(t.rows), 0.0, 0
	for cell, members := range t.rows {
		sum += float64(len(members)) * t.values[cell*width+k]
		rows += len(members)
	}
	return sum / float64(rows)
}

// strength is the standard deviation over the training rows, with the scores' variances added.
func (t *term) strength() float64 {
	width, squares := len(t.values)/len(t.rows), 0.0
	for k := range width {
		mean := t.mean(k)
		for cell, members := range t.rows {
			deviation := t.values[cell*width+k] - mean
			squares += float64(len(members)) * deviation * deviation
		}
	}
	return math.Sqrt(squares / float64(len(t.views[0].codes)))
}
