package hbglm

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// crossed gives the columns that θ multiplies: each upper-level column times each varying one.
func (s *study) crossed(ctx context.Context, z, x [][]float64) ([][]float64, error) {
	columns := make([][]float64, len(z)*len(x))
	return columns, task.For(ctx, len(columns), func(_, c int) error {
		columns[c] = make([]float64, len(s.y))
		for j, upper := range z[c/len(x)] {
			for i := s.starts[j]; i < s.starts[j+1]; i++ {
				columns[c][i] = upper * x[c%len(x)][i]
			}
		}
		return nil
	})
}

// sharedColumns gives the columns of the model in which no group departs from the upper level: those
// of θ, or without pooling the varying ones, and then the fixed ones.
func (s *study) sharedColumns(ctx context.Context) ([][]float64, error) {
	if s.Upper == 0 {
		return slices.Concat(s.x, s.f), nil
	}
	columns, err := s.crossed(ctx, s.z, s.x)
	return append(columns, s.f...), err
}

// sharedColumnsOf is [study.sharedColumns] for other rows, which hold the upper-level columns too.
func (s *study) sharedColumnsOf(ctx context.Context, rows *table.Table) (columns [][]float64, err error) {
	var parts [3][][]float64
	for i, terms := range []*bayes.Terms{s.upper, s.varying, s.fixed} {
		if parts[i], _, err = terms.Columns(ctx, rows); err != nil {
			return nil, err
		}
	}
	z, x, f := parts[0], parts[1], parts[2]
	if s.Upper == 0 {
		return slices.Concat(x, f), nil
	}
	for _, upper := range z {
		for _, varying := range x {
			columns = append(columns, floats.MulTo(make([]float64, len(upper)), upper, varying))
		}
	}
	return append(columns, f...), nil
}

// sharedNames names the columns of [study.sharedColumns].
func (s *study) sharedNames() (names []string) {
	for q := range max(s.Upper, 1) {
		for k, name := range s.varying.Names {
			switch {
			case s.Upper == 0 || constant(s.z[q]):
			case constant(s.x[k]):
				name = s.upper.Names[q]
			default:
				name = s.upper.Names[q] + ":" + name
			}
			names = append(names, name)
		}
	}
	return append(names, s.fixed.Names...)
}

// checkRank refuses varying and upper-level terms that the data cannot tell apart, and drops the
// fixed ones that others cover.
func (s *study) checkRank(ctx context.Context) error {
	columns, err := s.sharedColumns(ctx)
	if err != nil {
		return err
	}
	leading := len(columns) - s.Fixed
	dependent, err := bayes.Dependent(ctx, columns)
	if err != nil {
		return err
	}
	for i, c := range dependent {
		if c < leading {
			return s.dependentTerm(c/s.Varying, c%s.Varying)
		}
		dependent[i] -= leading
	}
	s.dropDependent(dependent)
	s.Fixed = len(s.f)
	if s.Upper > 0 {
		return nil
	}
	return s.checkUnpooled(ctx)
}

func (s *study) dependentTerm(q, k int) error {
	if q == 0 {
		return fault.Fieldf("formula", "The varying term %q is constant, or follows from the terms before it. Remove it.", s.varying.Names[k])
	}
	return fault.Fieldf("formula", "The effect of the upper-level predictor %q on %q cannot be told from the other terms in these %s. Remove one of them.",
		s.upper.Names[q], s.varying.Names[k], report.Count(s.Groups, "group"))
}

// checkUnpooled sees that each group can stand on its own rows.
func (s *study) checkUnpooled(ctx context.Context) error {
	const remedy = "Remove the group, or pool by writing 1 between the two |."
	least := s.Varying + min(s.Noises, 1)
	absorbed := slices.Repeat([]int{s.Groups}, s.Fixed) // counts down the groups that absorb each fixed term
	for j, group := range s.groups {
		if rows := s.starts[j+1] - s.starts[j]; rows < least {
			return fault.Fieldf("formula", "Without pooling, each group needs at least %s, and group %q has %d. %s", report.Count(least, "row"), group, rows, remedy)
		}
		x := s.ofGroup(j, s.x)
		dependent, err := bayes.Dependent(ctx, x)
		if err != nil {
			return err
		}
		if len(dependent) > 0 {
			return fault.Fieldf("formula", "The rows of group %q do not determine its own effect of %q. %s", group, s.varying.Names[dependent[0]], remedy)
		}
		levelled := bayes.Constant(x) >= 0
		for f, column := range s.ofGroup(j, s.f) {
			if levelled && constant(column) {
				absorbed[f]--
			}
		}
	}
	if f := slices.Index(absorbed, 0); f >= 0 {
		return s.inFixed(fault.Fieldf("formula", "%q is constant within each group, so without pooling it cannot be told from the groups' own levels. Make it an upper-level predictor.", s.fixed.Names[f]))
	}
	return nil
}

func constant(column []float64) bool { return bayes.Constant([][]float64{column}) == 0 }
