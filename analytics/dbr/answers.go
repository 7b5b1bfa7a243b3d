package dbr

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr/internal/answers"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// readScale settles the scale, and drops the answers that are no ratings. It comes before other rows
// are left out, since those still show what could be answered.
func (s *study) readScale(f *formula.Formula) error {
	column, err := design.Outcome(f, s.rows.Table)
	if err != nil {
		return err
	}
	s.outcome = column.Name
	if err := s.leaveOut(column); err != nil {
		return err
	}
	if column, err = design.Outcome(f, s.rows.Table); err != nil {
		return err
	}
	scale := s.spec.Scale
	if scale == nil {
		if scale, err = s.inferScale(column); err != nil {
			return err
		}
	}
	if s.Scale, err = scale.ratingScale(); err != nil || !column.Labelled() {
		return fault.InField("scale", err)
	}
	abstains := make([]bool, len(column.Levels))
	for code, level := range column.Levels {
		_, offScale := analysis.Label(level).Find("", s.Scale.Words)
		abstains[code] = offScale != nil && answers.Abstains(level)
	}
	return s.rows.Drop(func(row int) bool { return abstains[column.Codes[row]] }, "abstained", s.outcome, `an answer like "Don't know" in`)
}

// leaveOut drops the answers that the spec names.
func (s *study) leaveOut(column *table.Column) error {
	if len(s.spec.LeaveOut) == 0 {
		return nil
	}
	column = column.AsCategory()
	for _, label := range s.spec.LeaveOut {
		if _, err := label.Find(s.outcome, column.Levels); err != nil {
			return fault.InField("leave_out", err)
		}
	}
	left := make([]bool, len(column.Levels))
	for code, level := range column.Levels {
		left[code] = s.spec.leavesOut(level)
	}
	return s.rows.Drop(func(row int) bool { return left[column.Codes[row]] }, "left_out", s.outcome, "an answer to leave out in")
}

func (s *Spec) leavesOut(level string) bool {
	return slices.ContainsFunc(s.LeaveOut, func(label analysis.Label) bool {
		_, err := label.Find("", []string{level})
		return err == nil
	})
}

func (s *study) inferScale(column *table.Column) (*Scale, error) {
	if column.Labelled() {
		column = &table.Column{Name: column.Name, Type: column.Type, Levels: slices.DeleteFunc(slices.Clone(column.Levels), s.spec.leavesOut)}
		if len(s.spec.Columns[s.outcome].Levels) > 1 {
			return &Scale{Levels: asLabels(slices.DeleteFunc(column.Levels, answers.Abstains))}, nil
		}
	}
	scale, note, err := ProposeScale(column)
	if err != nil {
		return nil, err
	}
	// A guess gets no button, which would only confirm it unread.
	if s.guessed = note.Warning && column.Labelled(); !note.Warning {
		note = note.WithRemedy("Confirm this scale", "scale", scale)
	}
	s.note(note)
	return &scale, nil
}

// readAnswers places each row on the scale.
func (s *study) readAnswers(f *formula.Formula) error {
	column, err := design.Outcome(f, s.rows.Table)
	if err != nil {
		return err
	}
	var between int
	if s.levels, between, err = s.Scale.place(column, s.rows.Line); err != nil {
		return fault.InField("scale", err)
	}
	if between > 0 {
		s.note(report.Notef("between_levels", s.outcome, "In %s, %q lies between two levels of the scale, and counts as the nearer.", report.Count(between, "row"), s.outcome))
	}
	if slices.Min(s.levels) == slices.Max(s.levels) {
		return oneLevel(s.outcome)
	}
	return nil
}
