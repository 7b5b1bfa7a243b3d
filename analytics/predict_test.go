package analytics_test

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
)

func smallModel(t *testing.T) analysis.Model {
	t.Helper()
	bundle, err := verify(smallBundle(t))
	if err != nil {
		t.Fatal(err)
	}
	model, err := bundle.Model()
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestACellGetsOneNote(t *testing.T) {
	answer, err := analytics.PredictRecords(t.Context(), smallModel(t), []map[string]string{{"x1": "abc", "x2": ""}}, analysis.PredictOptions{})
	if err != nil {
		t.Fatal(err)
	}
	const want = `"abc" in "x1" is not a number, so it was taken as a missing value. "x2" is blank.`
	if got := answer.Columns[len(answer.Columns)-1].Label(0); got != want {
		t.Errorf("the note is %s, want %s", got, want)
	}
}

// The model learned from standard normal values.
func TestARowFarOutsideTheTrainingDataGetsOneNote(t *testing.T) {
	rows := []map[string]string{{"x1": "4", "x2": "-4"}, {"x1": "0", "x2": "-999"}, {"x1": "50", "x2": "50"}}
	answer, err := analytics.PredictRecords(t.Context(), smallModel(t), rows, analysis.PredictOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for row, want := range []int{0, 1, 1} {
		if note := answer.Columns[len(answer.Columns)-1].Label(row); strings.Count(note, "far outside") != want {
			t.Errorf("%v has the note %q", rows[row], note)
		}
	}
}
