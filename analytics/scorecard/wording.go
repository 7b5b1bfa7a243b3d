package scorecard

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Wording names what the rows and the event are, for verdicts and reports.
type Wording struct {
	RowName   string `json:"row_name,omitempty" label:"Each row is one" doc:"A noun such as customer or loan, for the verdict and the report."`
	EventName string `json:"event_name,omitempty" when:"$task=binary" label:"The event, in words" doc:"What follows that noun, such as: who left, or that defaulted."`
}

// RowNoun is the name of one row, or "row".
func (w Wording) RowNoun() string { return cmp.Or(w.RowName, "row") }

// RowsNoun is the plural of [Wording.RowNoun], by the rules of English.
func (w Wording) RowsNoun() string {
	noun := w.RowNoun()
	for _, irregular := range [][2]string{{"person", "people"}, {"child", "children"}, {"woman", "women"}} {
		if stem, ok := strings.CutSuffix(noun, irregular[0]); ok {
			return stem + irregular[1]
		}
	}
	endsIn := func(endings ...string) bool {
		return slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(noun, ending) })
	}
	switch {
	case noun == "man":
		return "men"
	case endsIn("y") && !endsIn("ay", "ey", "oy", "uy"):
		return strings.TrimSuffix(noun, "y") + "ies"
	case endsIn("ss", "us", "x", "ch", "sh"):
		return noun + "es"
	case endsIn("s"): // it was given in the plural
		return noun
	}
	return noun + "s"
}

// EventClause follows a noun and says that the event happened: "who left", or else `whose churn is "yes"`.
// outcome is the column's name as it should be written.
func (b *Board) EventClause(outcome string) string {
	first, _, _ := strings.Cut(b.EventName, " ")
	switch {
	case b.EventName == "":
		return "whose " + outcome + " is " + strconv.Quote(b.Positive)
	case slices.Contains([]string{"who", "whose", "that", "which", "with", "without", "where", "in"}, first):
		return b.EventName
	}
	return "that " + b.EventName
}
