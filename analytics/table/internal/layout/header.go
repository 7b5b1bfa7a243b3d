package layout

import (
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

// preambleRows is how far below a row that could be the header a better one is looked for.
const preambleRows = 30

// tidyName puts a name on one line. pandas' word for a blank name is blank again.
func tidyName(name string) string {
	if rest, ok := strings.CutPrefix(name, "Unnamed: "); ok && strings.Trim(rest, "0123456789") == "" {
		return ""
	}
	return strings.Join(strings.Fields(name), " ")
}

func isSeparatorLine(r row) bool {
	return len(r.text(0)) <= len("sep=;") && strings.HasPrefix(strings.ToLower(r.text(0)), "sep=")
}

func isComment(r row) bool {
	return strings.HasPrefix(r.text(0), "#") && r.cells[0].Missingness() == cell.Present
}

// isRule reports a line drawn under a header, as Markdown and database shells have.
func isRule(r row) bool {
	drawn := func(c cell.Cell) bool { return strings.Trim(c.Text, "-=+:| ") == "" }
	_, first := r.lead()
	return len(first.Text) >= 3 && !slices.ContainsFunc(r.cells, func(c cell.Cell) bool { return !drawn(c) })
}

// lower drops the first rows, which may be titles, and leaves those that are likeliest to be data.
func lower(rows []row) []row { return rows[min(len(rows)/2, max(1, len(rows)/3)):] }

// typedColumns marks the columns that hold mostly numbers or dates.
func typedColumns(rows []row) []bool {
	var values, words []int
	for _, r := range lower(rows) {
		for j, c := range r.cells {
			if j == len(values) {
				values, words = append(values, 0), append(words, 0)
			}
			if c.IsValue() {
				values[j]++
			} else if c.Missingness() == cell.Present {
				words[j]++
			}
		}
	}
	typed := make([]bool, len(values))
	for j := range typed {
		typed[j] = values[j] > words[j]
	}
	return typed
}

func (l *Layout) isTyped(j int) bool { return j < len(l.typed) && l.typed[j] }

// inTyped counts the values and the words that a row has in the typed columns.
func (l *Layout) inTyped(r row) (values, words int) {
	for j, c := range r.cells {
		switch {
		case !l.isTyped(j):
		case c.IsValue():
			values++
		case c.Missingness() <= cell.AmongValues:
			words++
		}
	}
	return values, words
}

func (l *Layout) holdsNames(r row) bool {
	values, words := l.inTyped(r)
	return words > 0 && values == 0
}

// upperMedian is the median of a measure of the rows, or the higher of the two middle values.
func upperMedian(rows []row, measure func(row) int) int {
	if len(rows) == 0 {
		return 0
	}
	values := make([]int, len(rows))
	for i, r := range rows {
		values[i] = measure(r)
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func usualExtent(rows []row) int { return upperMedian(rows, row.extent) }

// findStart finds the table's first row, and whether it is a header.
func (l *Layout) findStart(rows []row, o Options, prose []int) (start int, named bool) {
	if i := withExpected(rows, o.Expected); i >= 0 && o.HeaderRow == 0 {
		return i, true
	}
	width := upperMedian(lower(rows), func(r row) int { return r.filled })
	start = max(0, slices.IndexFunc(rows, func(r row) bool {
		index := r.filled == width-1 && (r.text(0) == "" || (len(r.cells) == 1 && l.holdsNames(r) && l.isTyped(1)))
		return (2*r.filled > width || index) && !isSeparatorLine(r) && !isRule(r) && (!isComment(r) || r.filled == width)
	}))
	start += l.countTitles(rows[start:], width, prose)
	// A wide row may still be a preamble ("Exported,2025-01-03") or a band of group names.
	widest := rows[start].filled
	for i := start + 1; i < min(len(rows)-1, start+preambleRows); i++ {
		r := rows[i]
		apart := (r.afterBlank || isComment(rows[i-1])) && r.filled >= widest && !slices.Equal(r.cells, rows[start].cells)
		if l.holdsNames(r) && (r.filled > widest || apart) && !l.holdsNames(rows[i+1]) && !l.tableAbove(rows[start:i], width) {
			start = i
		}
		widest = max(widest, r.filled)
	}
	if o.HeaderRow != 0 {
		return start, false
	}
	if start > 0 && l.footer && l.isSubheader(rows[start-1], rows[start], rows[start+1:]) {
		return start - 1, true
	}
	return start, l.isHeader(rows[start], rows[start+1:])
}

// countTitles counts the first rows if they are titles that their commas split into cells, as in
// "Sales report, 2024". Only a proper header beneath shows that they are.
func (l *Layout) countTitles(rows []row, width int, prose []int) int {
	if width < 2 || rows[0].filled < 2 {
		return 0
	}
	for i := 1; i < min(len(rows)-1, preambleRows); i++ {
		title, r := rows[i-1], rows[i]
		isProse := slices.Contains(prose, title.line)
		if !isProse && title.filled > 1 && !isDated(title) {
			break
		}
		if r.filled < width || slices.Contains(prose, r.line) {
			continue
		}
		units := unitLabel.MatchString(r.text(0)) || !slices.ContainsFunc(l.typedTexts(r), func(text string) bool { return !cell.IsUnit(text) })
		if l.couldName(r) && !units && !l.holdsNames(rows[i+1]) && !anyComesAgain(r, rows[i+1:]) ||
			isProse && len(title.cells) != len(r.cells) && len(r.cells) == len(rows[i+1].cells) && l.isHeader(r, rows[i+1:]) {
			return i
		}
	}
	return 0
}

// isDated recognises a few words followed by one year or date.
func isDated(r row) bool {
	if r.filled != 2 || r.extent() != 2 || r.cells[0].IsValue() {
		return false
	}
	year, _ := numberIn(r.cells[1])
	_, isDate := r.cells[1].Date()
	return isDate || areYears([]float64{year})
}

// tableAbove reports whether rows already hold several full rows of data.
func (l *Layout) tableAbove(rows []row, width int) bool {
	full := 0
	for _, r := range rows {
		if values, words := l.inTyped(r); r.filled >= width && values > 0 && words == 0 {
			full++
		}
	}
	return full >= 3
}

// withExpected finds the first row with the most of the given names, or -1.
func withExpected(rows []row, names []string) int {
	wanted := make(map[string]bool, len(names))
	for _, name := range names {
		wanted[cell.FoldName(name)] = true
	}
	best, most := -1, len(names)/2
	for i := 0; i < len(rows) && most < len(names); i++ {
		n := 0
		for _, c := range rows[i].cells {
			if wanted[cell.FoldName(c.Text)] {
				n++
			}
		}
		if n > most {
			best, most = i, n
		}
	}
	return best
}

func (l *Layout) isHeader(first row, body []row) bool {
	values, words := l.inTyped(first)
	switch {
	case len(body) == 0, words > 0 && 10*words >= values:
		return true
	case values > 0:
		return l.figuresAsNames(first, body[0])
	case slices.Contains(l.typed, true):
		// The typed columns start with blanks or missing values: a name may be blank, but is not NA.
		return !slices.ContainsFunc(first.cells, func(c cell.Cell) bool { return c.Missingness() == cell.Usually }) && !recurs(first, body)
	}
	return !recurs(first, body)
}

// recurs reports whether most cells of a row of labels come again in their own columns, which
// names do not.
func recurs(first row, body []row) bool {
	again := 0
	for j, c := range first.cells {
		if c.Text != "" && slices.ContainsFunc(body, func(r row) bool {
			return r.text(j) == c.Text && (len(r.cells) == 1 || !slices.Equal(r.cells, first.cells))
		}) {
			again++
		}
	}
	return 2*again > first.filled
}

// takeHeader names the columns, and passes over the rows beneath that belong to the header.
func (l *Layout) takeHeader(header row, body []row, width int) {
	l.HeaderLine, l.FirstLine = header.line, header.line+1
	l.header = header.texts()
	names, body := l.takeSubheaders(header, body)
	if isComment(header) && strings.HasPrefix(names[0], "# ") && !strings.HasPrefix(names[0], "# of") {
		names[0] = names[0][2:]
	}
	if hasRowNames(header, body) {
		names = slices.Insert(names, 0, "")
		l.Descriptions = nil
	}
	l.name(names, max(width, len(names), usualExtent(body)))
}

// hasRowNames recognises R's habit of leaving the row names' column out of the header.
func hasRowNames(header row, body []row) bool {
	seen, overhang := make(map[string]bool), false
	for _, r := range body {
		name := r.text(0)
		_, notWhole := strconv.Atoi(name)
		if len(r.cells) != len(header.cells)+1 || name == "" || seen[name] || (notWhole != nil && !r.cells[0].Literal && r.cells[0].IsValue()) {
			return false
		}
		seen[name], overhang = true, overhang || r.extent() == len(r.cells)
	}
	return overhang
}
