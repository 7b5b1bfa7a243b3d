package study

import (
	"context"
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/table"
)

// FewRows is the size below which every score is rough.
const FewRows = 50

// Screened gives the study's notes and whatever else in the data could mislead.
func (s *Study) Screened(ctx context.Context) ([]report.Note, error) {
	leaks, err := Data(ctx, s.Data, s.Design, s.formula)
	if err != nil {
		return nil, err
	}
	notes := slices.Concat(s.Notes, s.rareClasses(), leaks, s.duplicates(ctx))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if n := len(s.Data.Y); n < FewRows {
		notes = append(notes, report.Notef("few_rows", "", "There are only %s to learn from, so every score is rough and the ranking could easily change.", report.Count(n, "row")).Warn())
	}
	if s.Data.Survey != nil {
		notes = append(notes, s.surveyNote())
	} else if s.Data.Weights != nil {
		notes = append(notes, s.weightsNote())
	}
	return notes, nil
}

// dealtByRow reports whether rows are assigned to splits at random and one at a time, so that
// related rows can fall on both sides.
func (s *Study) dealtByRow() bool {
	return s.resampling.Group == "" && !slices.Contains([]string{resample.None, resample.ByColumn, resample.TimeSlice, resample.OutOfBag}, s.Splits.Method())
}

func (s *Study) duplicates(ctx context.Context) []report.Note {
	if s.resampling.CopiesTogether {
		return nil
	}
	note, found := Duplicates(ctx, s.Data)
	if !found {
		return nil
	}
	if s.dealtByRow() {
		note = note.WithRemedy("Keep copies in one fold", "resampling", resample.Spec{CopiesTogether: true})
	}
	return []report.Note{note}
}

func (s *Study) weightsNote() report.Note {
	note := report.Notef("weights", "", "Case weights shape the fits. The scores count every held-out row once. If they are sampling weights, give them as a survey's, so that scores and intervals stand for the population.")
	if mean := stats.Mean(s.Data.Weights); s.Classes != nil && (mean > 2 || mean < 0.5) {
		note.Message += fmt.Sprintf(" They average %s, and a logistic regression takes each as a count of rows: unless they are counts, its standard errors will be wrong.", report.Figure(mean, 3))
	}
	return note
}

func (s *Study) rareClasses() []report.Note {
	const fewOfAClass = 10
	var rare []string
	least := len(s.Data.Y)
	for class, count := range classCounts(s.Data) {
		if count < fewOfAClass {
			rare, least = append(rare, fmt.Sprintf("%s of %q", report.Count(count, "row"), s.Classes[class])), min(least, count)
		}
	}
	if rare == nil {
		return nil
	}
	note := report.Notef("rare_class", s.Outcome, "%q has only %s. So few can be neither learned nor judged well: add rows, or merge rare classes.", s.Outcome, report.List(rare, 5)).Warn()
	if s.Splits.Method() == resample.CV && least >= 2 && least < s.Splits.Count() {
		note.Message += " Folds with no row of a class are left out of the scores that need it."
		note = note.WithRemedy(fmt.Sprintf("Use %d folds", least), "resampling", resample.Spec{Number: &least})
	}
	return []report.Note{note}
}

// repeatedGroups warns where subjects have several rows each and rows are split at random. The
// identifier need not be a predictor, since a subject's other values identify it.
func (s *Study) repeatedGroups(t *table.Table) []report.Note {
	if !s.dealtByRow() {
		return nil
	}
	people, found := design.RepeatedSubjects(t, s.Outcome)
	if !found {
		return nil
	}
	note := people.Warning("models are tested on people they have already met. If they are meant for new people, keep each one's rows together.")
	return []report.Note{note.WithRemedy("Keep their rows together", "resampling", map[string]any{"group": people.Column, "copies_together": nil})}
}
