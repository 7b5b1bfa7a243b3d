package db

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// The most characters in what people type, and the most tags on a run.
const (
	longestName = 200
	longestTag  = 50
	longestText = 10_000
	mostTags    = 20
)

var errTooManyTags = fault.Fieldf("tags", "A run can have up to %d tags. Remove some.", mostTags)

// CleanName puts a name on one line, and refuses one that is empty or too long.
func CleanName(field, name string) (string, error) {
	if name = oneLine(name); name == "" {
		return "", fault.Fieldf(field, "The %s is empty. Type one.", field)
	}
	return name, within(field, name, longestName)
}

// FitName makes a name of text that was not typed as one, by cutting it short.
func FitName(text string) string {
	name := []rune(oneLine(text))
	if len(name) > longestName {
		name = append(name[:longestName-1], '…')
	}
	return string(name)
}

// CleanText trims a description or a comment, and refuses one that is too long.
func CleanText(field, text string) (string, error) {
	text = strings.TrimSpace(strings.NewReplacer("\r\n", "\n", "\x00", "").Replace(strings.ToValidUTF8(text, "")))
	return text, within(field, text, longestText)
}

// CleanTags puts tags in lower case and in order, without blanks or repeats.
func CleanTags(typed []string) ([]string, error) {
	var tags []string
	for _, tag := range typed {
		if tag = strings.ToLower(oneLine(tag)); tag != "" {
			tags = append(tags, tag)
		}
		if utf8.RuneCountInString(tag) > longestTag {
			return nil, fault.Fieldf("tags", "A tag can have up to %d characters. Shorten it.", longestTag)
		}
	}
	slices.Sort(tags)
	if tags = slices.Compact(tags); len(tags) > mostTags {
		return nil, errTooManyTags
	}
	return tags, nil
}

// SetsDirection reports whether r is an embedding, an override or an isolate of Unicode's bidirectional
// algorithm (UAX #9), or ends one.
func SetsDirection(r rune) bool {
	return r >= '\u202a' && r <= '\u202e' || r >= '\u2066' && r <= '\u2069'
}

// oneLine also drops the characters that set the direction of what follows, with which one name could
// be made to look like another.
func oneLine(text string) string {
	text = strings.Map(func(r rune) rune {
		if SetsDirection(r) {
			return -1
		}
		return r
	}, strings.ToValidUTF8(text, ""))
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	}), " ")
}

func within(field, text string, longest int) error {
	if utf8.RuneCountInString(text) > longest {
		return fault.Fieldf(field, "The %s can have up to %s characters. Shorten it.", field, report.Integer(longest))
	}
	return nil
}
