package infer

import (
	"math"
	"regexp"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

// examples counts the rows of some cells, and quotes the first few.
type examples struct {
	rows, distinct int
	quoted         []string
}

const mostQuoted = 5

func (x *examples) add(rows int, quote func() string) {
	if x.rows, x.distinct = x.rows+rows, x.distinct+1; x.distinct <= mostQuoted {
		x.quoted = append(x.quoted, quote())
	}
}

func (x *examples) String() string {
	return report.List(append(x.quoted, make([]string, x.distinct-len(x.quoted))...), mostQuoted)
}

func placed(c *scan.Column, i int) string {
	place := cell.Quote(cell.New(c.Texts[i]).Text) + " in row " + report.Integer(int(c.First[i])+1)
	if c.Counts[i] > 1 {
		place += " (and " + report.Count(c.Counts[i]-1, "later row") + ")"
	}
	return place
}

// Values reads every row. noun is "number" or "date". Cells that cannot be read become missing values,
// which the notes quote.
func Values(name, noun string, c *scan.Column, read Reader) (values []float64, notes []report.Note) {
	var unreadable, words examples
	byCode := make([]float64, len(c.Texts))
	for i, raw := range c.Texts {
		text := cell.New(raw)
		switch missing := text.Missingness(); {
		case missing == cell.Present:
			if byCode[i] = read(text); math.IsNaN(byCode[i]) {
				unreadable.add(c.Counts[i], func() string { return placed(c, i) })
			}
			continue
		case missing == cell.AmongValues && cell.New(text.Text).Missingness() == missing:
			words.add(c.Counts[i], func() string { return cell.Quote(text.Text) })
		}
		byCode[i] = math.NaN()
	}
	if unreadable.rows > 0 {
		notes = append(notes, report.Notef("unreadable_cells", name, "In %s, %s could not be read as a %s and so counted as missing: %s. Correct the file, or set the column's type.",
			cell.Quote(name), report.Count(unreadable.rows, "cell"), noun, &unreadable).Warn())
	}
	if words.rows > 0 {
		notes = append(notes, missingWordsNote(name, &words))
	}
	if c.Codes == nil {
		return c.Numbers, notes
	}
	values = make([]float64, len(c.Codes))
	for row, code := range c.Codes {
		values[row] = byCode[code]
	}
	return values, notes
}

func missingWordsNote(name string, words *examples) report.Note {
	return report.Notef("gap_words", name, "In %s, %s stood for a missing value in %s.", cell.Quote(name), words, report.Count(words.rows, "row"))
}

// ReadNumbers reads a column as numbers.
func ReadNumbers(name string, c *scan.Column, e *Evidence, h *Habits) (values []float64, notes []report.Note) {
	mark, guessed := h.Mark(e)
	values, notes = Values(name, "number", c, NumberReader(mark))
	if guessed {
		role := "separates thousands"
		if slices.Contains([]byte(e.markMatters), byte(mark)) {
			role = "is the decimal mark"
		}
		notes = append(notes, report.Notef("ambiguous_number", name, "No cell of %s shows how to read %s, so it was assumed that its mark %s. If that is wrong, set the decimal mark.",
			cell.Quote(name), cell.Quote(e.markMatters), role).Warn())
	}
	if looksLikeSerials(name, values) {
		notes = append(notes, report.Notef("date_serials", name, "The numbers of %s may be a spreadsheet's count of days. If so, set its type to date.", cell.Quote(name)))
	}
	return values, append(notes, e.dress.notes(name)...)
}

var dateWord = regexp.MustCompile(`(?i)(^|[^a-z])(date|datum|fecha|dob|day)($|[^a-z])`)

// looksLikeSerials reports a column named like a date whose numbers would lie from 1927 to 2064.
func looksLikeSerials(name string, values []float64) bool {
	return dateWord.MatchString(name) && slices.ContainsFunc(values, func(x float64) bool { return x > 0 }) &&
		!slices.ContainsFunc(values, func(x float64) bool { return x < 10_000 || x > 60_000 })
}

// ReadDates reads a column as dates.
func ReadDates(name string, c *scan.Column, e *Evidence, h *Habits) (days []float64, notes []report.Note) {
	order, guessed := h.Order(e)
	days, notes = Values(name, "date", c, DateReader(order))
	if guessed {
		notes = append(notes, report.Notef("ambiguous_date", name, "The dates of %s, such as %s, fit both day first and month first. They were read %s; if that is wrong, set the date order.",
			cell.Quote(name), cell.Quote(e.orderMatters), OrderInWords(order)).Warn())
	}
	if e.shortYear {
		notes = append(notes, report.Notef("short_years", name, "The two-digit years of %s were taken to lie from 1950 to 2049.", cell.Quote(name)))
	}
	return days, notes
}

// OrderInWords is "day first" and so on.
func OrderInWords(order cell.Order) string {
	return [...]string{"day first", "month first", "year first"}[order]
}

// WhyLabels explains a column that was read as labels although most of it is figures.
func WhyLabels(name string, c *scan.Column, e *Evidence) []report.Note {
	noun, good, read := "number", max(e.point, e.comma), NumberReader(cell.Point)
	if order, _ := e.Order(); e.dates[order] > good {
		noun, good, read = "date", e.dates[order], DateReader(order)
	} else if e.Mark() == cell.Comma {
		read = NumberReader(cell.Comma)
	}
	switch {
	case e.code && !e.notWhole && e.mostly(good):
		return []report.Note{report.Notef("codes", name, "The figures of %s have leading zeros or are too long to be quantities, so they were kept as labels. If they are quantities, set its type to number.", cell.Quote(name))}
	case 2*good < e.present:
		return typedUnits(name, c, e)
	case good == e.present || (noun == "number" && e.distinctNumbers <= fewValues && e.repeatedWord):
		return nil
	}
	var others examples
	for i, raw := range c.Texts {
		if text := cell.New(raw); text.Missingness() == cell.Present && math.IsNaN(read(text)) {
			others.add(c.Counts[i], func() string { return placed(c, i) })
		}
	}
	return []report.Note{report.Notef("mixed_column", name, "%s was read as labels, because it has too many cells that are not %ss (%s of %s): %s. Set its type to %s to treat those as missing.",
		cell.Quote(name), noun, report.Integer(e.present-good), report.Integer(e.present), &others, noun).Warn()}
}
