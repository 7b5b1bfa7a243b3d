package analytics_test

import (
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
)

func TestACellGetsOneNote(t *testing.T) {
	bundle, err := verify(smallBundle(t))
	if err != nil {
		t.Fatal(err)
	}
	model, err := bundle.Model()
	if err != nil {
		t.Fatal(err)
	}
	answer, err := analytics.PredictRecords(t.Context(), model, []map[string]string{{"x1": "abc", "x2": ""}}, analysis.PredictOptions{})
	if err != nil {
		t.Fatal(err)
	}
	const want = `"abc" in "x1" is not a number, so it was taken as a gap. "x2" is blank.`
	if got := answer.Columns[len(answer.Columns)-1].Label(0); got != want {
		t.Errorf("the note is %s, want %s", got, want)
	}
}
