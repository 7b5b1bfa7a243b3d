package scan

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/layout"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// tally counts rows of one sort, and remembers the line of the first.
type tally struct{ rows, line int }

func (t *tally) add(other tally) {
	if t.rows += other.rows; t.line == 0 {
		t.line = other.line
	}
}

// part is one block, split into columns.
type part struct {
	block  source.Block
	pieces []piece
	err    error
	findings
}

// findings is what splitting learns besides the cells.
type findings struct {
	rows    int
	padding int64
	short   tally
	leftOut omissions
	lines   []lineRun
}

func (f *findings) add(other findings) {
	for _, run := range other.lines {
		f.lines = append(f.lines, lineRun{f.rows + run.row, run.line})
	}
	f.rows += other.rows
	f.padding += other.padding
	f.short.add(other.short)
	f.leftOut.add(other.leftOut)
}

func (f *findings) notes() (notes []report.Note) {
	if f.short.rows > 0 {
		notes = append(notes, report.Notef("short_rows", "", "The header has more cells than %s, first in line %d. The cells that they lack were read as missing values.",
			report.Count(f.short.rows, "row"), f.short.line))
	}
	return append(notes, f.leftOut.notes()...)
}

// split looks for what surrounds a table only where one ends: in the last block, and where the header comes again.
func (p *part) split(s *Scanner, modes []Mode) error {
	if !p.block.Last {
		if err := p.splitRows(s, modes, nil); err != nil || p.leftOut.of(layout.HeaderAgain) == nil {
			return err
		}
	}
	surroundings, err := s.Layout.Surroundings(s.Source, &p.block)
	if err != nil {
		return err
	}
	return p.splitRows(s, modes, surroundings)
}

func (p *part) splitRows(s *Scanner, modes []Mode, surroundings map[int]layout.Reason) (err error) {
	if p.findings = (findings{}); p.pieces == nil {
		p.pieces = make([]piece, len(modes))
	}
	for j, mode := range modes {
		p.pieces[j].reset(mode)
	}
	blanks := 0 // held back, since those that end the file are not rows
	flush := func() error {
		for ; blanks > 0 && err == nil; blanks-- {
			err = p.addRow(s, 0, nil)
		}
		return err
	}
	err = s.Source.Rows(&p.block, func(line int, cells [][]byte) error {
		if line == s.Layout.HeaderLine {
			return nil
		}
		if source.IsBlank(cells) {
			if line >= s.Layout.FirstLine && s.keepsBlank(cells) {
				blanks++
			}
			return nil
		}
		switch why, overruled := s.Layout.Judge(line, cells, surroundings); {
		case overruled:
			cells = fitted(cells, len(modes))
		case why != "":
			p.leftOut.addRow(line, why, cells)
			return nil
		}
		if blanks > 0 && flush() != nil {
			return err
		}
		return p.addRow(s, line, cells)
	})
	if err == nil && (!p.block.Last || s.Source.Shape().Names != nil) {
		return flush()
	}
	return err
}

// fitted joins the cells beyond the last column to that one, so that a line of prose can be kept whole.
func fitted(cells [][]byte, width int) [][]byte {
	if len(cells) <= width || source.IsBlank(cells[width:]) {
		return cells
	}
	var texts []string
	for _, raw := range cells[width-1:] {
		texts = append(texts, cell.New(string(raw)).Text)
	}
	return append(slices.Clone(cells[:width-1]), []byte(strings.Join(texts, ", ")))
}

func (p *part) addRow(s *Scanner, line int, cells [][]byte) error {
	width := len(p.pieces)
	if len(cells) > width && !source.IsBlank(cells[width:]) {
		return fault.Invalidf("Line %d has %s, but the table has %s: %s. Put quotation marks around any text that holds the separator, or change the separator or the header row, or leave out such rows.",
			line, report.Count(len(cells), "cell"), report.Count(width, "column"), cell.Quote(RowText(cells)))
	}
	if n := len(p.lines); n == 0 || line-p.lines[n-1].line != p.rows-p.lines[n-1].row {
		p.lines = append(p.lines, lineRun{p.rows, line})
	}
	cells = cells[:min(width, len(cells))]
	for j, text := range cells {
		p.pieces[j].add(text)
	}
	if p.rows++; len(cells) == width {
		return nil
	}
	for j := len(cells); j < width; j++ {
		p.pieces[j].add(nil)
	}
	if line > 0 && !s.Layout.Unnamed[len(cells)] {
		p.short.add(tally{1, line})
	}
	p.padding += int64(width - len(cells))
	return s.Limits.CheckPadding(p.padding)
}
