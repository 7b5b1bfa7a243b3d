package study

import (
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/screen"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
)

// FewRows is the size below which every score is rough.
const FewRows = 50

// Screened gives the study's notes and whatever else in the data could mislead.
func (s *Study) Screened() []report.Note {
	notes := slices.Concat(s.Notes, s.rareClasses(), screen.Data(s.Data, s.Design, s.formula))
	if n := len(s.Data.Y); n < FewRows {
		notes = append(notes, report.Notef("few_rows", "", "There are only %s to learn from, so every score is rough and the ranking could easily change.", report.Count(n, "row")).Warn())
	}
	if s.Data.Weights != nil {
		notes = append(notes, report.Notef("weights", "", "Case weights shape the fits. The scores count every held-out row once."))
	}
	return notes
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
