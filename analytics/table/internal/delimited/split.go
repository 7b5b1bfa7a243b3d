package delimited

import (
	"bytes"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// sheetColumns is how many empty cells a spreadsheet may write after a row's last value.
const sheetColumns = 16384

// splitter splits whole records into cells.
type splitter struct {
	Dialect
	limits  source.Limits
	data    []byte
	line    int
	cells   [][]byte
	scratch []byte // the text of the record's quoted cells
}

func (s *splitter) each(visit source.Visit) error {
	record := s.separated
	if s.Starts != nil {
		record = s.aligned
	}
	for i := 0; i < len(s.data); s.line++ {
		line := s.line
		s.cells, s.scratch = s.cells[:0], s.scratch[:0]
		end, err := record(i)
		if err != nil {
			return err
		}
		if err := s.checkLimits(line, end-i); err != nil {
			return err
		}
		if err := visit(line, s.cells); err != nil {
			return err
		}
		i = skipBreak(s.data, end)
	}
	return nil
}

func (s *splitter) checkLimits(line, recordBytes int) error {
	if most := s.limits.Columns; len(s.cells) > most {
		if !source.IsBlank(s.cells[most:]) {
			return s.limits.TooWide()
		}
		s.cells = s.cells[:most]
	}
	if recordBytes > s.limits.CellBytes {
		for _, c := range s.cells {
			if len(c) > s.limits.CellBytes {
				return s.limits.TooLong("line " + strconv.Itoa(line))
			}
		}
	}
	return nil
}

// separated splits the record at i and returns its end.
func (s *splitter) separated(i int) (end int, err error) {
	data, separator, cells := s.data, s.Separator, s.cells
	for len(cells) <= s.limits.Columns+sheetColumns {
		var text []byte
		end = bareEnd(data, i, separator)
		// Quotes and padding all sort before '#', so most cells need no second look.
		if text = data[i:end]; separator == Spaces || (len(text) > 0 && (text[0] < '#' || text[len(text)-1] <= ' ')) {
			if text, end, err = s.dressed(i); err != nil {
				return 0, err
			}
		}
		cells = append(cells, text)
		if end == len(data) || isBreak(data[end]) {
			s.cells = cells
			return end, nil
		}
		i = end + 1
	}
	return 0, s.limits.TooWide()
}

// dressed reads a cell that may be padded or quoted. It ends at a separator or a line break.
func (s *splitter) dressed(i int) (text []byte, end int, err error) {
	i = s.skipPadding(s.data, i)
	closing := notQuoted
	if i < len(s.data) && s.data[i] == '"' {
		closing = s.closingQuote(s.data, i)
	}
	switch {
	case closing == unclosed && len(s.data)-i > s.limits.CellBytes:
		return nil, 0, fault.New(fault.TooLarge, "A quotation mark in line %d is never closed, or its cell is too long. Close or remove it, or have the limit raised (--max-cell).", s.line)
	case closing >= 0:
		text, end = s.quoted(s.data[i+1:closing]), closing+1
	default:
		for end = i; end < len(s.data) && !s.endsCell(s.data[end]); {
			end++
		}
		text = bytes.TrimRight(s.data[i:end], " \t\x00\x1a")
	}
	end = s.skipPadding(s.data, end)
	if s.Separator == Spaces && end < len(s.data) && !isBreak(s.data[end]) {
		end--
	}
	return text, end, nil
}

func (s *splitter) quoted(inner []byte) []byte {
	start := len(s.scratch)
	if s.Selective {
		s.scratch = append(s.scratch, cell.Literal)
	}
	s.scratch = s.unquote(s.scratch, inner)
	text := s.scratch[start:]
	if bytes.IndexByte(text, '\n') >= 0 {
		s.line += countBreaks(inner)
	}
	return text
}
