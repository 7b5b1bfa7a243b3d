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

// Event picks the event among two classes with the given counts: the label if it is set, else
// 1, yes or true, else the rarer class, else the second.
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
	if counts[0] < counts[1] {
		return 0, nil
	}
	return 1, nil
}
