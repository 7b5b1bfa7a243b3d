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
		notes = append(notes, offerLabels(report.Notef("unreadable_cells", name, "In %s, %s could not be read as a %s and so counted as missing: %s.",
			cell.Quote(name), report.Count(unreadable.rows, "cell"), noun, &unreadable).Warn()))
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
		role, otherRole := "separates thousands", "Read it as the decimal mark"
		if slices.Contains([]byte(e.markMatters), byte(mark)) {
			role, otherRole = "is the decimal mark", "Read it as thousands"
		}
		notes = append(notes, report.Notef("ambiguous_number", name, "No cell of %s shows how to read %s, so it was assumed that its mark %s.",
			cell.Quote(name), cell.Quote(e.markMatters), role).Warn().WithRemedy(otherRole, "decimal", MarkName(mark.Other())))
	}
	if looksLikeSerials(name, values) {
		notes = append(notes, offerType(report.Notef("date_serials", name, "The numbers of %s may be a spreadsheet's count of days.", cell.Quote(name)), "date"))
	}
	return values, slices.Concat(notes, e.twins.notes(name), e.dress.notes(name))
}

// Unit is the percent sign or the currency that a column's numbers were written with, or "".
func (e *Evidence) Unit() string { return e.dress.unit() }

// MarkName is a decimal mark's name among the options for reading.
func MarkName(mark cell.Mark) string {
	if mark == cell.Comma {
		return "comma"
	}
	return "point"
}

var dateWord = regexp.MustCompile(`(?i)(^|[^a-z])(date|datum|fecha|dob|day)($|[^a-z])`)

// looksLikeSerials reports a column named like a date whose numbers would lie from 1927 to 2064.
func looksLikeSerials(name string, values []float64) bool {
	return dateWord.MatchString(name) && slices.ContainsFunc(values, func(x float64) bool { return x > 0 }) &&
		!slices.ContainsFunc(values, func(x float64) bool { return x < 10_000 || x > 60_000 })
}

// WhyLabels explains a column that was read as labels although most of it is figures.
func WhyLabels(name string, c *scan.Column, e *Evidence) []report.Note {
	noun, good, read := "number", max(e.point, e.comma), NumberReader(cell.Point)
	if order, _ := e.Order(); e.dates[order] > good {
		noun, good, read = "date", e.dates[order], DateReader(order, cell.LatestYear)
	} else if e.Mark() == cell.Comma {
		read = NumberReader(cell.Comma)
	}
	quoted := cell.Quote(name)
	var note report.Note
	switch {
	case e.areSeasons() && e.dates[0] < e.present:
		return nil
	case e.areSeasons():
		note = report.Notef("seasons", name, "The cells of %s each name two years in a row, so they were read as seasons and not as months.", quoted)
	case e.choices.likely():
		note = report.Notef("multiple_choice", name, "Cells of %s such as %s were read as lists of choices, and not as decimals.", quoted, cell.Quote(e.choices.example))
		if note.Warning = !e.choices.certain; e.choices.certain {
			return []report.Note{note}
		}
	case e.twins.codes:
		note = report.Notef("codes", name, "%s has both %s, so it was read as codes and not as numbers.", quoted, e.twins.example).Warn()
	case e.code && !e.notWhole && e.mostly(good):
		note = report.Notef("codes", name, "The figures of %s look like codes, with leading zeros, a letter E or too many digits for a quantity. They were kept as labels.", quoted)
	case 2*good < e.present:
		return mixedUnits(name, c, e)
	case good == e.present || (noun == "number" && e.distinctNumbers <= fewValues && e.repeatedWord):
		return nil
	default:
		note = report.Notef("mixed_column", name, "%s was read as labels, because it has too many cells that are not %ss (%s of %s): %s. Among %ss, those would be missing values.",
			quoted, noun, report.Integer(e.present-good), report.Integer(e.present), unreadableCells(c, read), noun).Warn()
	}
	return []report.Note{offerType(note, noun)}
}

func unreadableCells(c *scan.Column, read Reader) *examples {
	var others examples
	for i, raw := range c.Texts {
		if text := cell.New(raw); text.Missingness() == cell.Present && math.IsNaN(read(text)) {
			others.add(c.Counts[i], func() string { return placed(c, i) })
		}
	}
	return &others
}
