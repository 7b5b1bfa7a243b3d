package hbglm

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	roles "github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/table"
)

// Suggest implements [analysis.Suggester]. It wants a column of many groups with several rows each.
func (s *Spec) Suggest(p *table.Profile) analysis.Suggestion {
	group, found := roles.First(p, func(c table.ColumnProfile) bool {
		return c.Type != table.Date && c.Distinct >= 8 && 4*c.Distinct <= p.Rows && roles.Named(c,
			"subject", "patient", "participant", "school", "class", "district", "county", "region", "state", "country", "site", "clinic", "hospital", "store", "shop", "branch", "team")
	})
	numbers := roles.Measurements(p)
	if !found || len(numbers) == 0 || numbers[0].Name == group.Name {
		return analysis.Suggestion{}
	}
	s.Formula = formula.Quote(numbers[0].Name) + " ~ 1 | 1 | " + formula.Quote(group.Name)
	return analysis.Suggestion{Question: "How does " + phrase.Name(numbers[0].Name) + " differ from one " + phrase.Name(group.Name) + " to another?"}
}
