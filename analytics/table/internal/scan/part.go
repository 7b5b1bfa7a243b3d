package scan

import (
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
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
	rows           int
	padding        int64
	short, skipped tally
	footer         []report.Note
}

func (f *findings) add(other findings) {
	f.rows, f.padding, f.footer = f.rows+other.rows, f.padding+other.padding, other.footer
	f.short.add(other.short)
	f.skipped.add(other.skipped)
}

func (f *findings) notes() (notes []report.Note) {
	if f.short.rows > 0 {
		notes = append(notes, report.Notef("short_rows", "", "The header has more cells than %s, first in line %d. The cells missing at the end were read as missing values.",
			report.Count(f.short.rows, "row"), f.short.line))
	}
	if f.skipped.rows > 0 {
		notes = append(notes, report.Notef("skipped_rows", "", "Left out %s of comments or repeated column names inside the table, first in line %d.",
			report.Count(f.skipped.rows, "row"), f.skipped.line))
	}
	return append(notes, f.footer...)
}

func (p *part) split(s *Scanner, modes []Mode) (err error) {
	if p.findings = (findings{}); p.pieces == nil {
		p.pieces = make([]piece, len(modes))
	}
	for j, mode := range modes {
		p.pieces[j].reset(mode)
	}
	footer := 0
	if p.block.Last {
		if footer, p.footer, err = s.Layout.Footer(s.Source, &p.block); err != nil {
			return err
		}
	}
	blanks := 0 // held back, since those that end the file are not rows
	flush := func() error {
		for ; blanks > 0 && err == nil; blanks-- {
			err = p.addRow(s, 0, nil)
		}
		return err
	}
	err = s.Source.Rows(&p.block, func(line int, cells [][]byte) error {
		switch {
		case line < s.Layout.FirstLine:
		case footer > 0 && line >= footer:
			return source.ErrStop
		case source.IsBlank(cells):
			if s.keepsBlank(cells) {
				blanks++
			}
		case s.Layout.Interrupts(cells):
			p.skipped.add(tally{1, line})
		case flush() == nil:
			return p.addRow(s, line, cells)
		}
		return err
	})
	if err == nil && (!p.block.Last || s.Source.Shape().Names != nil) {
		return flush()
	}
	return source.Stopped(err)
}

func (p *part) addRow(s *Scanner, line int, cells [][]byte) error {
	width := len(p.pieces)
	if len(cells) > width && !source.IsBlank(cells[width:]) {
		return fault.Invalidf("Line %d has %s, but the table has %s. Remove the extra cells, put quotation marks around any text that holds the separator, or set the separator or header row.",
			line, report.Count(len(cells), "cell"), report.Count(width, "column"))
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
