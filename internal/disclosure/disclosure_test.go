package disclosure

import (
	"fmt"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

// ruleOf has 20 rows: pay of 1000.5 to 19000.5 and then 187654, a flag that is 1 on half of them, one
// row in the team "Board", and one in the ward "7".
func ruleOf(t *testing.T, levels ...string) Rule {
	csv := "pay,flag,team,ward\n187654,1,Board,7\n"
	for i := 1; i < 20; i++ {
		csv += fmt.Sprintf("%d000.5,%d,%s,%s\n", i, i%2, []string{"Ops", "Sales"}[i%2], []string{"A", "B"}[i%2])
	}
	options := table.ReadOptions{Columns: map[string]table.Override{"ward": {Type: table.Category}}}
	data, _, err := table.Read(t.Context(), strings.NewReader(csv), int64(len(csv)), options)
	if err != nil {
		t.Fatal(err)
	}
	summary := &analysis.Summary{Outcome: "pay", Categories: analysis.Categories{{Name: "team", Levels: levels}}}
	return For(data, summary, []byte(`["Board", "Ops", "Sales", "7"]`))
}

func TestProse(t *testing.T) {
	rule := ruleOf(t, "Ops", "Board", "Sales")
	for text, want := range map[string]string{
		"Board earns most. Sales earns least.":       "Sales earns least.",
		"Boarding and keyboards are no categories.":  "Boarding and keyboards are no categories.",
		"The term teamBoard is large.":               "",
		"It used 7 folds. In ward 7 it is high.":     "It used 7 folds.",
		"The ward matters by 0.7 or 7.5.":            "The ward matters by 0.7 or 7.5.",
		"It reaches 187,654, or about 187,700.":      "It reaches (left out), or about (left out).",
		"The pay runs from 1000.5 to 188,000.":       "The pay runs from (left out) to (left out).",
		"The median pay is 10,000.5, and flag is 1.": "The median pay is 10,000.5, and flag is 1.",
	} {
		if got := rule.Prose(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}

func TestARareReferenceHidesTheOtherLevels(t *testing.T) {
	for _, term := range []string{"team: Sales", "(Intercept)"} {
		if !ruleOf(t, "Board", "Ops", "Sales").NamesRare(term, "") || ruleOf(t, "Ops", "Board", "Sales").NamesRare(term, "") {
			t.Errorf("%s should be left out only where it is measured from Board", term)
		}
	}
}

func TestBoundsAreTheFifthValuesFromEachEnd(t *testing.T) {
	if low, high, found := ruleOf(t).Bounds("Observed pay"); !found || low != 5000.5 || high != 16000.5 {
		t.Errorf("pay is bounded by %v and %v", low, high)
	}
	if _, _, found := ruleOf(t).Bounds("flag"); found {
		t.Error("a value that many rows share is taken for an extreme")
	}
}
