package layout

import (
	"regexp"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

// This file reads the rows between the column names and the data: a survey's questions and
// sub-questions, and units.

var (
	// plainAnswer is what SurveyMonkey writes beneath a question that has no parts.
	plainAnswer = regexp.MustCompile(`^(Open-Ended )?Response$`)
	// suppressed is what statistical offices write for a figure that they withhold.
	suppressed = regexp.MustCompile(`^([*~<>≤≥†].*|(?i:x+|c|suppressed|withheld|redacted|confidential|censored|n\.?s\.?|\[[cuxz]\])|\(?[DSZ]\)?|\((X|NA)\))$`)
	unitLabel  = regexp.MustCompile(`(?i)^[(\[]?(units?|einheit|unités?|unidad)[)\]:]?$`)
)

// takeSubheaders passes over the rows of body that belong to the header, and gives the columns' names.
func (l *Layout) takeSubheaders(header row, body []row) (names []string, rest []row) {
	names = slices.Clone(l.header)
	leave := func(n int) {
		l.FirstLine, body = body[n-1].line+1, body[n:]
	}
	if len(body) > 0 && isRule(body[0]) {
		leave(1)
	}
	switch {
	case len(body) < 2 || !l.footer || l.keep[body[0].line]:
	case holdsImportIDs(body[0]):
		l.note("header_rows", "Row %d holds a survey tool's codes for its questions, and was left out.", body[0].line)
		leave(1)
	case holdsImportIDs(body[1]):
		l.describe(body[0])
		l.note("header_rows", "Rows %d and %d hold a survey's questions and the tool's codes for them. The questions describe the columns.", body[0].line, body[1].line)
		leave(2)
	case l.isSubheader(header, body[0], body[1:]):
		names = joinHeaders(header, body[0])
		l.note("header_rows", "The header has two rows, %d and %d, which were joined into the columns' names.", header.line, body[0].line)
		leave(1)
	case l.holdsQuestions(header, body[0], body[1:]):
		l.describe(body[0])
		l.note("header_rows", "Row %d holds a survey's questions, which now describe the columns.", body[0].line)
		leave(1)
	case len(body) > 3 && !l.keepAll && l.holdsUnits(body[0], body[1:]):
		_, first := body[0].lead()
		l.describe(body[0])
		l.note("units_row", "Row %d (%s …) has no numbers where the rows below do, so it was taken for part of the header and left out.", body[0].line, cell.Quote(first.Text))
		leave(1)
	}
	return names, body
}

func (l *Layout) describe(r row) {
	for _, c := range r.cells {
		l.Descriptions = append(l.Descriptions, strings.Trim(tidyName(c.Text), "-"))
	}
}

// holdsImportIDs recognises the third row of an export from Qualtrics.
func holdsImportIDs(r row) bool {
	_, first := r.lead()
	return strings.HasPrefix(first.Text, `{"ImportId"`) || strings.HasPrefix(first.Text, `{'ImportId'`)
}

// comesAgain reports whether a row's cell is also among those beneath it.
func comesAgain(r row, j int, body []row) bool {
	return r.text(j) != "" && slices.ContainsFunc(body, func(other row) bool { return other.text(j) == r.text(j) })
}

func anyComesAgain(r row, body []row) bool {
	for j := range r.cells {
		if comesAgain(r, j, body) {
			return true
		}
	}
	return false
}

// isSubheader recognises the second row of a header in which one cell of top spans several columns,
// and the second row that SurveyMonkey always writes.
func (l *Layout) isSubheader(top, sub row, body []row) bool {
	if sub.afterBlank || len(body) == 0 || l.keep[sub.line] {
		return false
	}
	firstBlank := sub.text(0) == "" && !slices.ContainsFunc(body, func(r row) bool { return r.text(0) == "" })
	spans, incomplete := false, false
	for j := range max(len(top.cells), len(sub.cells)) {
		if firstBlank && top.text(j) != "" && plainAnswer.MatchString(sub.text(j)) && !comesAgain(sub, j, body) {
			return true
		}
		spans = spans || j > 0 && top.text(j) == "" && sub.text(j) != "" && sub.text(j-1) != "" && top.leadColumn() < j
		incomplete = incomplete || top.text(j) != "" && (sub.text(j) == "" || sub.text(j) == top.text(j)) && body[0].text(j) != ""
	}
	if !spans || top.filled < 2 || !l.namesParts(sub, body, firstBlank) {
		return false
	}
	// Where the second row names every column by itself, the first is only a band above it.
	return incomplete || !distinct(sub.texts()) && distinct(joinHeaders(top, sub))
}

// namesParts reports whether a row holds names and not data. firstBlank says that it alone lacks a first cell.
func (l *Layout) namesParts(sub row, body []row, firstBlank bool) bool {
	// The answers to a question of tick boxes repeat their own part of the header.
	if !firstBlank && anyComesAgain(sub, body) {
		return false
	}
	values, words := l.inTyped(sub)
	if values > 0 {
		return l.figuresAsNames(sub, body[0])
	}
	return words > 0 || firstBlank
}

// distinct ignores blanks.
func distinct(names []string) bool {
	names = slices.DeleteFunc(slices.Sorted(slices.Values(names)), func(name string) bool { return name == "" })
	return len(slices.Compact(names)) == len(names)
}

// joinHeaders gives names such as "Rate our service - Price".
func joinHeaders(top, sub row) []string {
	names, question := make([]string, max(len(top.cells), len(sub.cells))), ""
	for j := range names {
		part := sub.text(j)
		if top.text(j) != "" || part == "" {
			question = top.text(j)
		}
		switch {
		case part == "" || part == question || plainAnswer.MatchString(part):
			names[j] = question
		case question == "":
			names[j] = part
		default:
			names[j] = question + " - " + part
		}
	}
	return names
}

// holdsQuestions recognises the wording of questions beneath their codes.
func (l *Layout) holdsQuestions(header, r row, body []row) bool {
	values, words := l.inTyped(r)
	if values > 0 || r.filled < header.filled || r.filled < 2 || anyComesAgain(r, body) {
		return false
	}
	asked, restated := 0, 0
	for j, c := range r.cells {
		isQuestion := func(r row) bool { return strings.HasSuffix(r.text(j), "?") && strings.Contains(r.text(j), " ") }
		if isQuestion(r) && !slices.ContainsFunc(body, isQuestion) {
			asked++
		} else if c.Text != "" && cell.FoldName(c.Text) == cell.FoldName(header.text(j)) {
			restated++
		}
	}
	if words > 0 {
		return asked+restated > 0
	}
	return asked > 0 && 2*(asked+restated) >= r.filled
}

func (l *Layout) holdsUnits(r row, body []row) bool {
	if r.text(0) == "" && !slices.ContainsFunc(r.cells, func(c cell.Cell) bool { return c.Text != "" && c.Text != "-" }) {
		return true // a dash for each measure that has no unit
	}
	values, words := l.inTyped(r)
	if values > 0 || words == 0 || l.holdsPlaceholders(r, body) {
		return false
	}
	if r.text(0) == "" || l.isTyped(0) {
		return words > 1 || r.filled < len(r.cells)
	}
	// A row with a label of its own may be a case without figures, which says so in the same way throughout.
	typed := l.typedTexts(r)
	return unitLabel.MatchString(r.text(0)) || words > 1 && (len(slices.Compact(typed)) > 1 || cell.IsUnit(typed[0]) || typed[0] == "%")
}

// holdsPlaceholders reports whether the words that a row has for numbers say that they are not given.
func (l *Layout) holdsPlaceholders(r row, body []row) bool {
	for j, c := range r.cells {
		if c.Missingness() == cell.AmongValues || l.isTyped(j) && c.Missingness() == cell.Present && comesAgain(r, j, body) && !slices.ContainsFunc(body, l.isHeaderAgain) {
			return true
		}
	}
	return !slices.ContainsFunc(l.typedTexts(r), func(text string) bool { return !suppressed.MatchString(text) })
}

// typedTexts lists what a row has in the columns of numbers or dates.
func (l *Layout) typedTexts(r row) (texts []string) {
	for j, c := range r.cells {
		if l.isTyped(j) && c.Missingness() <= cell.AmongValues {
			texts = append(texts, c.Text)
		}
	}
	return texts
}

// couldName reports whether a row has words for every number, all different, as a header does.
func (l *Layout) couldName(r row) bool {
	return l.holdsNames(r) && distinct(r.texts()) && !slices.ContainsFunc(r.cells, func(c cell.Cell) bool { return c.Missingness() == cell.AmongValues }) &&
		slices.ContainsFunc(l.typedTexts(r), func(text string) bool { return !suppressed.MatchString(text) || strings.EqualFold(text, "x") })
}
