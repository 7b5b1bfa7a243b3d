package survival

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	roles "github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/table"
)

// Suggest implements [analysis.Suggester]. It wants a duration and a flag, or a start date and an end date with blanks.
func (s *Spec) Suggest(p *table.Profile) analysis.Suggestion {
	first, second, found := roles.TimeAndEvent(p)
	if !found {
		var started bool
		first, started = roles.First(p, func(c table.ColumnProfile) bool {
			return c.Type == table.Date && c.Missing == 0 && !roles.Named(c, "birth*", "born", "dob")
		})
		second, found = roles.First(p, func(c table.ColumnProfile) bool {
			return started && c.Type == table.Date && c.Missing > 0 && c.Missing < p.Rows && c.Min.Value >= first.Min.Value
		})
	}
	if !found {
		return analysis.Suggestion{}
	}
	s.Formula = "Surv(" + formula.Quote(first.Name) + ", " + formula.Quote(second.Name) + ") ~ ."
	if roles.Named(second, "status", "event") {
		return analysis.Suggestion{Question: "How long until the event?", Specific: true}
	}
	return analysis.Suggestion{Question: "How long until " + phrase.Name(second.Name) + "?", Specific: true}
}
