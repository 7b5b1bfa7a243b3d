package layout

import (
	"bytes"
	"slices"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// Reason says why a row is not in the table, in words for the list of such rows.
type Reason string

// The reasons.
const (
	AboveTable  Reason = "Above the table"
	InHeader    Reason = "Part of the header"
	Footer      Reason = "Total or note under the table"
	Comment     Reason = "Comment"
	HeaderAgain Reason = "The column names again"
	LaterTitle  Reason = "Title of a later table"
	OtherTable  Reason = "Another table"
	Total       Reason = "Total of other rows"
	Summary     Reason = "Summary of other rows"
	Ragged      Reason = "More cells than the table has columns"
	Skipped     Reason = "Left out by choice"
)

// Skip leaves a line out of later readings. It must not be called during one.
func (l *Layout) Skip(line int, why Reason) { l.skip[line] = why }

// Skipped lists the lines that were left out by choice.
func (l *Layout) Skipped() (lines []int) {
	for line, why := range l.skip {
		if why == Skipped {
			lines = append(lines, line)
		}
	}
	slices.Sort(lines)
	return lines
}

// Keeps reports whether a line was chosen to be data, whatever it looks like.
func (l *Layout) Keeps(line int) bool { return l.keep[line] }

// Judge says why a row that is not blank is no data, or gives "". overruled is set if the row is to
// be kept all the same. surroundings is from [Layout.Surroundings], for the row's block.
func (l *Layout) Judge(line int, cells [][]byte, surroundings map[int]Reason) (why Reason, overruled bool) {
	switch {
	case len(l.skip) > 0 && l.skip[line] != "":
		return l.skip[line], false
	case line < l.FirstLine && (line < l.HeaderLine || l.HeaderLine < 0):
		return AboveTable, l.keep[line]
	case line < l.FirstLine:
		return InHeader, l.keep[line]
	case len(surroundings) > 0 && surroundings[line] != "":
		why = surroundings[line]
	case len(cells) == 1 && len(l.Names) > 1 && l.footer && bytes.HasPrefix(cells[0], []byte("# ")):
		why = Comment
	case l.repeatsHeader(cells):
		why = HeaderAgain
	case l.skipRagged && len(cells) > len(l.Names) && !source.IsBlank(cells[len(l.Names):]):
		return Ragged, l.keep[line]
	default:
		return "", false
	}
	return why, l.keepAll || l.keep[line]
}

// repeatsHeader recognises the header again, as where files were joined.
func (l *Layout) repeatsHeader(cells [][]byte) bool {
	if len(cells) != len(l.header) || len(cells) == 1 {
		return false
	}
	for j, raw := range cells {
		if name := l.header[j]; len(raw) < len(name) || string(raw[len(raw)-len(name):]) != name || cell.New(string(raw)).Text != name {
			return false
		}
	}
	return slices.ContainsFunc(cells, func(raw []byte) bool { c := cell.New(string(raw)); return c.Text != "" && !c.IsValue() })
}
