package layout

import (
	"regexp"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

const footerRows = 40

var (
	totalLabel    = regexp.MustCompile(`(?i)^(grand |overall |sub[- ]?|sous-)?(totals?|ergebnis|zwischensumme|teilergebnis|小計|小计|totale|totaal|totalt|totaux|sum|summe|somme|suma|gesamt|gesamtsumme|gesamtergebnis|insgesamt|итого|合計|合计|总计)($|[ :(])`)
	subtotalLabel = regexp.MustCompile(`(?i)(sub[- ]?|sous-)totaa?l|zwischensumme|teilergebnis|小計|小计`)
	footnote      = regexp.MustCompile(`(?i)^([*#©†(\[\x60]|(source|notes?|quelle|generated|exported|printed|page|end of|copyright|confidential)\b|\d+ (rows|records)\b)`)
	// attribution starts a line that is a note whatever follows.
	attribution = regexp.MustCompile(`(?i)^((data )?sources?|(foot)?notes?|quellen?|fuente|fonte|bron|anmerkung(en)?|hinweis)( \d+)? ?:|^©`)
)

// SaysTotal recognises a label that starts or ends with a word for a total, as "North Total" does.
func SaysTotal(label string) bool {
	last := strings.LastIndexByte(label, ' ') + 1
	return totalLabel.MatchString(label) || last > 0 && totalLabel.MatchString(label[last:])
}

// SaysSubtotal recognises the labels that can hardly mean anything else.
func SaysSubtotal(label string) bool { return subtotalLabel.MatchString(label) }

// footerOf gives the totals and notes that end a table's rows.
func (l *Layout) footerOf(rows []row) []row {
	rows = rows[max(0, len(rows)-footerRows):]
	end := len(rows)
	for i := len(rows) - 1; i > 0; i-- {
		r, above := rows[i], rows[:i]
		if r.afterBlank && (l.allNotes(rows[i:end]) || !rows[i-1].afterBlank && allSummaries(rows[i:end])) || i == end-1 && (l.isNote(r, above) || l.isTotal(r, above)) {
			end = i
		}
	}
	return rows[end:]
}

// allSummaries reports whether rows, which stand apart from the table, are labelled Mean, SD and the like.
func allSummaries(rows []row) bool {
	return len(rows) > 1 && !slices.ContainsFunc(rows, func(r row) bool {
		_, label := r.lead()
		return !SaysSummary(label.Text)
	})
}

// allNotes reports whether rows, which stand apart from the table, are too thin to be data.
func (l *Layout) allNotes(rows []row) bool {
	return len(rows) > 0 && !slices.ContainsFunc(rows, func(r row) bool {
		_, first := r.lead()
		values, _ := l.inTyped(r)
		thin := 2*r.filled <= len(l.Names) && (r.filled == 1 || values == 0 || strings.HasSuffix(first.Text, ":"))
		return !thin || first.IsValue() || first.Missingness() != cell.Present
	})
}

// isNote recognises a line of prose that follows the data at once. Its commas may have split it into cells.
func (l *Layout) isNote(r row, above []row) bool {
	column, first := r.lead()
	if first.IsValue() || first.Missingness() != cell.Present {
		return false
	}
	isSigned := func(text string) bool { return footnote.MatchString(text) || strings.Contains(text+" ", ": ") }
	signed := isSigned(first.Text) && !slices.ContainsFunc(above, func(other row) bool {
		return 2*other.filled > len(l.Names) && other.extent() <= len(l.Names) && isSigned(other.text(column)) && !attribution.MatchString(other.text(column))
	})
	values, _ := l.inTyped(r)
	tooWide := r.extent() > len(l.Names)
	switch {
	case signed && (attribution.MatchString(first.Text) || tooWide && (values == 0 || l.isTyped(column))):
		return true
	case values > 0 && !strings.HasSuffix(first.Text, ":"):
		return false
	case signed:
		return l.isTyped(column) || r.filled < len(l.Names) || l.holdsNames(r)
	case r.filled == 1:
		return len(l.Names) > 1 && l.isTyped(column) && strings.Contains(first.Text, " ")
	}
	const sentenceWords = 7
	return l.holdsNames(r) && strings.Count(first.Text, " ") > 1 && len(strings.Fields(strings.Join(r.texts(), " "))) >= sentenceWords &&
		(tooWide || l.isTyped(column) || !slices.ContainsFunc(above, func(other row) bool { return 2*len(other.text(column)) > len(first.Text) }))
}

// isTotal recognises a row that sums up the others. Total may also be a label like any other, so
// the row must name nothing else, and its figures must be able to be sums.
func (l *Layout) isTotal(r row, above []row) bool {
	column, label := r.lead()
	sums := totalLabel.MatchString(label.Text)
	summary := statisticNamed(label.Text)
	if summary == nil {
		return false
	}
	if slices.ContainsFunc(above, func(other row) bool { return other.text(column) == label.Text }) {
		return false
	}
	if !sums && summary.ambiguous { // Max may be a person, so only the figures can tell, once all are read
		return l.isTyped(column)
	}
	if !sums && l.holdsNames(r) { // Mean (SD), with cells such as 49.7 (3.9)
		return true
	}
	unlabelled, large := l.isTyped(column), false
	for j, c := range r.cells[column+1:] {
		j += column + 1
		x, isNumber := numberIn(c)
		switch {
		case isNumber:
			large = large || couldSum(x, above, j)
		case c.Missingness() == cell.Present && c.Text != label.Text:
			return false
		case !l.isTyped(j) && above[0].text(j) != "":
			unlabelled = true
		}
	}
	afterTotal := totalLabel.MatchString(above[len(above)-1].text(column))
	return unlabelled || r.afterBlank || afterTotal || r.filled == 1 && len(l.Names) > 1 || sums && large
}

func couldSum(total float64, above []row, j int) bool {
	for _, r := range above {
		if j < len(r.cells) {
			if x, _ := numberIn(r.cells[j]); x < 0 {
				return true
			} else if x > total {
				return false
			}
		}
	}
	return true
}
