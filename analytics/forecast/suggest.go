package forecast

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/table"
)

// Suggest implements [analysis.Suggester]. It wants a measurement, and times that have no blanks and recur evenly.
func (s *Spec) Suggest(p *table.Profile) analysis.Suggestion {
	clock, dated := study.First(p, func(c table.ColumnProfile) bool {
		return (c.Type == table.Date || study.IsYear(c)) && c.Distinct >= 12 && c.Missing == 0 && !study.Named(c, "birth*", "born", "dob", "built")
	})
	numbers := study.Measurements(p)
	if !dated || len(numbers) == 0 {
		return analysis.Suggestion{}
	}
	s.Formula, s.Time = formula.Quote(numbers[0].Name)+" ~ 1", clock.Name
	series, several := study.First(p, func(c table.ColumnProfile) bool {
		return c.Type == table.Category && c.Distinct > 1 && c.Distinct*clock.Distinct == p.Rows
	})
	if several {
		s.By = Columns{series.Name}
	}
	return analysis.Suggestion{Question: "What will " + phrase.Name(numbers[0].Name) + " be next?", Specific: several || clock.Distinct == p.Rows || len(p.Columns) <= 6}
}
