package match

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/match/internal/twosample"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	mostDistributions = 60
	mostBars          = 20
)

// distributions gives the covariates' histograms, leaving out missing values.
func (r *run) distributions(ctx context.Context, c contrast) ([]Distribution, error) {
	var all []Distribution
	for j, f := range r.features[:min(len(r.features), mostDistributions)] {
		if f.Categorical() {
			all = append(all, r.byLevel(c, f))
		} else if values, few := twosample.Distinct(inOrder(f.Values, r.orders[j]), mostBars); few {
			d := r.tally(c, f, len(values), func(x float64) int { return twosample.Bin(values, x) })
			for _, x := range values {
				d.Labels = append(d.Labels, table.FormatNumber(x))
			}
			all = append(all, d)
		} else {
			all = append(all, r.byInterval(c, f))
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// byLevel gives the commonest levels a bar each, in their own order, and the rest one between them.
func (r *run) byLevel(c contrast, f learn.Feature) Distribution {
	d := r.tally(c, f, len(f.Levels), func(x float64) int { return int(x) })
	if d.Labels = f.Levels; len(f.Levels) <= mostBars {
		return d
	}
	levels := make([]float64, len(f.Levels))
	for level := range levels {
		levels[level] = float64(level)
	}
	size := func(level float64) int { return d.Before[int(level)].Treated + d.Before[int(level)].Control }
	slices.SortStableFunc(levels, func(a, b float64) int { return size(b) - size(a) })
	kept := slices.Sorted(slices.Values(levels[:mostBars-1]))
	d = r.tally(c, f, mostBars, func(x float64) int {
		if bar, found := slices.BinarySearch(kept, x); found {
			return bar
		}
		return len(kept)
	})
	for _, level := range kept {
		d.Labels = append(d.Labels, f.Levels[int(level)])
	}
	d.Labels = append(d.Labels, "(all others)")
	return d
}

// byInterval uses bars of one round width, closed on the left.
func (r *run) byInterval(c contrast, f learn.Feature) Distribution {
	treated, control := extentOf(f, c.Treated), extentOf(f, c.Controls)
	low, high := min(treated.low, control.low), max(treated.high, control.high)
	if low > high {
		low, high = 0, 0
	}
	width := roundWidth(high/mostBars - low/mostBars)
	first := math.Floor(low / width)
	bars := int(min(math.Floor(high/width)-first, mostBars)) + 1
	d := r.tally(c, f, bars, func(x float64) int { return int(min(math.Floor(x/width)-first, float64(bars-1))) })
	for k := range bars + 1 {
		d.Edges = append(d.Edges, min(max((first+float64(k))*width, -math.MaxFloat64), math.MaxFloat64))
	}
	return d
}

// roundWidth is the least of 1, 2 or 5 times a power of ten that is no less than width.
func roundWidth(width float64) float64 {
	if !(width > 0) {
		return 0.05
	}
	power := math.Pow(10, math.Floor(math.Log10(width)))
	for _, step := range []float64{1, 2, 5} {
		if step*power >= width {
			return step * power
		}
	}
	return 10 * power
}

func (r *run) tally(c contrast, f learn.Feature, bars int, barOf func(float64) int) Distribution {
	d := Distribution{Term: f.Name, Before: make([]Sizes, bars), After: make([]Sizes, bars)}
	for _, row := range c.Treated {
		if x := f.Values[row]; !math.IsNaN(x) {
			bar := barOf(x)
			d.Before[bar].Treated++
			d.After[bar].Treated += int(r.match[row])
		}
	}
	for _, row := range c.Controls {
		if x := f.Values[row]; !math.IsNaN(x) {
			bar := barOf(x)
			d.Before[bar].Control++
			d.After[bar].Control += int(r.match[row])
		}
	}
	return d
}
