package layout

import (
	"regexp"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

const footerRows = 40

var (
	totalLabel    = regexp.MustCompile(`(?i)^(grand |overall |sub[- ]?|sous-)?(totals?|ergebnis|zwischensumme|teilergebnis|小計|小计|totale|totaal|totalt|totaux|sum|summe|somme|suma|gesamt|gesamtsumme|gesamtergebnis|insgesamt|итого|合計|合计|总计)($|[ :(])`)
	subtotalLabel = regexp.MustCompile(`(?i)(sub[- ]?|sous-)totaa?l|zwischensumme|teilergebnis|小計|小计`)
	meanLabel     = regexp.MustCompile(`(?i)^(average|avg|mean|median|count|min|max|sd|mittelwert|durchschnitt|moyenne):?$`)
	footnote      = regexp.MustCompile(`(?i)^([*#©†(\[\x60]|(source|notes?|quelle|generated|exported|printed|page|end of|copyright|confidential)\b|\d+ (rows|records)\b)`)
)

// SaysTotal recognises a label that starts or ends with a word for a total, as "North Total" does.
func SaysTotal(label string) bool {
	last := strings.LastIndexByte(label, ' ') + 1
	return totalLabel.MatchString(label) || last > 0 && totalLabel.MatchString(label[last:])
}

// SaysSubtotal recognises the labels that can hardly mean anything else.
func SaysSubtotal(label string) bool { return subtotalLabel.MatchString(label) }

// Footer finds the totals and notes that end the last block. It gives their first line, or 0.
func (l *Layout) Footer(src source.Source, last *source.Block) (line int, notes []report.Note, err error) {
	if !l.footer {
		return 0, nil, nil
	}
	rows, err := l.tail(src, last)
	if err != nil {
		return 0, nil, err
	}
	end := len(rows)
	for i := len(rows) - 1; i > 0; i-- {
		if r := rows[i]; r.afterBlank && l.allNotes(rows[i:end]) || i == end-1 && (l.isNote(r, rows[:i]) || l.isTotal(r, rows[:i])) {
			end = i
		}
	}
	if end == len(rows) {
		return 0, nil, nil
	}
	_, first := rows[end].lead()
	return rows[end].line, []report.Note{report.Notef("footer_rows", "",
		"Left out %s of totals or notes under the table, starting with %s in row %d. If they are data, choose to keep the footer.",
		report.Count(len(rows)-end, "row"), cell.Quote(first.Text), rows[end].line)}, nil
}

// tail reads the last rows of a block.
func (l *Layout) tail(src source.Source, b *source.Block) ([]row, error) {
	var lines []int
	err := src.Rows(b, func(line int, cells [][]byte) error {
		if line >= l.FirstLine && !source.IsBlank(cells) {
			lines = append(lines, line)
		}
		return nil
	})
	if err != nil || len(lines) == 0 {
		return nil, err
	}
	var list rowList
	err = src.Rows(b, func(line int, cells [][]byte) error {
		if line >= lines[max(0, len(lines)-footerRows)] {
			list.add(line, cells)
		}
		return nil
	})
	return list.rows, err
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

// isNote recognises a line of prose that follows the data at once.
func (l *Layout) isNote(r row, above []row) bool {
	column, first := r.lead()
	if values, _ := l.inTyped(r); first.IsValue() || first.Missingness() != cell.Present || (values > 0 && !strings.HasSuffix(first.Text, ":")) {
		return false
	}
	signed := footnote.MatchString(first.Text) || strings.Contains(first.Text+" ", ": ")
	alike := 0
	for _, other := range above {
		if 2*other.filled > len(l.Names) && (footnote.MatchString(other.text(column)) || strings.Contains(other.text(column), ": ")) {
			alike++
		}
	}
	if signed && alike == 0 {
		return l.isTyped(column) || r.filled < len(l.Names) || l.holdsNames(r)
	}
	return r.filled == 1 && len(l.Names) > 1 && l.isTyped(column) && strings.Contains(first.Text, " ")
}

// isTotal recognises a row that sums up the others. Total may also be a label like any other, so
// the row must name nothing else, and its figures must be able to be sums.
func (l *Layout) isTotal(r row, above []row) bool {
	column, label := r.lead()
	sums := totalLabel.MatchString(label.Text)
	if !sums && !meanLabel.MatchString(label.Text) {
		return false
	}
	if slices.ContainsFunc(above, func(other row) bool { return other.text(column) == label.Text }) {
		return false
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

// Interrupts recognises a row inside the table that is not data: a comment, or the header again
// where files were joined.
func (l *Layout) Interrupts(cells [][]byte) bool {
	if len(cells) == 1 {
		return len(l.Names) > 1 && l.footer && strings.HasPrefix(string(cells[0][:min(2, len(cells[0]))]), "# ")
	}
	if len(cells) != len(l.header) {
		return false
	}
	for j, raw := range cells {
		if name := l.header[j]; len(raw) < len(name) || string(raw[len(raw)-len(name):]) != name || cell.New(string(raw)).Text != name {
			return false
		}
	}
	return !cell.New(string(cells[len(cells)-1])).IsValue()
}
