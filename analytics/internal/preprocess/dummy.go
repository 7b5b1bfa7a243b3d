package preprocess

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// leastRowsUnpooled is the rows that a level of a large category needs to keep its own column.
const leastRowsUnpooled = 10

// Where a level goes, when not to a column of its own.
const (
	baselineLevel = -1 // zeros in every column
	unseenLevel   = -2 // as a missing value
)

// dummies codes categories as columns of 0 and 1.
type dummies struct {
	Features []int    `json:"features"`
	Codings  []coding `json:"codings"`
}

type coding struct {
	Suffixes []string   `json:"suffixes"` // one for each column
	Column   codec.Ints `json:"column"`   // for each level
	// Fallback is the row that a missing value or an unseen level gets. Without it they stay missing values.
	Fallback codec.Floats `json:"gap,omitempty"`
}

func (f *fitter) dummy(ctx context.Context, o learn.Params) (stage, error) {
	s := &dummies{Features: without(numericFeatures(f.x), len(f.x.Features))}
	if len(s.Features) == 0 {
		return nil, nil
	}
	for k, j := range s.Features {
		feature := &f.x.Features[j]
		if err := cmp.Or(ctx.Err(), f.refuseMissing(feature)); err != nil {
			return nil, err
		}
		counts := countLevels(feature)
		// Without an intercept the first category stands in for it, as in R.
		c, pooled := newCoding(feature.Levels, counts, o.Int("max_levels"), o.Bool("full_rank") && (k > 0 || !f.data.NoIntercept))
		if pooled > 0 {
			f.note("pooled_levels", feature.Name, "The %s of %q with the fewest rows are pooled as one for dummy coding.", report.Count(pooled, "level"), feature.Name)
		}
		switch {
		case f.has("knnImpute"), f.has("bagImpute"): // they predict the dummies
		case f.has("medianImpute"):
			c.Fallback = make([]float64, len(c.Suffixes))
			if column := c.Column[commonest(counts)]; column >= 0 {
				c.Fallback[column] = 1
			}
		case f.has(filling):
			c.Fallback = c.shares(counts)
		}
		f.noteImputed(feature, c.Fallback != nil)
		s.Codings = append(s.Codings, c)
	}
	if width, _ := s.width(len(f.x.Features)); f.plan.MaxFeatures > 0 && width > f.plan.MaxFeatures {
		return nil, formula.TooWide(f.plan.MaxFeatures)
	}
	return s, nil
}

func countLevels(f *learn.Feature) []int {
	counts := make([]int, len(f.Levels))
	for _, x := range f.Values {
		if !math.IsNaN(x) {
			counts[int(x)]++
		}
	}
	return counts
}

func commonest(counts []int) int { return slices.Index(counts, slices.Max(counts)) }

// newCoding gives a column to each level that has rows. Beyond most levels, only the commonest
// do and the rest share one. The outcome plays no part, so pooling cannot flatter a model.
func newCoding(levels []string, counts []int, most int, dropFirst bool) (c coding, pooled int) {
	own := slices.DeleteFunc(stats.Sequence(len(levels)), func(level int) bool { return counts[level] == 0 })
	c.Column = slices.Repeat([]int32{unseenLevel}, len(levels))
	if seen := len(own); seen > most {
		slices.SortStableFunc(own, func(a, b int) int { return cmp.Compare(counts[b], counts[a]) })
		own = slices.DeleteFunc(own[:most-1], func(level int) bool { return counts[level] < leastRowsUnpooled })
		slices.Sort(own)
		pooled = seen - len(own)
	}
	// next gives out the columns. The pool comes first, which makes it the baseline, and takes
	// the levels without rows too: they are rare levels like any other.
	next := func(suffix string) int32 {
		if dropFirst {
			dropFirst = false
			return baselineLevel
		}
		c.Suffixes = append(c.Suffixes, suffix)
		return int32(len(c.Suffixes) - 1)
	}
	if pooled > 0 {
		c.Column = slices.Repeat([]int32{next("(other)")}, len(levels))
	}
	for _, level := range own {
		c.Column[level] = next(levels[level])
	}
	return c, pooled
}

// shares is the mean of each column, so a linear model gives a missing value the average level's effect.
func (c coding) shares(counts []int) []float64 {
	shares, total := make([]float64, len(c.Suffixes)), 0
	for level, count := range counts {
		if total += count; c.Column[level] >= 0 {
			shares[c.Column[level]] += float64(count)
		}
	}
	for k := range shares {
		shares[k] /= float64(total)
	}
	return shares
}

func (*dummies) kind() string { return "dummy" }

func (s *dummies) width(in int) (int, bool) {
	out, ok := in, rising(s.Features, in) && len(s.Codings) == len(s.Features)
	for _, c := range s.Codings {
		out += len(c.Suffixes) - 1
		ok = ok && (len(c.Fallback) == 0 || finite(c.Fallback, len(c.Suffixes))) &&
			!slices.ContainsFunc(c.Column, func(column int32) bool { return column < unseenLevel || int(column) >= len(c.Suffixes) })
	}
	return out, ok
}

func (s *dummies) apply(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	out, names := &learn.Frame{Rows: x.Rows}, design.Names{}
	for _, feature := range x.Features {
		names.Unique(feature.Name)
	}
	for j, feature := range x.Features {
		k, coded := slices.BinarySearch(s.Features, j)
		if !coded {
			out.Features = append(out.Features, feature)
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		c := s.Codings[k]
		for column, values := range c.code(feature.Values) {
			name := names.Unique(feature.Name + c.Suffixes[column])
			out.Features = append(out.Features, learn.Feature{Name: name, Term: feature.Term, Values: values})
		}
	}
	return out, nil
}

func (c coding) code(levels []float64) [][]float64 {
	columns := newColumns(len(c.Suffixes), len(levels))
	fallback := c.Fallback
	if len(fallback) == 0 {
		fallback = slices.Repeat([]float64{math.NaN()}, len(columns))
	}
	for row, level := range levels {
		column := int32(unseenLevel)
		if level >= 0 && level < float64(len(c.Column)) {
			column = c.Column[int(level)]
		}
		if column >= 0 {
			columns[column][row] = 1
		} else if column == unseenLevel {
			for k := range columns {
				columns[k][row] = fallback[k]
			}
		}
	}
	return columns
}

func newColumns(count, rows int) [][]float64 {
	columns := make([][]float64, count)
	for k := range columns {
		columns[k] = make([]float64, rows)
	}
	return columns
}
