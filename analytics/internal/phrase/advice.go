package phrase

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

// NoGain reports whether a result was tested against its baseline, and not shown to beat it.
func NoGain(s *analysis.Summary) bool {
	return s.Estimate != nil && s.Estimate.BeatsBaseline != nil && !*s.Estimate.BeatsBaseline
}

// AfterWarnings gives some advice, led by a call to deal with the warnings if there are any.
func AfterWarnings(notes []report.Note, advice ...string) []string {
	if slices.ContainsFunc(notes, func(note report.Note) bool { return note.Warning }) {
		return append([]string{"Deal with the warnings before anyone acts on this."}, advice...)
	}
	return advice
}
