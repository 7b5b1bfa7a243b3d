package dbr

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	roles "github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/table"
)

// Suggest implements [analysis.Suggester]. It wants a few answers in a column that is named like a rating.
func (s *Spec) Suggest(p *table.Profile) analysis.Suggestion {
	rating, found := roles.First(p, func(c table.ColumnProfile) bool {
		return c.Type != table.Date && c.Distinct >= 3 && c.Distinct <= 11 && roles.Named(c, "rating", "rated", "stars", "sat", "satisf*", "nps", "likert", "agree*", "recommend*")
	})
	if !found || len(p.Columns) < 2 {
		return analysis.Suggestion{}
	}
	s.Formula = formula.Quote(rating.Name) + " ~ ."
	return analysis.Suggestion{Question: "What goes with a higher " + phrase.Name(rating.Name) + "?", Specific: true}
}
