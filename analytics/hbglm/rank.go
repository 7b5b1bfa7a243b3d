package hbglm

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/family"
	"github.com/foldwise/foldwise/analytics/internal/modelframe"
	"github.com/foldwise/foldwise/analytics/report"
)

// workingBytes is the memory of the columns, twice over, and of the chains that run at once.
func (s *study) workingBytes() int64 {
	const chains = 4
	rows := len(s.y)
	return 16*int64(rows)*int64(s.Population()+s.Varying) + chains*s.Bytes(rows)
}

func (s *study) checkSize(limits analysis.Limits) error {
	if s.Population() > limits.Features {
		return fault.New(fault.TooLarge, "The model has %s shared by all groups, and the limit is %s. Use fewer terms, or raise --max-features.",
			report.Count(s.Population(), "coefficient"), report.Integer(limits.Features))
	}
	if need := s.workingBytes(); need > limits.Memory {
		return fault.New(fault.TooLarge, "A model of %s in %s needs about %s MB, and the limit is %s MB. Use fewer terms, or raise --max-memory.",
			report.Count(s.Varying+s.Fixed, "term"), report.Count(s.Groups, "group"), report.Integer(int(need>>20)), report.Integer(int(limits.Memory>>20)))
	}
	switch {
	case s.Upper > 0 && s.Groups < 5:
		s.note(report.Notef("few_groups", s.group, "With %s, the prior has much to say about how far they differ.", report.Count(s.Groups, "group")))
	case s.Groups == len(s.y) && s.spec.Trials == "" && s.family != family.Poisson:
		s.note(report.Notef("few_rows", s.group, "Every group has one row, so differences between groups cannot be told from noise. Check the grouping column.").Warn())
	}
	return nil
}

// crossed gives the columns that θ multiplies: each upper-level column times each varying one.
func (s *study) crossed(z, x [][]float64) (columns [][]float64) {
	for _, upper := range z {
		for _, varying := range x {
			column := make([]float64, len(varying))
			for j, value := range upper {
				for i := s.starts[j]; i < s.starts[j+1]; i++ {
					column[i] = value * varying[i]
				}
			}
			columns = append(columns, column)
		}
	}
	return columns
}

// checkRank refuses varying and upper-level terms that the data cannot tell apart, and drops the
// fixed ones that others cover.
func (s *study) checkRank(ctx context.Context) error {
	leading := s.crossed(s.z, s.x)
	if s.Upper == 0 {
		leading = s.x
	}
	dependent, err := modelframe.Dependent(ctx, slices.Concat(leading, s.f))
	if err != nil {
		return err
	}
	for i, c := range dependent {
		if c < len(leading) {
			return s.dependentTerm(c/s.Varying, c%s.Varying)
		}
		dependent[i] -= len(leading)
		if name := s.fixed.Names[dependent[i]]; name != modelframe.Intercept && !slices.Contains(s.varying.Names, name) {
			s.note(report.Notef("dependent", name, "The fixed effect %q is left out: the other terms already determine it.", name))
		}
	}
	s.dropFixed(dependent)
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

func (s *study) ofGroup(j int, columns [][]float64) [][]float64 {
	out := make([][]float64, len(columns))
	for k, column := range columns {
		out[k] = column[s.starts[j]:s.starts[j+1]]
	}
	return out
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
		dependent, err := modelframe.Dependent(ctx, x)
		if err != nil {
			return err
		}
		if len(dependent) > 0 {
			return fault.Fieldf("formula", "The rows of group %q do not determine its own effect of %q. %s", group, s.varying.Names[dependent[0]], remedy)
		}
		for f, column := range s.ofGroup(j, s.f) {
			if modelframe.Constant(x) >= 0 && slices.Min(column) == slices.Max(column) {
				absorbed[f]--
			}
		}
	}
	if f := slices.Index(absorbed, 0); f >= 0 {
		return s.inFixed(fault.Fieldf("formula", "%q is constant within each group, so without pooling it cannot be told from the groups' own levels. Make it an upper-level predictor.", s.fixed.Names[f]))
	}
	return nil
}
