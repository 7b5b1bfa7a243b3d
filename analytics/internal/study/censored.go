package study

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// Words in a column's name. One that ends in a star stands for any word that starts so.
var (
	durationWords = []string{
		"tenure", "duration", "lifetime", "lifespan", "surviv*", "follow*", "futime", "time", "tte", "spell", "longevity", "uptime",
		"days", "weeks", "months", "years", "hours", "cycles",
	}
	// endedWords name a flag whose yes says that the time ran its course.
	endedWords = []string{
		"churn*", "event", "died", "dead", "death", "deceased", "left", "exit*", "quit", "attrit*", "cancel*", "terminat*", "resign*", "lapse*",
		"fail*", "relapse*", "recur*", "progress*", "default*", "ended", "closed", "resolved", "dropout", "dropped", "arrest*", "observed",
		"unsubscribed", "broke*", "fustat",
	}
	// runningWords name a flag whose yes says that the time is still running.
	runningWords = []string{"censor*", "cens", "active", "alive", "ongoing", "still", "current", "retained", "stayed", "open", "running"}
)

// censored warns where the outcome is a duration and another column says whether it has ended. The
// times that are still running are only lower bounds, and taking them as final makes predictions too short.
func (s *Study) censored(t *table.Table) []report.Note {
	if s.Classes != nil || !hasWord(s.Outcome, durationWords) || slices.Min(s.Data.Y) < 0 {
		return nil
	}
	for _, c := range t.Columns {
		if c.Name == s.Outcome {
			continue
		}
		if ended, found := endedLevel(c); found {
			note := report.Notef("censored", s.Outcome,
				"%q looks like a time that is still running for some rows, as %q shows, so taking every time as final makes the predictions too short.",
				s.Outcome, c.Name).Warn()
			return []report.Note{s.withSurvivalRemedy(note, c.Name, ended)}
		}
	}
	return nil
}

// withSurvivalRemedy offers the same predictors for a time to an event.
func (s *Study) withSurvivalRemedy(note report.Note, flag, ended string) report.Note {
	f, err := formula.Parse(s.formula)
	if err != nil || len(f.Left.Columns()) != 1 {
		return note
	}
	predictors := slices.DeleteFunc(s.Table.Names(), func(name string) bool { return name == flag })
	return withOtherKind(note, "Analyse it as a time to an event", otherKind{
		Kind:     "survival",
		Formula:  fmt.Sprintf("Surv(%s, %s) ~ %s", formula.Quote(f.Left.Columns()[0]), formula.Quote(flag), s.Design.Keeping(predictors)),
		Positive: ended,
	})
}

// otherKind is a remedy's patch that turns to another kind of analysis.
type otherKind struct {
	Kind     string `json:"kind"`
	Formula  string `json:"formula"`
	Positive string `json:"positive,omitempty"`
	Time     string `json:"time,omitempty"`
}

func withOtherKind(note report.Note, label string, kind otherKind) report.Note {
	patch, _ := json.Marshal(kind) // it is only text
	note.Remedy = &report.Remedy{Label: label, Patch: patch}
	return note
}

// endedLevel gives the value of a two-valued column that says a time has ended, if its name or its
// labels make it such a flag.
func endedLevel(c *table.Column) (level string, found bool) {
	ended, running := hasWord(c.Name, endedWords), hasWord(c.Name, runningWords)
	status := slices.Equal(words(c.Name), []string{"status"})
	if c.Type == table.Date || (!c.Labelled() && !ended && !running && !status) {
		return "", false
	}
	levels := design.WithoutEmptyLevels(c.AsCategory()).Levels
	if len(levels) != 2 {
		return "", false
	}
	// Labels count only in a column that is about how things stand: Left is also a side.
	describes := ended || running || hasWord(c.Name, []string{"status", "state", "outcome", "result"})
	says := func(label string, known []string) bool {
		return describes && hasWord(label, known) && !hasWord(label, []string{"no", "not", "non", "never"})
	}
	for i, label := range levels {
		if says(label, endedWords) || says(levels[1-i], runningWords) {
			return label, true
		}
	}
	yes := slices.IndexFunc(levels, func(label string) bool {
		return slices.Contains([]string{"yes", "y", "true"}, strings.ToLower(label))
	})
	if !c.Labelled() {
		yes = 1 // of 0 and 1, or of 1 and 2 as in R
	}
	switch {
	case yes < 0:
		return "", false
	case running:
		return levels[1-yes], true
	}
	return levels[yes], ended || status
}

// words splits a name at whatever is not a letter, and where a capital follows a small letter.
func words(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
}

func hasWord(name string, known []string) bool {
	return slices.ContainsFunc(words(name), func(word string) bool {
		return slices.ContainsFunc(known, func(pattern string) bool {
			stem, open := strings.CutSuffix(pattern, "*")
			return word == stem || (open && strings.HasPrefix(word, stem))
		})
	})
}
