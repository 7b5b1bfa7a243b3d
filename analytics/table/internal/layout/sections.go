package layout

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// This file finds what lies between and after tables that share a sheet.

// titleRows is the most lines that the title of a later table may have.
const titleRows = 3

// Surroundings gives, by line, the rows of a block that are around a table and not in it: the totals
// and notes that end one, the title of the next, and any table with other columns.
func (l *Layout) Surroundings(src source.Source, b *source.Block) (map[int]Reason, error) {
	if !l.footer {
		return nil, nil
	}
	rows, err := l.rowsNearEnds(src, b)
	if err != nil {
		return nil, err
	}
	found := make(map[int]Reason)
	mark := func(rows []row, why Reason) {
		for _, r := range rows {
			found[r.line] = why
		}
	}
	if b.Last {
		other := l.otherTableStart(rows)
		mark(rows[other:], OtherTable)
		rows = rows[:other]
	}
	start := 0
	for i, r := range rows {
		if l.isHeaderAgain(r) {
			title := start + l.titleStart(rows[start:i])
			mark(rows[title:i], LaterTitle)
			mark(l.footerOf(rows[start:title]), Footer)
			start = i + 1
		}
	}
	if b.Last {
		mark(l.footerOf(rows[start:]), Footer)
	}
	return found, nil
}

// rowsNearEnds reads a block's rows from a little above the first place where a table may end.
func (l *Layout) rowsNearEnds(src source.Source, b *source.Block) ([]row, error) {
	var lines []int
	firstBreak, blank := -1, false
	err := src.Rows(b, func(line int, cells [][]byte) error {
		switch {
		case line < l.FirstLine:
		case source.IsBlank(cells):
			blank = len(lines) > 0
		default:
			if firstBreak < 0 && (blank || l.repeatsHeader(cells)) {
				firstBreak = len(lines)
			}
			lines = append(lines, line)
		}
		return nil
	})
	if err != nil || len(lines) == 0 {
		return nil, err
	}
	if firstBreak < 0 || (len(lines)-firstBreak)*len(l.Names) > 2*headCells {
		firstBreak = len(lines)
	}
	from := lines[max(0, firstBreak-footerRows)]
	var list rowList
	err = src.Rows(b, func(line int, cells [][]byte) error {
		if line >= from {
			list.add(line, cells)
		}
		return nil
	})
	return list.rows, err
}

func (l *Layout) isHeaderAgain(r row) bool {
	return len(l.header) > 1 && slices.EqualFunc(r.cells, l.header, func(c cell.Cell, name string) bool { return c.Text == name })
}

// titleStart finds the lone cells that end rows and so come just before a header. Without a blank
// line above them they may be data, unless the first table has a title too.
func (l *Layout) titleStart(rows []row) int {
	start := len(rows)
	for start > 0 && len(rows)-start < titleRows && rows[start-1].filled == 1 {
		if start--; rows[start].afterBlank {
			return start
		}
	}
	if l.titled {
		return start
	}
	return len(rows)
}

// otherTableStart finds a table with other columns beneath a blank line. It gives len(rows) if there is none.
func (l *Layout) otherTableStart(rows []row) int {
	for i := 1; i < len(rows)-1; i++ {
		r, next := rows[i], rows[i+1]
		if !r.afterBlank && rows[i-1].filled > 1 || r.filled < 2 || l.isHeaderAgain(r) || !l.couldName(r) || l.holdsNames(next) {
			continue
		}
		start := l.titleStart(rows[:i])
		// A row of data may have one word among its numbers, but has no title and is as wide as the rest.
		_, words := l.inTyped(r)
		unlike := words > 1 || start < i || r.extent() != len(l.Names) && r.extent() == next.extent() || r.text(0) == l.Names[0]
		if values, _ := l.inTyped(next); unlike && values > 0 && start > 0 && rows[start].afterBlank && !rows[start-1].afterBlank {
			return start
		}
	}
	return len(rows)
}
