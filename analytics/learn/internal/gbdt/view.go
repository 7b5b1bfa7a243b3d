package gbdt

import (
	"cmp"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

// view is one way to put a feature's values in order, so that a split is a cut between two bins. A
// number with missing values has two views, with those first and last. A category has several.
type view struct {
	feature int
	// binOf gives the bin of each of the feature's codes.
	binOf [256]uint8
	bins  int
	// codes is each training row's bin. It follows binOf, except under an ordered target statistic.
	codes []uint8
	// single is set where a split parts one bin from all the others.
	single    bool
	direction int8
}

// fill sets the rows' bins from the feature's codes.
func (v *view) fill(column *bins.Column) {
	v.codes = column.Blank().Codes
	for i, code := range column.Codes {
		v.codes[i] = v.binOf[code]
	}
}

// rule gives the bins that go right.
func (v *view) rule(bin uint8) tree.Set {
	if !v.single {
		return bins.NumberRule(0, bin, true).Right
	}
	var right tree.Set
	right.Add(bin)
	right.Invert()
	return right
}

// split restates a cut after a bin in the feature's own terms. Where training had no missing number,
// later ones follow the heavier side.
func (v *view) split(matrix bins.Matrix, bin uint8, rightIsHeavier bool) tree.Split {
	column := &matrix[v.feature]
	if column.Levels != nil {
		s, right := tree.Split{Feature: v.feature, Categorical: true}, v.rule(bin)
		for code, own := range v.binOf {
			if (code < column.Bins || code == tree.Missing) && right.Bit(own) == 1 {
				s.Right.Add(uint8(code))
			}
		}
		return s
	}
	missingRight := rightIsHeavier
	if column.HasMissing {
		missingRight = v.binOf[tree.Missing] > bin
	}
	firstRight, _ := slices.BinarySearch(v.binOf[:column.Bins], bin+1)
	return matrix.Split(&bins.Rule{Feature: v.feature, Last: uint8(firstRight - 1), MissingRight: missingRight})
}

// numberViews merges a number's codes into at most so many bins.
func numberViews(feature int, column *bins.Column, most int, direction int8) []*view {
	count := min(column.Bins, most)
	last := &view{feature: feature, bins: count, direction: direction}
	for code := range column.Bins {
		last.binOf[code] = uint8(code * count / column.Bins)
	}
	views := []*view{last}
	if column.HasMissing {
		last.binOf[tree.Missing] = uint8(count)
		last.bins++
		// Here missing values share the first bin: the other view can already part them from all the rest.
		first := *last
		first.binOf[tree.Missing] = 0
		views = append(views, &first)
	}
	for _, v := range views {
		v.fill(column)
	}
	return views
}

// lanes is how many views are counted and scanned together.
const lanes = 8

// group is up to [lanes] views, with their bins row by row.
type group struct {
	views []*view
	codes [][lanes]uint8
	bins  int
	// accumulate is all ones for a view whose left side grows bin by bin, and zero for a single one.
	accumulate [lanes]int64
	directions [lanes]float32
}

// newGroups bins the features, and deals their views into groups with about equal numbers of bins. The
// matrix that it returns describes the codes, without the rows.
func newGroups(ctx context.Context, d *learn.Data, mostBins int, seed uint64) (bins.Matrix, []group, error) {
	matrix, err := bins.New(ctx, d.X)
	if err != nil {
		return nil, nil, err
	}
	directions := tree.Directions(d)
	if directions == nil {
		directions = make([]int8, len(matrix))
	}
	byFeature := make([][]*view, len(matrix))
	err = task.For(ctx, len(matrix), func(_, j int) error {
		if column := &matrix[j]; column.Levels != nil {
			byFeature[j] = categoryViews(d, j, column, task.Rand(seed, j))
		} else {
			byFeature[j] = numberViews(j, column, mostBins, directions[j])
		}
		matrix[j].Codes = nil
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	views := slices.DeleteFunc(slices.Concat(byFeature...), func(v *view) bool { return v.bins < 2 })
	task.Rand(seed).Shuffle(len(views), func(i, j int) { views[i], views[j] = views[j], views[i] })
	slices.SortStableFunc(views, func(a, b *view) int { return cmp.Compare(b.bins, a.bins) })

	groups := make([]group, (len(views)+lanes-1)/lanes)
	return matrix, groups, task.For(ctx, len(groups), func(_, i int) error {
		g := &groups[i]
		g.views = views[i*lanes : min((i+1)*lanes, len(views))]
		g.codes, g.bins = make([][lanes]uint8, len(d.Y)), g.views[0].bins
		for lane, v := range g.views {
			g.accumulate[lane] = -int64(tree.Bit(!v.single))
			g.directions[lane] = float32(v.direction)
			for row, code := range v.codes {
				g.codes[row][lane] = code
			}
		}
		return nil
	})
}
