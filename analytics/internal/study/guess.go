package study

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/table"
)

// The functions here guess the roles of columns from a table's profile, to suggest a question.

// Named reports whether a column's name has one of the words. A word that ends in a star stands for
// any that starts so.
func Named(c table.ColumnProfile, known ...string) bool { return hasWord(c.Name, known) }

// First gives the first column that suits.
func First(p *table.Profile, suits func(table.ColumnProfile) bool) (table.ColumnProfile, bool) {
	if i := slices.IndexFunc(p.Columns, suits); i >= 0 {
		return p.Columns[i], true
	}
	return table.ColumnProfile{}, false
}

// IsYear reports a column of years.
func IsYear(c table.ColumnProfile) bool {
	return c.Type == table.Number && c.Min.Value >= 1700 && c.Max.Value <= 2100 && Named(c, "year", "yr")
}

// Measurements lists the numbers with over ten values that are neither keys nor years. Those whose
// names are of usual outcomes come first.
func Measurements(p *table.Profile) []table.ColumnProfile {
	var likely, others []table.ColumnProfile
	for _, c := range p.Columns {
		numbersRows := c.Distinct == p.Rows && int(c.Max.Value-c.Min.Value) == p.Rows-1
		switch {
		case c.Type != table.Number || c.Distinct <= 10 || numbersRows || IsYear(c) || Named(c, "id", "key", "code", "zip", "phone", "subject"):
		case Named(c, "y", "outcome", "target", "sales", "revenue", "demand", "sold", "units", "quantity", "amount", "score", "visit*"):
			likely = append(likely, c)
		default:
			others = append(others, c)
		}
	}
	return append(likely, others...)
}

// TimeAndEvent finds a duration, and a two-valued column that says whether it has ended.
func TimeAndEvent(p *table.Profile) (duration, flag table.ColumnProfile, found bool) {
	duration, timed := First(p, func(c table.ColumnProfile) bool {
		return c.Type == table.Number && c.Distinct > 5 && c.Min.Value >= 0 && hasWord(c.Name, durationWords) && !Named(c, "age", "old", "per")
	})
	flag, flagged := First(p, func(c table.ColumnProfile) bool {
		return c.Type != table.Date && c.Distinct == 2 && (hasWord(c.Name, endedWords) || slices.Equal(words(c.Name), []string{"status"}))
	})
	return duration, flag, timed && flagged
}
