package tabulate

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

// Suggest implements [analysis.Suggester]. It wants two or more columns of agreement or satisfaction.
// It guesses no weights, since a column named so is as likely to be in kilograms.
func (s *Spec) Suggest(p *table.Profile) analysis.Suggestion {
	rated := func(l table.LevelCount) bool {
		label := strings.ToLower(l.Label)
		return strings.HasSuffix(label, "disagree") || strings.HasSuffix(label, "dissatisfied")
	}
	for _, c := range p.Columns {
		if c.Distinct <= mostPoints && slices.ContainsFunc(c.Levels, rated) && len(s.Questions) < mostQuestions {
			s.Questions = append(s.Questions, c.Name)
		}
	}
	if len(s.Questions) < 2 {
		return analysis.Suggestion{}
	}
	return analysis.Suggestion{Question: "How were the questions answered?", Specific: true}
}
