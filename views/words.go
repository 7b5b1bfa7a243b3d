package views

import (
	"math"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/report"
)

// Ago words a past time as people would. A time to come, or one long past, is given as its date.
func Ago(t, now time.Time) string {
	switch age := now.Sub(t); {
	case age < -time.Minute || age >= 7*24*time.Hour:
		return t.UTC().Format("2 Jan 2006")
	case age < time.Minute:
		return "just now"
	default:
		return Span(age.Seconds()) + " ago"
	}
}

// Span words a length of time in one round unit.
func Span(seconds float64) string {
	count := func(size float64, unit string) string {
		return report.Count(max(1, int(math.Round(seconds/size))), unit)
	}
	switch {
	case seconds < 59.5:
		return count(1, "second")
	case seconds < 59.5*60:
		return count(60, "minute")
	case seconds < 23.5*3600:
		return count(3600, "hour")
	}
	return count(24*3600, "day")
}

// SplitNotes parts the warnings from the other notes, keeping the order of each.
func SplitNotes(notes []report.Note) (warnings, others []report.Note) {
	for _, note := range notes {
		if note.Warning {
			warnings = append(warnings, note)
		} else {
			others = append(others, note)
		}
	}
	return warnings, others
}

// Quoted sets off a name of several words, which would run into the words around it.
func Quoted(name string) string {
	if strings.Contains(name, " ") {
		return `"` + name + `"`
	}
	return name
}
