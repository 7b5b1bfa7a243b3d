package analysis

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// Label is a level named in a spec. JSON may give it as text, a number, true or false.
type Label string

// UnmarshalJSON implements [json.Unmarshaler].
func (l *Label) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '"', '{', '[', 'n':
		return json.Unmarshal(data, (*string)(l))
	}
	*l = Label(data)
	return nil
}

// Find gives the label's index among a column's levels: exactly, or else ignoring case, or else
// as the same number.
func (l Label) Find(column string, levels []string) (int, error) {
	label := string(l)
	number, notNumber := strconv.ParseFloat(label, 64)
	for _, same := range []func(string) bool{
		func(level string) bool { return level == label },
		func(level string) bool { return strings.EqualFold(level, label) },
		func(level string) bool {
			x, err := strconv.ParseFloat(level, 64)
			return notNumber == nil && err == nil && x == number
		},
	} {
		if i := slices.IndexFunc(levels, same); i >= 0 {
			return i, nil
		}
	}
	return 0, fault.Invalidf("Column %q has no value %q. Choose from %s.", column, label, report.List(levels, 8))
}

// Event picks the event among two classes with the given counts: the label if it is set, else the class
// that the labels mark as the event, else the rarer class, else the second.
func (l Label) Event(column string, levels []string, counts []int) (int, error) {
	if l != "" {
		i, err := l.Find(column, levels)
		return i, fault.InField("positive", err)
	}
	for _, usual := range []Label{"1", "yes", "true"} {
		if i, err := usual.Find(column, levels); err == nil {
			return i, nil
		}
	}
	for i, level := range levels {
		if negates(levels[1-i], level) {
			return i, nil
		}
	}
	if counts[0] < counts[1] {
		return 0, nil
	}
	return 1, nil
}

// opposites pairs a word for an event's absence with the word for the event.
var opposites = [][2]string{
	{"n", "y"}, {"f", "t"}, {"-", "+"}, {"negative", "positive"}, {"neg", "pos"}, {"absent", "present"},
	{"fail", "pass"}, {"failed", "passed"}, {"lost", "won"}, {"loss", "win"}, {"lose", "win"}, {"failure", "success"},
}

// negates reports whether a label says that the other's event did not happen, as "Not churned" does of
// "Churned", and "Unpaid" of "Paid".
func negates(label, other string) bool {
	plain := func(text string) string {
		return strings.ToLower(strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || r == '_' }), " "))
	}
	label, other = plain(label), plain(other)
	for _, prefix := range []string{"no ", "not ", "non ", "non-", "never ", "did not ", "no", "not", "non", "un"} {
		if label == prefix+other {
			return true
		}
	}
	return label == "no" || label == "none" || slices.Contains(opposites, [2]string{label, other})
}
