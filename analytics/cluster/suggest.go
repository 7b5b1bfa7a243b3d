package cluster

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	roles "github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/table"
)

// Suggest implements [analysis.Suggester]. It wants several measurements.
func (s *Spec) Suggest(p *table.Profile) analysis.Suggestion {
	if p.Rows < 50 || len(roles.Measurements(p)) < 3 {
		return analysis.Suggestion{}
	}
	s.Formula = "~ ."
	return analysis.Suggestion{Question: "Do the rows fall into groups?"}
}
