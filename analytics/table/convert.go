package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

const secondsPerDay = 24 * 60 * 60

// NewNumbers makes a number column that owns values.
func NewNumbers(name string, values []float64) *Column {
	return &Column{Name: name, Type: Number, Numbers: values}
}

// NewLabels makes a category column with sorted levels. An empty label is a gap.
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
	value := make(map[string]float64)
	for _, level := range levels {
		x, err := strconv.ParseFloat(level, 64)
		if err != nil || math.IsNaN(x) {
			clear(value)
			break
		}
		value[level] = x
	}
	slices.SortFunc(levels, func(a, b string) int {
		switch {
		case value[a] < value[b]:
			return -1
		case value[a] > value[b]:
			return 1
		}
		if order := strings.Compare(strings.ToLower(a), strings.ToLower(b)); order != 0 {
			return order
		}
		return strings.Compare(a, b)
	})
}

// Label writes one cell as text: a label, a number in its shortest exact form, an ISO date, or
// "" for a gap.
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
	labels := make([]string, c.Len())
	for i := range labels {
		labels[i] = c.Label(i)
	}
	return NewLabels(c.Name, labels)
}

// FormatNumber writes the shortest text that reads back as x.
func FormatNumber(x float64) string {
	if x == 0 {
		return "0"
	}
	if size := math.Abs(x); size < 1e-6 || size >= 1e15 {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Time converts a date cell to a time in UTC, to the nearest second.
func Time(days float64) time.Time { return time.Unix(int64(math.Round(days*secondsPerDay)), 0).UTC() }

// FormatDate writes a date cell as an ISO date, with the time of day where it has one.
func FormatDate(days float64) string {
	if days == math.Floor(days) {
		return Time(days).Format(time.DateOnly)
	}
	return Time(days).Format("2006-01-02T15:04:05")
}
