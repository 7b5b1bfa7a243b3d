package table

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/stats"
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

// withoutTotals leaves out the totals that only their figures give away: those among the rows, and
// one at the end that no label marks.
func withoutTotals(t *Table) (*Table, []report.Note) {
	labels := totalLabels(t)
	totals, doubtful := findTotals(t, labels)
	place := func(row int) string {
		if label := labels[row]; label != "" {
			return "data row " + strconv.Itoa(row+1) + " (" + cell.Quote(label) + ")"
		}
		return "data row " + strconv.Itoa(row+1)
	}
	var notes []report.Note
	if len(totals) > 0 {
		notes = append(notes, report.Notef("total_rows", "", "Left out %s whose figures add up the rows above, starting with %s. If that is data, choose to keep the footer.",
			report.Count(len(totals), "row"), place(totals[0])))
		t = t.without(totals)
	}
	if len(doubtful) > 0 {
		notes = append(notes, report.Notef("possible_totals", "", "Kept %s labelled as a total, starting with %s, since the figures are not sums of the rows above. Remove any summaries from the file, or they count as cases.",
			report.Count(len(doubtful), "row"), place(doubtful[0])).Warn())
	}
	return t, notes
}

// totalLabels gives, by row, the labels that have a word for a total, or that add words to the
// label above, as spreadsheets do in any language: "North", then "North Result".
func totalLabels(t *Table) map[int]string {
	labels := map[int]string{}
	if t.Rows() > reportRows {
		return labels
	}
	for _, c := range t.Columns[:min(len(t.Columns), labelColumns)] {
		says := make([]bool, len(c.Levels))
		for level, label := range c.Levels {
			says[level] = layout.SaysTotal(label)
		}
		for row, level := range c.Codes {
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

// findTotals tries the rows that are labelled as totals, then those that name nothing, then the last.
func findTotals(t *Table, labels map[int]string) (totals, doubtful []int) {
	var numbers [][]float64
	for _, c := range t.Columns {
		if c.Type == Number {
			numbers = append(numbers, c.Numbers)
		}
	}
	ledger, labelled := layout.NewLedger(numbers), slices.Sorted(maps.Keys(labels))
	plain := slices.DeleteFunc(slices.Clone(labelled), func(row int) bool { return !layout.SaysSubtotal(labels[row]) })
	bits := float64(convincingBits)
	if plain != nil && 2*len(plain) >= len(labelled) {
		bits = 0
	}
	if totals, doubtful = ledger.Audit(labelled, labelledTolerance, bits); totals == nil {
		doubtful = plain
	}
	unlabelled, _ := ledger.Audit(namelessRows(t), unlabelledTolerance, convincingBits)
	totals = slices.Sorted(slices.Values(append(totals, unlabelled...)))
	if last := t.Rows() - 1; !slices.Contains(totals, last) {
		// Any row may be last, so a few terms are not enough: 1, 2, 3 is no total.
		if e := ledger.Weigh(last, unlabelledTolerance); e.Holds() && e.Bits >= convincingBits && e.Terms >= max(6, 3*e.Sums) {
			totals = append(totals, last)
		}
	}
	return totals, doubtful
}

// namelessRows lists the rows that hold only numbers and whose first column is empty.
func namelessRows(t *Table) (rows []int) {
	first := 0
	if t.Rows() > reportRows {
		first = t.Rows() - 1
	}
	for row := first; row < t.Rows(); row++ {
		if t.Columns[0].Missing(row) && !slices.ContainsFunc(t.Columns, func(c *Column) bool { return c.Type != Number && !c.Missing(row) }) {
			rows = append(rows, row)
		}
	}
	return rows
}

// without drops some rows, which are in order, and the levels that only they had.
func (t *Table) without(rows []int) *Table {
	out := t.Take(slices.DeleteFunc(stats.Sequence(t.Rows()), func(row int) bool {
		_, dropped := slices.BinarySearch(rows, row)
		return dropped
	}))
	for j, c := range out.Columns {
		if !c.Labelled() {
			continue
		}
		before, _ := levelCounts(t.Columns[j])
		after, _ := levelCounts(c)
		renumbered, levels := make([]int32, len(c.Levels)), []string(nil)
		for level, label := range c.Levels {
			if after[level] > 0 || before[level] == 0 {
				renumbered[level], levels = int32(len(levels)), append(levels, label)
			}
		}
		for row, level := range c.Codes {
			if level >= 0 {
				c.Codes[row] = renumbered[level]
			}
		}
		c.Levels = levels
	}
	return out
}
