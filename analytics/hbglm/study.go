package hbglm

import (
	"cmp"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
)

// study is a spec checked against its data, in the user's units, with the rows in order of group.
type study struct {
	spec *Spec
	rows *bayes.Rows
	plan bayes.Plan
	sampler.Shape
	outcome

	group  string
	groups []string
	starts []int

	varying, fixed, upper *bayes.Terms
	x, f                  [][]float64
	z                     [][]float64 // columns, with a row for each group
	offset, weights       []float64
	bounds                bounds
	names                 []string
}

type formulas struct{ varying, fixed, upper *formula.Formula }

func (s *Spec) prepare(ctx context.Context, in *analysis.Input) (*study, error) {
	pieces, err := formula.SplitGrouped(s.Formula, s.Fixed)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(bayes.Choice("family", s.Family, "gaussian", "binomial", "poisson"),
		bayes.Choice("prior", s.Prior, "weak", "conjugate"), bayes.Choice("variance", s.Variance, "group", "common")); err != nil {
		return nil, err
	}
	st := &study{spec: s, group: pieces.Group}
	f, err := st.selectRows(ctx, pieces, in)
	if err != nil {
		return nil, err
	}
	for _, step := range []func() error{
		func() error { return st.sortByGroup(ctx) },
		func() error { return st.readOutcome(f.varying) },
		func() error { return st.readTerms(ctx, f, in) },
		func() error { return st.checkSize(ctx, in.Limits) },
		func() error { return st.checkRank(ctx) },
		st.readBounds,
		st.nameParameters,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	st.noteRepeatedSubjects()
	st.plan, err = bayes.NewPlan(s.Sampler, st.Parameters(), in.Limits)
	return st, err
}

func (s *study) note(notes ...report.Note) { s.rows.Notes = append(s.rows.Notes, notes...) }

func (s *study) conjugate() bool { return s.spec.Prior == "conjugate" }

// inFixed points an error in the fixed effects at the field that they were written in.
func (s *study) inFixed(err error) error {
	if e, ok := fault.As(err); ok && s.spec.Fixed != "" {
		return &fault.Error{Code: e.Code, Field: "fixed", Message: e.Message}
	}
	return err
}

// selectRows keeps the rows that have all that the model needs.
func (s *study) selectRows(ctx context.Context, pieces formula.GroupedPieces, in *analysis.Input) (f formulas, err error) {
	if f.varying, err = formula.Parse(pieces.Outcome + " ~ " + pieces.Varying); err != nil {
		return f, err
	}
	if f.upper, err = formula.Parse("~ " + pieces.Upper); err != nil {
		return f, err
	}
	if f.fixed, err = formula.Parse(pieces.Outcome + " ~ " + cmp.Or(pieces.Fixed, "0")); err != nil {
		return f, s.inFixed(err)
	}
	if s.rows, err = bayes.NewRows(in.Data, f.varying); err != nil {
		return f, err
	}
	spec := s.spec
	if err := cmp.Or(s.rows.Require("formula", s.group), s.rows.RequireCounts("weights", spec.Weights),
		s.rows.RequireCounts("trials", spec.Trials), s.rows.RequireNumbers("offset", spec.Offset)); err != nil {
		return f, err
	}
	roles := append(f.upper.Right.Columns(), s.group, spec.Weights, spec.Trials, spec.Offset)
	others := func(other *formula.Formula) design.Options {
		return design.Options{Exclude: slices.Concat(roles, other.Right.Columns()), MaxFeatures: in.Limits.Features, MaxBytes: in.Limits.Memory}
	}
	if f.varying, err = s.rows.RequireTerms(ctx, f.varying, others(f.fixed)); err != nil {
		return f, err
	}
	f.fixed, err = s.rows.RequireTerms(ctx, f.fixed, others(f.varying))
	for i := range s.rows.Notes {
		s.rows.Notes[i].Remedy = nil // it would put one piece in place of the whole formula
	}
	return f, s.inFixed(err)
}

func (s *study) sortByGroup(ctx context.Context) error {
	column, err := s.rows.Table.Column(s.group)
	if err != nil {
		return err
	}
	column = design.WithoutEmptyLevels(column.AsCategory())
	s.groups, s.Groups = column.Levels, len(column.Levels)
	if s.Groups < 2 {
		return fault.Fieldf("formula", "%q is %q in every row used, so there are no groups to compare. Choose another grouping column.", s.group, s.groups[0])
	}
	s.starts = make([]int, s.Groups+1)
	for _, j := range column.Codes {
		s.starts[j+1]++
	}
	for j := range s.Groups {
		s.starts[j+1] += s.starts[j]
	}
	order, next := make([]int, column.Len()), slices.Clone(s.starts)
	for row, j := range column.Codes {
		order[next[j]] = row
		next[j]++
	}
	if err := s.rows.Reorder(ctx, order); err != nil {
		return err
	}
	s.offset, s.weights = s.rows.Numbers(s.spec.Offset, 0), s.rows.Weights(s.spec.Weights)
	return nil
}

func (s *study) groupOf(row int) int {
	next, _ := slices.BinarySearch(s.starts, row+1)
	return next - 1
}

func (s *study) ofGroup(j int, columns [][]float64) [][]float64 {
	out := make([][]float64, len(columns))
	for k, column := range columns {
		out[k] = column[s.starts[j]:s.starts[j+1]]
	}
	return out
}

func (s *study) readTerms(ctx context.Context, f formulas, in *analysis.Input) (err error) {
	options := design.Options{MaxFeatures: in.Limits.Features, MaxBytes: in.Limits.Memory}
	if s.varying, s.x, err = bayes.NewTerms(ctx, f.varying, s.rows.Table, options); err != nil {
		return err
	}
	if len(s.x) == 0 {
		return fault.Fieldf("formula", "No effect varies between groups. Name one before the |, or write 1 for each group's own level.")
	}
	if s.fixed, s.f, err = bayes.NewTerms(ctx, f.fixed, s.rows.Table, options); err != nil {
		return s.inFixed(err)
	}
	if s.varying.Design.Intercept() && s.fixed.Design.Intercept() {
		s.dropFixed([]int{0})
	}
	if err := s.readUpper(ctx, f.upper, in.Groups, options); err != nil {
		return err
	}
	s.Varying, s.Fixed, s.Upper = len(s.x), len(s.f), len(s.z)
	s.Noises = s.countNoises()
	return nil
}

func (s *study) dropFixed(dropped []int) {
	s.f = s.fixed.Drop(dropped, s.f)
	s.Fixed = len(s.f)
}
