// Package phrase fits names and figures into the sentences of verdicts.
package phrase

import (
	"strings"
	"unicode"

	"github.com/foldwise/foldwise/analytics/report"
)

// A name of more than longestName letters keeps about so many at each end.
const (
	longestName = 60
	keptAtStart = 34
	keptAtEnd   = 18
)

// Name sets a column's name in a sentence. One that is itself a phrase, such as a survey's question,
// is quoted, and a long one loses its middle, since such names often differ only at their ends.
func Name(name string) string {
	plain := !strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.' })
	letters := []rune(strings.Join(strings.Fields(name), " "))
	switch {
	case len(letters) > longestName:
		start, end := string(letters[:keptAtStart+1]), string(letters[len(letters)-keptAtEnd-1:])
		if space := strings.LastIndexByte(start, ' '); space > 0 {
			start = start[:space]
		}
		return `"` + start + " … " + end[strings.IndexByte(end, ' ')+1:] + `"`
	case plain && !strings.HasSuffix(name, "."):
		return name
	}
	return `"` + string(letters) + `"`
}

// Names lists columns, or the first so many. It never ends "and 1 more", which is no shorter.
func Names(names []string, most int) string {
	set := make([]string, len(names))
	for i, name := range names {
		set[i] = Name(name)
	}
	return List(set, most)
}

// List is [report.List], but never ends in "and 1 more".
func List(set []string, most int) string {
	if len(set) == most+1 {
		most++
	}
	return report.List(set, most)
}

// FirstSentence gives a message up to its first full stop outside quotation marks, without the stop.
func FirstSentence(message string) string {
	quoted := false
	for i, r := range message {
		if r == '"' && !strings.HasSuffix(message[:i], `\`) {
			quoted = !quoted
		}
		if !quoted && strings.HasPrefix(message[i:], ". ") {
			return message[:i]
		}
	}
	return strings.TrimSuffix(message, ".")
}

// Figure writes a number as a verdict does, at three significant digits.
func Figure(x report.Num) string { return report.Figure(float64(x), 3) }

// Percent writes a share as a verdict does.
func Percent(x report.Num) string { return report.Percent(float64(x)) }
