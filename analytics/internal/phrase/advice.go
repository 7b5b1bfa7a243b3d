package phrase

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

// NoGain reports whether a result was tested against its baseline, and not shown to beat it. A result
// of release 0.1 has no estimate, and says so only in the words of its verdict.
func NoGain(s *analysis.Summary) bool {
	if s.Estimate == nil {
		return strings.Contains(FirstSentence(s.Verdict), " is shown to predict ") || strings.Contains(s.Verdict, "is not shown to be better")
	}
	return s.Estimate.BeatsBaseline != nil && !*s.Estimate.BeatsBaseline
}

// AfterWarnings gives some advice, led by a call to deal with the warnings if there are any.
func AfterWarnings(notes []report.Note, advice ...string) []string {
	if slices.ContainsFunc(notes, func(note report.Note) bool { return note.Warning }) {
		return append([]string{"Deal with the warnings before anyone acts on this."}, advice...)
	}
	return advice
}
