package phrase

import (
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

var someCategories = analysis.Categories{
	{Name: "Home town", Levels: []string{"Bath", "Hull", "New", "New York", "Ely"}},
	{Name: "urban", Levels: []string{"N", "Y"}},
	{Name: "a", Levels: []string{"s", "nd"}},
}

func TestManyLevelsOfOneCategoryAreCounted(t *testing.T) {
	got := Terms(someCategories, []string{"Home townHull", "age", "Home townNew", "Home townNew York", "Home townEly", "urbanY"}, 5)
	if want := `4 levels of "Home town", age and "urban: Y"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestLevelsInNotesAreSpelt(t *testing.T) {
	notes := []report.Note{{Message: `Removed as constant: Home townNew York, urbanYes, "urbanN" and urbanY.`}}
	if got, want := SpellLevels(someCategories, notes)[0].Message, `Removed as constant: "Home town: New York", urbanYes, "urbanN" and "urban: Y".`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
