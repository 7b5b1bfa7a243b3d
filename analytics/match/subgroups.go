package match

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	mostSubgroups = 20
	// leastInSubgroup is the treated rows, and the controls, that a subgroup needs for an estimate.
	leastInSubgroup = 10
)

func (s *study) readSubgroups(f *formula.Formula) error {
	const field = "subgroups"
	for _, name := range s.spec.Subgroups {
		column, err := s.rows.Table.Column(name)
		switch {
		case err != nil:
			return fault.InField(field, err)
		case name == s.spec.Outcome || slices.Contains(f.Left.Columns(), name):
			return fault.Fieldf(field, "%q is the treatment or the outcome, so it cannot make subgroups. Choose columns that were settled before the treatment.", name)
		}
		levels := design.WithoutEmptyLevels(column.AsCategory())
		if !column.Labelled() && len(levels.Levels) > mostLevels {
			levels = inThirds(column)
		}
		if n := len(levels.Levels); n < 2 || n > mostSubgroups {
			return fault.Fieldf(field, "%q makes %s, and there must be from 2 to %d. Choose another column, or merge its values.", name, report.Count(n, "subgroup"), mostSubgroups)
		}
		s.subgroups = append(s.subgroups, levels)
	}
	return nil
}

// inThirds cuts a number or a date at its terciles, and labels each part by its range.
func inThirds(column *table.Column) *table.Column {
	sorted := stats.Sorted(column.Numbers)
	edges := slices.Compact([]float64{sorted[(len(sorted)-1)/3], sorted[2*(len(sorted)-1)/3], sorted[len(sorted)-1]})
	text := func(x float64) string {
		if column.Type == table.Number && x != math.Trunc(x) {
			return report.Figure(x, 4)
		}
		return column.Label(slices.Index(column.Numbers, x))
	}
	labels := []string{"up to " + text(edges[0])}
	for k, edge := range edges[1:] {
		labels = append(labels, "over "+text(edges[k])+" to "+text(edge))
	}
	out := design.CategoryOf(column.Numbers, labels, func(x float64) int {
		bin, _ := slices.BinarySearch(edges, x)
		return bin
	})
	out.Name = column.Name
	return out
}

// subgroupColumns gives indicators of the subgroups whose columns are not covariates. The doubly
// robust models need them, or the estimate within a subgroup would not be adjusted.
func (s *study) subgroupColumns() (columns [][]float64) {
	for _, c := range s.subgroups {
		for level := 1; level < len(c.Levels) && !slices.Contains(s.design.Columns(), c.Name); level++ {
			columns = append(columns, indicate(c.Codes, func(code int32) bool { return int(code) == level }))
		}
	}
	return columns
}

// estimateSubgroups takes the weighter's estimate within each level of each subgroup column.
func (r *run) estimateSubgroups(ctx context.Context, w *weighter, rows []int, into *Comparison) {
	for _, c := range r.subgroups {
		members := make([][]int, len(c.Levels))
		for i, row := range rows {
			if !c.Missing(row) {
				members[c.Codes[row]] = append(members[c.Codes[row]], i)
			}
		}
		var estimates []linearised
		for level, own := range members {
			treated := int(floats.Sum(stats.Gather(w.treated, own)))
			s := Subgroup{Column: c.Name, Level: c.Levels[level], Interval: undefinedInterval(), Rows: Sizes{treated, len(own) - treated}}
			if min(s.Rows.Treated, s.Rows.Control) >= leastInSubgroup {
				l := w.effect(own)
				s.Interval = r.interval(l.estimate())
				estimates = append(estimates, l)
			}
			into.Subgroups = append(into.Subgroups, s)
		}
		into.SubgroupTests = append(into.SubgroupTests, testEqualEffects(ctx, c.Name, estimates))
	}
}

// testEqualEffects is Wald's test on the differences from the first estimate.
func testEqualEffects(ctx context.Context, column string, estimates []linearised) SubgroupTest {
	test := SubgroupTest{Column: column, Statistic: report.Undefined(), P: report.Undefined()}
	if len(estimates) < 2 {
		return test
	}
	first, others := estimates[0], estimates[1:]
	test.DF = len(others)
	differences, covariance := make([]float64, test.DF), bayes.NewFactor(test.DF)
	for a, l := range others {
		differences[a] = l.value - first.value
		floats.Sub(l.influence, first.influence)
		for b := range a + 1 {
			covariance.Values[a*test.DF+b] = vec.Dot(l.influence, others[b].influence)
		}
	}
	if covariance.Factorise(ctx) {
		covariance.SolveLower(differences)
		statistic := vec.Dot(differences, differences)
		test.Statistic, test.P = report.Num(statistic), report.Num(distuv.ChiSquared{K: float64(test.DF)}.Survival(statistic))
	}
	return test
}
