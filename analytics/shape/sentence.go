package shape

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/report"
)

// Sentence words the step for people. The wording may change.
func (s Step) Sentence() string { return s.clause() + "." }

func (s Step) clause() string {
	switch s.Kind {
	case Filter:
		return "Keep the rows where " + shortened(s.Where)
	case Derive:
		return fmt.Sprintf("Compute %s as %s", s.Column, shortened(s.As))
	case Missing:
		return fmt.Sprintf("Treat %s as missing in %s", list(s.Values), cmp.Or(list(s.Columns), "every column"))
	case Recode:
		return fmt.Sprintf("In %s, change %s", s.Column, s.changes())
	case Rename:
		return "Rename " + s.changes()
	case Drop:
		return "Remove " + list(s.Columns)
	case Distinct:
		if len(s.Columns) == 0 {
			return "Remove rows that repeat an earlier one"
		}
		return "Keep the first row for each " + list(s.Columns)
	case Sort:
		return "Sort by " + list(each(s.By, sortKey))
	case Split:
		return fmt.Sprintf("Split %s at %q into %s", s.Column, cmp.Or(s.At, ","), cmp.Or(list(s.Into), "a column of yes and no for each choice"))
	case Scale:
		return s.scale()
	case Summarise:
		made := list(each(s.Summaries, func(c Summary) string { return c.Column + " as " + shortened(c.As) }))
		if len(s.By) == 0 {
			return "Make one row, with " + made
		}
		return fmt.Sprintf("Make one row for each %s, with %s", list(each(s.By, groupKey)), made)
	case Join:
		return s.join()
	case Append:
		return "Add the rows of " + s.Table
	case Longer:
		return fmt.Sprintf("Stack %s into %s, with their names in %s", list(s.Columns), cmp.Or(list(s.Values), "value"), cmp.Or(s.Names, "name"))
	case Wider:
		return fmt.Sprintf("Spread %s over a column for each %s", list(s.Values), s.Names)
	}
	return string(s.Kind)
}

func (s Step) changes() string {
	return list(each(slices.Sorted(maps.Keys(s.Map)), func(from string) string {
		return cmp.Or(from, "blank") + " to " + cmp.Or(s.Map[from], "blank")
	}))
}

func (s Step) scale() string {
	text := "Treat " + list(s.Columns) + " as one scale"
	if n := len(s.Levels); n > 0 {
		text += " from " + s.Levels[0] + " to " + s.Levels[n-1]
	}
	if len(s.Reversed) > 0 {
		text += ", with " + list(s.Reversed) + " reversed"
	}
	if s.Column != "" {
		text += ", and put their mean in " + s.Column
	}
	return text
}

func (s Step) join() string {
	wording := map[string]string{
		"left":  "Add the columns of %s, matching on %s",
		"inner": "Add the columns of %s, matching on %s, and keep only the rows that match",
		"right": "Add the columns of %s, matching on %s, and keep only its rows",
		"full":  "Add the columns of %s, matching on %s, and keep the rows of both",
		"semi":  "Keep the rows that have a match in %s on %s",
		"anti":  "Keep the rows that have no match in %s on %s",
	}
	return fmt.Sprintf(cmp.Or(wording[s.How], wording["left"]), s.Table, list(s.By))
}

func sortKey(key string) string {
	if inner, descending := strings.CutPrefix(key, "desc("); descending {
		return strings.Trim(strings.TrimSuffix(inner, ")"), "`") + " (highest first)"
	}
	return key
}

// groupKey words floor_date(day, "month") as "month of day".
func groupKey(key string) string {
	inner, floored := strings.CutPrefix(key, "floor_date(")
	if comma := strings.LastIndex(inner, ","); floored && comma >= 0 {
		return strings.Trim(inner[comma+1:], ` "')`) + " of " + strings.Trim(inner[:comma], "`")
	}
	return key
}

func list(items []string) string {
	if len(items) == 0 {
		return ""
	}
	return report.List(items, 5)
}

func shortened(expression string) string {
	const longest = 200
	if runes := []rune(expression); len(runes) > longest {
		return string(runes[:longest]) + "…"
	}
	return strings.TrimSpace(expression)
}

func each[T any](items []T, word func(T) string) []string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = word(item)
	}
	return words
}
