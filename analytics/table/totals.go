package table

import (
	"maps"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/layout"
)

const (
	// Subtotals are put in for people to read, so they are sought only in a table of a report's
	// length, by the labels in its first columns.
	reportRows   = 100_000
	labelColumns = 5

	// Where no label says that a row is a total, its figures must agree more closely.
	labelledTolerance   = 1e-3
	unlabelledTolerance = 1e-4
	convincingBits      = 8
)

// skipTotals has the layout leave out the totals and summaries that only their figures give away.
// lineOf gives a row's line. The notes are on rows that were kept although they are labelled as such.
func skipTotals(t *Table, l *layout.Layout, lineOf func(row int) int) (found bool, notes []report.Note) {
	skip := func(row int, why layout.Reason) {
		if line := lineOf(row); line > 0 && !l.Keeps(line) {
			l.Skip(line, why)
			found = true
		}
	}
	var numbers [][]float64
	for _, c := range t.Columns {
		if c.Type == Number {
			numbers = append(numbers, c.Numbers)
		}
	}
	lastLabels := summaryLabels(t)
	summaries, doubtfulSummary := layout.CountSummaries(numbers, lastLabels)
	cases := t.Rows() - summaries
	for row := cases; row < t.Rows(); row++ {
		skip(row, layout.Summary)
	}
	for j := range numbers {
		numbers[j] = numbers[j][:cases]
	}
	labels := totalLabels(t, cases)
	totals, doubtful := findTotals(numbers, labels, namelessRows(t, cases), cases)
	for _, row := range totals {
		skip(row, layout.Total)
	}
	for i, label := range lastLabels[:len(lastLabels)-summaries] {
		if row := t.Rows() - len(lastLabels) + i; doubtfulSummary && !slices.Contains(totals, row) && !slices.Contains(doubtful, row) {
			doubtful, labels[row] = append(doubtful, row), label
		}
	}
	doubtful = slices.DeleteFunc(doubtful, func(row int) bool { return l.Keeps(lineOf(row)) })
	if len(doubtful) == 0 {
		return found, nil
	}
	slices.Sort(doubtful)
	lines := l.Skipped()
	for _, row := range doubtful {
		lines = append(lines, lineOf(row))
	}
	note := report.Notef("possible_totals", "", "Kept %s labelled as a total or a summary, starting with %s in line %d, since the figures do not follow from the other rows. Such rows count as cases.",
		report.Count(len(doubtful), "row"), cell.Quote(labels[doubtful[0]]), lineOf(doubtful[0]))
	return found, []report.Note{note.Warn().WithRemedy("Leave them out", "skip_rows", lines)}
}

// summaryLabels gives the labels of the last rows, as far up as each says Mean, SD or the like and no other row has it.
func summaryLabels(t *Table) (labels []string) {
	for _, c := range t.Columns[:min(len(t.Columns), labelColumns)] {
		first := len(c.Codes)
		for first > 0 && layout.SaysSummary(c.Label(first-1)) && slices.Index(c.Codes, c.Codes[first-1]) == first-1 {
			first--
		}
		if len(c.Codes)-first > len(labels) {
			labels = labels[:0]
			for row := first; row < len(c.Codes); row++ {
				labels = append(labels, c.Label(row))
			}
		}
	}
	return labels
}

// totalLabels gives, by row, the labels that have a word for a total, or that add words to the
// label above, as spreadsheets do in any language: "North", then "North Result".
func totalLabels(t *Table, rows int) map[int]string {
	labels := map[int]string{}
	if t.Rows() > reportRows {
		return labels
	}
	for _, c := range t.Columns[:min(len(t.Columns), labelColumns)] {
		says := make([]bool, len(c.Levels))
		for level, label := range c.Levels {
			says[level] = layout.SaysTotal(label)
		}
		for row, level := range c.Codes[:min(rows, len(c.Codes))] {
			if level >= 0 && (says[level] || row > 0 && extends(c.Levels[level], c.Label(row-1))) {
				labels[row] = c.Levels[level]
			}
		}
	}
	return labels
}

func extends(label, above string) bool {
	rest, found := strings.CutPrefix(label, above)
	if found && strings.HasPrefix(rest, " ") {
		return true
	}
	rest, found = strings.CutSuffix(label, above)
	return found && strings.HasSuffix(rest, " ")
}

// findTotals looks for totals below their terms, and failing that above them.
func findTotals(numbers [][]float64, labels map[int]string, nameless []int, rows int) (totals, doubtful []int) {
	labelled := slices.Sorted(maps.Keys(labels))
	totals, doubtful = audit(layout.NewLedger(numbers, false), labels, labelled, nameless, rows-1)
	if len(totals) > 0 {
		return totals, doubtful
	}
	slices.Reverse(labelled)
	slices.Reverse(nameless)
	return audit(layout.NewLedger(numbers, true), labels, labelled, nameless, 0)
}

// audit tries the rows that are labelled as totals, then those that name nothing, then the one at the table's edge.
func audit(ledger *layout.Ledger, labels map[int]string, labelled, nameless []int, edge int) (totals, doubtful []int) {
	plain := slices.DeleteFunc(slices.Clone(labelled), func(row int) bool { return !layout.SaysSubtotal(labels[row]) })
	bits := float64(convincingBits)
	if plain != nil && 2*len(plain) >= len(labelled) {
		bits = 0
	}
	if totals, doubtful = ledger.Audit(labelled, labelledTolerance, bits); totals == nil {
		doubtful = plain
	}
	unlabelled, _ := ledger.Audit(nameless, unlabelledTolerance, convincingBits)
	if totals = append(totals, unlabelled...); slices.Contains(totals, edge) {
		return totals, doubtful
	}
	// Any row may be at the edge, so without a label a few terms are not enough: 1, 2, 3 is no total.
	e := ledger.Weigh(edge, unlabelledTolerance)
	if layout.SaysTotal(labels[edge]) {
		if e = ledger.Weigh(edge, labelledTolerance); e.Holds() && e.Terms >= 3*e.Sums {
			totals = append(totals, edge)
		}
	} else if e.Holds() && e.Bits >= convincingBits && e.Terms >= max(6, 3*e.Sums) {
		totals = append(totals, edge)
	}
	return totals, slices.DeleteFunc(doubtful, func(row int) bool { return row == edge && slices.Contains(totals, edge) })
}

// namelessRows lists those of the first rows that hold only numbers and whose first column is empty.
func namelessRows(t *Table, rows int) (nameless []int) {
	first := 0
	if rows > reportRows {
		first = rows - 1
	}
	for row := first; row < rows; row++ {
		if t.Columns[0].Missing(row) && !slices.ContainsFunc(t.Columns, func(c *Column) bool { return c.Type != Number && !c.Missing(row) }) {
			nameless = append(nameless, row)
		}
	}
	return nameless
}
