package match

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	roles "github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/table"
)

// Suggest implements [analysis.Suggester]. It wants a two-valued column that is named like a treatment.
func (s *Spec) Suggest(p *table.Profile) analysis.Suggestion {
	treatment, found := roles.First(p, func(c table.ColumnProfile) bool {
		return c.Distinct == 2 && roles.Named(c, "treat*", "intervention", "exposed", "exposure", "arm", "enrolled", "vaccinated", "trained", "programme", "program")
	})
	if !found || len(p.Columns) < 3 {
		return analysis.Suggestion{}
	}
	s.Formula = formula.Quote(treatment.Name) + " ~ ."
	return analysis.Suggestion{Question: "Did " + phrase.Name(treatment.Name) + " make a difference?", Specific: true}
}
