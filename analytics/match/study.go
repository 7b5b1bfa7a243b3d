package match

import (
	"cmp"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/match/internal/twosample"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// mostLevels is beyond any column that is really a set of treatments.
const mostLevels = 10

// study is a spec read against its data. Its rows are those with a treatment and an outcome.
type study struct {
	spec *Spec
	settings
	in      *analysis.Input
	rows    *bayes.Rows
	formula *formula.Formula

	treatment *table.Column
	treated   int // the treated level
	// contrasts starts with the treated against all the rest. With several other levels, the
	// treated against each follows.
	contrasts []contrast

	outcome   []float64 // nil without one
	event     string    // what a 1 means in a yes/no outcome
	given     []int32   // the uses of each row in a match made elsewhere
	subgroups []*table.Column

	covariates
	notes []report.Note
}

// contrast is the treated rows and one set of controls.
type contrast struct {
	control string
	twosample.Groups
}

func (s *study) size() int { return len(s.rows.Source) }

func (s *study) note(n report.Note) { s.notes = append(s.notes, n) }

// firstPairwise is the index of the first contrast with a single level of controls.
func (s *study) firstPairwise() int { return min(1, len(s.contrasts)-1) }

func (s *Spec) newStudy(ctx context.Context, in *analysis.Input) (*study, error) {
	o, err := s.settings(in.Limits)
	if err != nil {
		return nil, err
	}
	f, err := formula.Parse(s.Formula)
	if s.Formula == "" || (err == nil && f.Left == nil) {
		return nil, fault.Fieldf("formula", "The formula names no treatment. Write it before a ~ and the covariates after, as in treated ~ age + income.")
	}
	if err != nil {
		return nil, err
	}
	st := &study{spec: s, settings: o, in: in, formula: f}
	for _, step := range []func(*formula.Formula) error{st.chooseRows, st.readTreatment, st.readOutcome, st.readGiven, st.readSubgroups} {
		if err := step(f); err != nil {
			return nil, err
		}
	}
	if err := st.readCovariates(ctx, f); err != nil {
		return nil, err
	}
	return st, cmp.Or(st.checkLearners(), st.checkOptimal())
}

func (s *study) chooseRows(f *formula.Formula) error {
	treatment, err := design.Outcome(f, s.in.Data)
	if err != nil {
		return err
	}
	s.rows = &bayes.Rows{Table: s.in.Data, Source: stats.Sequence(s.in.Data.Rows())}
	if err := s.rows.Drop(treatment.Missing, "missing_treatment", treatment.Name, "no value of"); err != nil {
		return err
	}
	if s.spec.Outcome != "" {
		outcome, err := s.rows.Table.Column(s.spec.Outcome)
		if err == nil {
			err = s.rows.Drop(outcome.Missing, "missing_outcome", outcome.Name, "no value of")
		}
		if err != nil {
			return fault.InField("outcome", err)
		}
	}
	s.notes = slices.Clone(s.rows.Notes)
	return nil
}

func (s *study) readTreatment(f *formula.Formula) error {
	column, err := design.Outcome(f, s.rows.Table)
	if err != nil {
		return err
	}
	s.treatment = design.WithoutEmptyLevels(column.AsCategory())
	name, levels := s.treatment.Name, s.treatment.Levels
	switch {
	case len(levels) == 1:
		return fault.Fieldf("formula", "The treatment %q has only one level, %q, in the rows used. Matching needs both treated and untreated rows.", name, levels[0])
	case len(levels) > mostLevels:
		return fault.Fieldf("formula", "The treatment %q has %s, and matching compares at most %d groups. Choose a column that says who was treated, or merge its values.",
			name, report.Count(len(levels), "different value"), mostLevels)
	}
	groups := make([][]int32, len(levels))
	for row, level := range s.treatment.Codes {
		groups[level] = append(groups[level], int32(row))
	}
	if s.treated, err = s.chooseTreated(groups); err != nil {
		return fault.InField("treated", err)
	}
	var others []string
	var rest []int32
	for level, rows := range groups {
		if len(rows) < 2 {
			return fault.Fieldf("formula", "The treatment %q is %q in only one row, and a group needs at least two. Add rows, or remove that one.", name, levels[level])
		}
		if level != s.treated {
			s.contrasts = append(s.contrasts, contrast{levels[level], twosample.Groups{Treated: groups[s.treated], Controls: rows}})
			others, rest = append(others, levels[level]), append(rest, rows...)
		}
	}
	if len(others) > 1 {
		s.contrasts = slices.Insert(s.contrasts, 0, contrast{report.List(others, mostLevels), twosample.Groups{Treated: groups[s.treated], Controls: rest}})
	}
	return nil
}

func (s *study) chooseTreated(groups [][]int32) (int, error) {
	name, levels := s.treatment.Name, s.treatment.Levels
	if s.spec.Treated != "" {
		return s.spec.Treated.Find(name, levels)
	}
	if level, found := TreatedLevel(levels); found {
		return level, nil
	}
	if len(levels) > 2 {
		return 0, fault.Invalidf("The treatment %q has %d levels. Say which is the treated group: %s.", name, len(levels), report.List(levels, mostLevels))
	}
	rarer := 1
	if len(groups[0]) < len(groups[1]) {
		rarer = 0
	}
	s.note(report.Notef("treated_guessed", name, "The labels of %q do not say who was treated, so %q was taken, and if that is wrong the effect has the wrong sign. It is the smaller group.", name, levels[rarer]).Warn().
		WithRemedy("Take "+levels[1-rarer]+" as treated", "treated", levels[1-rarer]))
	return rarer, nil
}
