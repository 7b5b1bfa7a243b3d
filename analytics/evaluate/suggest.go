package evaluate

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	roles "github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/table"
)

// Suggest implements [analysis.Suggester]. It wants columns that are named like predictions and like the truth.
func (s *Spec) Suggest(p *table.Profile) analysis.Suggestion {
	truth, known := roles.First(p, func(c table.ColumnProfile) bool { return roles.Named(c, "truth", "actual", "observed", "obs", "label") })
	score, scored := roles.First(p, func(c table.ColumnProfile) bool {
		probability := truth.Distinct == 2 && c.Type == table.Number && c.Min.Value >= 0 && c.Max.Value <= 1 && c.Distinct > 10 && len(p.Columns) <= 6
		return c.Name != truth.Name && (probability || roles.Named(c, "pred", "predict*", "prob", "probability", "forecast"))
	})
	if !known || !scored {
		return analysis.Suggestion{}
	}
	s.Outcome, s.Scores = truth.Name, []string{score.Name}
	return analysis.Suggestion{Question: "How well does " + phrase.Name(score.Name) + " predict " + phrase.Name(truth.Name) + "?", Specific: true}
}
