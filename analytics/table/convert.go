package table

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

const secondsPerDay = 24 * 60 * 60

// NewNumbers makes a number column that owns values.
func NewNumbers(name string, values []float64) *Column {
	return &Column{Name: name, Type: Number, Numbers: values}
}

// NewLabels makes a category column with sorted levels. An empty label is a missing value.
func NewLabels(name string, labels []string) *Column {
	levels := slices.Compact(slices.Sorted(slices.Values(labels)))
	levels = slices.Clone(slices.DeleteFunc(levels, func(level string) bool { return level == "" }))
	SortLevels(levels)
	code := map[string]int32{"": -1}
	for i, level := range levels {
		code[level] = int32(i)
	}
	codes := make([]int32, len(labels))
	for i, label := range labels {
		codes[i] = code[label]
	}
	return &Column{Name: name, Type: Category, Codes: codes, Levels: levels}
}

// SortLevels sorts alphabetically, ignoring case, or by value where all are numbers.
func SortLevels(levels []string) {
	type keyed struct {
		label, lower string
		value        float64
	}
	keys, numeric := make([]keyed, len(levels)), true
	for i, level := range levels {
		if keys[i] = (keyed{label: level, lower: strings.ToLower(level)}); numeric {
			x, err := strconv.ParseFloat(level, 64)
			keys[i].value, numeric = x, err == nil && !math.IsNaN(x)
		}
	}
	slices.SortFunc(keys, func(a, b keyed) int {
		if numeric && a.value != b.value {
			return cmp.Compare(a.value, b.value)
		}
		if a.lower != b.lower {
			return strings.Compare(a.lower, b.lower)
		}
		return strings.Compare(a.label, b.label)
	})
	for i, key := range keys {
		levels[i] = key.label
	}
}

// Label writes one cell as text: a label, a number in its shortest exact form, an ISO date, or
// "" for a missing value.
func (c *Column) Label(row int) string {
	switch {
	case c.Missing(row):
		return ""
	case c.Labelled():
		return c.Levels[c.Codes[row]]
	case c.Type == Date:
		return FormatDate(c.Numbers[row])
	}
	return FormatNumber(c.Numbers[row])
}

// AsCategory views any column as a category of its distinct values.
func (c *Column) AsCategory() *Column {
	if c.Labelled() {
		return &Column{Name: c.Name, Type: Category, Codes: c.Codes, Levels: c.Levels}
	}
	values := slices.Compact(stats.Sorted(c.Numbers))
	distinct := &Column{Type: c.Type, Numbers: values}
	out := &Column{Name: c.Name, Type: Category, Codes: make([]int32, c.Len())}
	level := make([]int32, len(values))
	for i := range values {
		if label := distinct.Label(i); i == 0 || label != out.Levels[len(out.Levels)-1] {
			out.Levels = append(out.Levels, label)
		}
		level[i] = int32(len(out.Levels) - 1)
	}
	for row, x := range c.Numbers {
		out.Codes[row] = -1
		if i, found := slices.BinarySearch(values, x); found {
			out.Codes[row] = level[i]
		}
	}
	return out
}

// FormatNumber writes the shortest text that reads back as x.
func FormatNumber(x float64) string { return string(cell.AppendNumber(make([]byte, 0, 32), x)) }

// Time converts a date cell to a time in UTC, to the nearest millisecond.
func Time(days float64) time.Time {
	return time.UnixMilli(int64(math.Round(days * secondsPerDay * 1000))).UTC()
}

// FormatDate writes a date cell as an ISO date, with the time of day where it has one.
func FormatDate(days float64) string {
	if days == math.Floor(days) {
		return Time(days).Format(time.DateOnly)
	}
	return Time(days).Format("2006-01-02T15:04:05.999")
}
