package study

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

// ChosenEvent says which of two classes was taken as the event, unless the spec gave it or the labels
// leave no doubt.
func ChosenEvent(given analysis.Label, outcome string, classes []string, event int) []report.Note {
	if given != "" || slices.Contains([]string{"1", "yes", "y", "true"}, strings.ToLower(classes[event])) {
		return nil
	}
	other := classes[1-event]
	note := report.Notef("event_chosen", outcome, "%q was taken as the event of %q, so chances, odds and sensitivity are those of %q.", classes[event], outcome, classes[event])
	return []report.Note{note.WithRemedy("Make "+other+" the event", "positive", other)}
}
