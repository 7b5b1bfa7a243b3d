// Package layout finds the table among a file's rows: its header, and the titles, totals and
// footnotes around it.
package layout

import (
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

const (
	headRows  = 120
	headCells = 200_000
)

// Options are the user's choices.
type Options struct {
	HeaderRow  int // from 1; 0 to find it, -1 for none
	KeepFooter bool
	// The lines to keep as data whatever they look like, and those to leave out.
	KeepRows, SkipRows []int
	SkipRagged         bool
	// Expected names point out the header of new rows, every one of which is kept.
	Expected []string
}

// Layout is where the table lies.
type Layout struct {
	Names []string
	// Unnamed marks the columns whose names were made up.
	Unnamed []bool
	// HeaderLine is -1 without a header row, and 0 where the format has names of its own.
	HeaderLine int
	// FirstLine is the first line that may hold data.
	FirstLine int
	// Descriptions is the questions or units that the header has for its first columns.
	Descriptions []string
	Notes        []report.Note

	header []string // as the file has it
	typed  []bool   // the columns of numbers or dates, judged by the first rows
	titled bool
	// footer is set to look for rows that are no data, and keepAll to keep even those.
	footer, keepAll, skipRagged bool
	keep                        map[int]bool
	skip                        map[int]Reason
}

// row is a row that is not blank.
type row struct {
	line       int
	cells      []cell.Cell
	filled     int
	afterBlank bool
}

// rowList collects rows, leaving out the blank ones.
type rowList struct {
	rows  []row
	blank bool
	cells int
}

func (l *rowList) add(line int, cells [][]byte) {
	r := row{line: line, cells: make([]cell.Cell, len(cells)), afterBlank: l.blank}
	for j, raw := range cells {
		if r.cells[j] = cell.New(string(raw)); r.cells[j].Text != "" {
			r.filled++
		}
	}
	if l.blank = r.filled == 0; !l.blank {
		l.rows, l.cells = append(l.rows, r), l.cells+len(cells)
	}
}

func (r row) text(j int) string {
	if j >= len(r.cells) {
		return ""
	}
	return r.cells[j].Text
}

// lead is the first cell that is not blank.
func (r row) lead() (column int, c cell.Cell) {
	column = r.leadColumn()
	return column, r.cells[column]
}

func (r row) leadColumn() int {
	return slices.IndexFunc(r.cells, func(c cell.Cell) bool { return c.Text != "" })
}

func (r row) texts() []string {
	texts := make([]string, len(r.cells))
	for j, c := range r.cells {
		texts[j] = c.Text
	}
	return texts
}

// extent is the number of cells up to the last that is not blank.
func (r row) extent() int {
	n := len(r.cells)
	for r.cells[n-1].Text == "" {
		n--
	}
	return n
}

// ErrEmpty refuses a file without rows.
func ErrEmpty() error {
	return fault.Invalidf("The file is empty: it has no rows of data. Choose a file with column names in its first row and data below.")
}

// Find lays a source out from its first rows.
func Find(src source.Source, o Options) (*Layout, error) {
	shape := src.Shape()
	l := &Layout{keep: map[int]bool{}, skip: map[int]Reason{}, skipRagged: o.SkipRagged, keepAll: o.Expected != nil}
	for _, line := range o.KeepRows {
		l.keep[line] = true
	}
	for _, line := range o.SkipRows {
		l.skip[line] = Skipped
	}
	if shape.Names != nil {
		l.name(shape.Names, shape.Width)
		for _, v := range shape.Variables {
			l.Descriptions = append(l.Descriptions, tidyName(v.Description))
		}
		return l, nil
	}
	rows, err := head(src, o.HeaderRow)
	if err != nil {
		return nil, err
	}
	if o.HeaderRow > 0 && (len(rows) == 0 || rows[0].line != o.HeaderRow) {
		return nil, fault.Fieldf("header_row", "Row %d is blank or past the end of the file, so it cannot be the header. Choose the row that holds the column names.", o.HeaderRow)
	}
	if len(rows) == 0 {
		return nil, ErrEmpty()
	}
	l.HeaderLine, l.footer = -1, !o.KeepFooter
	l.typed = typedColumns(rows)
	start, named := 0, true
	if o.HeaderRow <= 0 {
		start, named = l.findStart(rows, o, shape.Prose)
	}
	l.noteTitles(rows[:start])
	l.FirstLine, rows = rows[start].line, rows[start:]
	if !named {
		if o.HeaderRow == 0 {
			l.Notes = append(l.Notes, report.Notef("no_header", "", "Row %d looks like data, so the columns were named column_1, column_2 and so on.", l.FirstLine).
				WithRemedy("Use it as the names", "header_row", l.FirstLine))
		}
		l.name(nil, max(shape.Width, len(rows[0].cells), usualExtent(rows)))
		return l, nil
	}
	l.takeHeader(rows[0], rows[1:], shape.Width)
	return l, nil
}

// head reads the first rows at or after a line.
func head(src source.Source, from int) ([]row, error) {
	var list rowList
	err := source.Walk(src, func(line int, cells [][]byte) error {
		if source.IsBlank(cells) {
			list.blank = true
		} else if line >= from {
			list.add(line, cells)
		}
		if len(list.rows) == headRows || list.cells > headCells {
			return source.ErrStop
		}
		return nil
	})
	return list.rows, err
}

func (l *Layout) note(code, format string, args ...any) {
	l.Notes = append(l.Notes, report.Notef(code, "", format, args...))
}

func (l *Layout) noteTitles(titles []row) {
	if len(titles) > 0 && isSeparatorLine(titles[0]) {
		titles = titles[1:]
	}
	titles = slices.DeleteFunc(slices.Clone(titles), func(r row) bool { return l.keep[r.line] })
	if l.titled = len(titles) > 0; l.titled {
		_, first := titles[0].lead()
		l.note("title_rows", "Left out %s above the table, starting with %s.",
			report.Count(len(titles), "row"), cell.Quote(first.Text))
	}
}

// name gives width columns distinct names.
func (l *Layout) name(given []string, width int) {
	l.Names, l.Unnamed = make([]string, width), make([]bool, width)
	taken := make(map[string]int, width) // and the last suffix tried for each
	for j, name := range given {
		l.Names[j] = tidyName(name)
		taken[l.Names[j]] = 0
	}
	var renamed []string
	for j, name := range l.Names {
		_, clash := taken["column_"+strconv.Itoa(j+1)]
		if l.Unnamed[j] = name == ""; l.Unnamed[j] {
			if name = "column_" + strconv.Itoa(j+1); clash {
				taken[name] = max(1, taken[name])
			}
		}
		l.Names[j] = name
		for taken[name]++; taken[name] > 1; taken[name]++ {
			l.Names[j] = name + "_" + strconv.Itoa(taken[name])
			if _, used := taken[l.Names[j]]; !used {
				taken[l.Names[j]], renamed = 1, append(renamed, cell.Quote(l.Names[j]))
				break
			}
		}
	}
	if len(renamed) > 0 {
		l.note("duplicate_names", "Some columns share a name, so the later ones were numbered: %s.", report.List(renamed, 5))
	}
}
