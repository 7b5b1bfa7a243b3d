package design

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/internal/stats"
)

// nearlyAll is the share of values that must differ in a key. It allows for some repeated rows.
const nearlyAll = 0.95

// Values alone cannot tell a row number from a day or a dose that rises by one, so names count too.
var (
	keyWords     = strings.Fields("id uid uuid guid key pk serial rowid rownum rowname rownames rownumber unnamed ssn")
	counterWords = strings.Fields("row index idx no nr num number code ref record obs observation")
	personWords  = strings.Fields("customer client user member patient subject participant respondent student employee person")
	entityWords  = append(strings.Fields("account order invoice ticket transaction policy case item product sample phone"), personWords...)
	measureWords = strings.Fields("x t n year yr quarter month week day date time hour minute second period step age tenure " +
		"dose rank size count length depth height weight distance temperature speed level score price position trial round cycle epoch")
)

// identifies says why a column looks like a key or a row number, or gives "". A column that is
// alone is the user's only predictor, and only its name can count against it.
func identifies(c *table.Column, alone bool) string {
	if c.Labelled() {
		present, distinct := 0, 0
		for _, count := range levelCounts(c) {
			present += count
			distinct += min(count, 1)
		}
		return unrepeated(distinct, present)
	}
	if c.Type != table.Number || slices.ContainsFunc(c.Numbers, func(x float64) bool { return x != math.Floor(x) && !math.IsNaN(x) }) {
		return ""
	}
	words := splitWords(c.Name)
	named := namesKey(words)
	if !named && (alone || slices.ContainsFunc(words, isMeasure) && c.Name != "X") { // R calls row names X
		return ""
	}
	values := stats.Present(c.Numbers)
	present, low, high := len(values), slices.Min(values), slices.Max(values)
	// Rows may have been set aside since they were numbered, so some numbers may be absent.
	ordered, span := slices.IsSorted(values), (high-low+1)/float64(present)
	dense := span >= nearlyAll && (span <= 1.1 || ordered && span <= 1.5)
	years := low >= 1700 && high <= 2100
	long := present >= 50 || present >= 20 && ordered && (low == 0 || low == 1)
	if !named && (!dense || years || !long) {
		return ""
	}
	slices.Sort(values)
	why := unrepeated(len(slices.Compact(values)), present)
	if why != "" && ordered && dense {
		return "it numbers the rows from " + table.FormatNumber(low) + " to " + table.FormatNumber(high)
	}
	return why
}

func unrepeated(distinct, present int) string {
	if present < 3 || float64(distinct) < nearlyAll*float64(present) {
		return ""
	}
	return "it has " + report.Count(distinct, "different value") + " in " + report.Count(present, "row")
}

func namesKey(words []string) bool {
	if len(words) == 0 {
		return true // "#", or no name at all
	}
	if slices.Contains(keyWords, words[len(words)-1]) || words[0] == "id" {
		return true
	}
	return !slices.ContainsFunc(words, func(word string) bool {
		return !slices.Contains(counterWords, word) && !slices.Contains(entityWords, strings.TrimSuffix(word, "id"))
	})
}

// NamesPerson reports whether a column's name says that it tells people apart, as patient,
// "Subject no" and userid do.
func NamesPerson(name string) bool {
	words := splitWords(name)
	return len(words) > 0 && slices.Contains(personWords, strings.TrimSuffix(words[0], "id")) && namesKey(words)
}

func isMeasure(word string) bool {
	return slices.Contains(measureWords, word) || slices.Contains(measureWords, strings.TrimSuffix(word, "s"))
}

// splitWords gives the words of customer_id, "Customer ID" or customerId, in lower case.
func splitWords(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	words := strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
	if len(words) == 0 && strings.ContainsFunc(name, unicode.IsDigit) {
		return []string{name} // a year or a wavelength
	}
	return words
}
