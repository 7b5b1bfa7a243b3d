package survival

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/survival/internal/lifetime"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	mostPoints    = 200
	mostGroupings = 12
	// A predictor with up to fewGroups values gets curves unasked, and any column with up to mostGroups can.
	fewGroups  = 7
	mostGroups = 20
)

// describe summarises a sample's curve. The mean is restricted to the times up to tau.
func (st *study) describe(s lifetime.Sample, tau float64) Curve {
	estimate := lifetime.KaplanMeier(s)
	median, lower, upper := estimate.Median()
	mean, stdError := estimate.RestrictedMean(tau)
	c := Curve{
		Rows: s.Len(), Events: s.Events(),
		Median: report.Num(median), MedianLower: report.Num(lower), MedianUpper: report.Num(upper),
		RestrictedMean: Interval{report.Num(mean), report.Num(mean - lifetime.Z95*stdError), report.Num(mean + lifetime.Z95*stdError)},
		RestrictedTo:   tau,
		Points:         []Point{{Survival: 1, Lower: 1, Upper: 1, AtRisk: s.Len()}},
	}
	for _, h := range st.horizons {
		c.At = append(c.At, pointAt(s, estimate, h))
	}
	for _, i := range stats.Evenly(len(estimate), mostPoints) {
		c.Points = append(c.Points, pointAt(s, estimate, estimate[i].Time))
	}
	c.Points = append(c.Points, pointAt(s, estimate, s.Last()))
	step := st.roundDown(st.all.Last() / 4)
	for i := 0.0; i*step <= st.all.Last() && i < 9; i++ {
		c.AtRisk = append(c.AtRisk, pointAt(s, estimate, i*step))
	}
	return c
}

// pointAt is undefined beyond the longest follow-up, unless the curve has already reached 0.
func pointAt(s lifetime.Sample, estimate lifetime.Curve, t float64) Point {
	step := estimate.At(t)
	if t > s.Last() && step.Survival > 0 {
		step.Survival = math.NaN()
	}
	lower, upper := step.Limits()
	if step.Survival == 1 {
		// With no event among n rows, the exact binomial limit is 0.025^(1/n).
		lower = math.Pow(0.025, 1/float64(s.AtRisk(t)))
	}
	return Point{Time: t, Survival: report.Num(step.Survival), Lower: report.Num(lower), Upper: report.Num(upper), AtRisk: s.AtRisk(t)}
}

// grouping gives a column's groups for the study's rows. A number with many values is cut into thirds.
func (st *study) grouping(name string) (*table.Column, error) {
	column, err := st.data.Column(name)
	if err != nil {
		return nil, err
	}
	column = column.Take(st.source)
	if !column.Labelled() && !hasFewValues(column) {
		column = thirds(column)
	}
	column = design.WithoutEmptyLevels(column.AsCategory())
	if levels := len(column.Levels); levels < 2 || levels > mostGroups {
		return nil, fault.Invalidf("%q has %s, and curves can be drawn for 2 to %d. Choose another column.", name, report.Count(levels, "group"), mostGroups)
	}
	return column, nil
}

func hasFewValues(c *table.Column) bool {
	var seen []float64
	for _, x := range c.Numbers {
		if !math.IsNaN(x) && !slices.Contains(seen, x) {
			if seen = append(seen, x); len(seen) > fewGroups {
				return false
			}
		}
	}
	return len(c.Levels) <= fewGroups
}

func thirds(c *table.Column) *table.Column {
	sorted := stats.Sorted(stats.Present(c.Numbers))
	cuts := table.Column{Type: c.Type, Numbers: []float64{sorted[len(sorted)/3], sorted[2*len(sorted)/3]}}
	low, high := cuts.Label(0), cuts.Label(1)
	out := &table.Column{Name: c.Name, Type: table.Category, Levels: []string{"Up to " + low, "Over " + low + ", up to " + high, "Over " + high}}
	for _, x := range c.Numbers {
		code, _ := slices.BinarySearch(cuts.Numbers, x)
		if math.IsNaN(x) {
			code = -1
		}
		out.Codes = append(out.Codes, int32(code))
	}
	return out
}

// groupings draws the columns that the spec names, or else the predictors with few values, those that
// differ most first.
func (st *study) groupings(ctx context.Context) ([]Grouping, error) {
	names := st.By
	if len(names) == 0 {
		for _, name := range st.design.Columns() {
			if column, err := st.data.Column(name); err == nil && hasFewValues(column) && len(names) < 5*mostGroupings {
				names = append(names, name)
			}
		}
	}
	all := []Grouping{}
	for _, name := range names {
		column, err := st.grouping(name)
		if err != nil {
			continue // a predictor with one value; the spec's own columns have been checked
		}
		g, err := st.compareGroups(ctx, column)
		if err != nil {
			return nil, err
		}
		all = append(all, g)
	}
	if len(st.By) == 0 {
		slices.SortStableFunc(all, func(a, b Grouping) int { return cmp.Compare(1-b.LogRank.P, 1-a.LogRank.P) })
		all = all[:min(len(all), mostGroupings)]
	}
	return all, nil
}

func (st *study) compareGroups(ctx context.Context, column *table.Column) (Grouping, error) {
	members := make([][]int, len(column.Levels))
	var present, groups []int
	for i, code := range column.Codes {
		if code >= 0 {
			members[code] = append(members[code], i)
			present, groups = append(present, i), append(groups, int(code))
		}
	}
	// Means can be compared only as far as every group was followed, or has no row left.
	tau := slices.Max(st.horizons)
	samples := make([]lifetime.Sample, len(members))
	for level, rows := range members {
		if samples[level] = st.all.Take(rows); !samples[level].Event[len(rows)-1] {
			tau = min(tau, samples[level].Last())
		}
	}
	test, err := lifetime.LogRank(ctx, st.all.Take(present), groups, len(members))
	g := Grouping{Column: column.Name, LogRank: newTest("", test)}
	for level, sample := range samples {
		curve := st.describe(sample, tau)
		curve.Label = column.Levels[level]
		g.Curves = append(g.Curves, curve)
	}
	return g, err
}

func newTest(term string, t lifetime.Test) Test {
	return Test{Term: term, ChiSquared: report.Num(t.ChiSquared), DF: t.DF, P: report.Num(t.P())}
}
