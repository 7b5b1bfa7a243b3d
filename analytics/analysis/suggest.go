package analysis

import "github.com/foldwise/foldwise/analytics/table"

// Suggester is a spec that can tell when a table's columns suit its question. The method is called on
// an empty spec, and fills it in with those columns.
type Suggester interface {
	Suggest(profile *table.Profile) Suggestion
}

// Suggestion is a question that suits a table. The zero Suggestion is none.
type Suggestion struct {
	// Question names the table's own columns: "What will sales be next?".
	Question string
	// Specific is set where the columns point to this question, and not merely allow it.
	Specific bool
}
