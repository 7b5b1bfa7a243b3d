package analytics

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

// Suggested is a question that suits a table, and a spec that asks it.
type Suggested struct {
	Question string
	Spec     analysis.Spec
}

// Suggest gives up to three questions that suit a table's columns, the most telling first. It goes by
// their names and types alone, so a spec is a starting point that may still fail its check.
func Suggest(profile *table.Profile) []Suggested {
	const most = 3
	var specific, general []Suggested
	for _, kind := range Kinds() {
		spec := kind.NewSpec()
		suggester, ok := spec.(analysis.Suggester)
		if !ok {
			continue
		}
		spec.Shared().Kind = kind.Name
		switch found := suggester.Suggest(profile); {
		case found.Specific:
			specific = append(specific, Suggested{found.Question, spec})
		case found.Question != "":
			general = append(general, Suggested{found.Question, spec})
		}
	}
	specific = append(specific, general...)
	return specific[:min(len(specific), most)]
}
