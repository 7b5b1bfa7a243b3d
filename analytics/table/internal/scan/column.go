package scan

import (
	"math"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

// Mode is how a column is gathered: as [Words], not at all, or as numbers with a [cell.Mark].
type Mode byte

// The modes besides the marks.
const (
	Words Mode = iota
	Skip
)

// Column is one column's cells, not yet understood. Each distinct text is held once, so that it
// is understood once.
type Column struct {
	Texts  []string // as the parser gave them
	Counts []int    // of the rows with each text
	First  []int    // the first row with each text
	// Codes indexes Texts for each row. It is nil for a column gathered as numbers, whose Texts
	// are only the cells that [cell.Plain] declined.
	Codes   []int32
	Numbers []float64

	index map[string]int32
}

// Add appends a cell to a column of words.
func (c *Column) Add(text []byte) { c.Codes = append(c.Codes, c.intern(text, len(c.Codes))) }

func (c *Column) intern(text []byte, row int) int32 {
	code, known := c.index[string(text)]
	if !known {
		if c.index == nil {
			c.index = make(map[string]int32)
		}
		code = int32(len(c.Texts))
		c.Texts, c.Counts, c.First = append(c.Texts, string(text)), append(c.Counts, 0), append(c.First, row)
		c.index[c.Texts[code]] = code
	}
	c.Counts[code]++
	return code
}

// piece is a column's share of one block. Its memory serves block after block.
type piece struct {
	mode    Mode
	numbers []float64
	text    []byte // the cells that are not numbers, end to end
	ends    []int
}

func (p *piece) reset(mode Mode) {
	p.mode, p.numbers, p.text, p.ends = mode, p.numbers[:0], p.text[:0], p.ends[:0]
}

func (p *piece) add(text []byte) {
	if p.mode > Skip {
		if x, ok := cell.Plain(text, cell.Mark(p.mode)); ok {
			p.numbers = append(p.numbers, x)
			return
		}
		p.numbers = append(p.numbers, math.NaN())
	}
	if p.mode != Skip {
		p.text = append(p.text, text...)
		p.ends = append(p.ends, len(p.text))
	}
}

// absorb appends a piece.
func (c *Column) absorb(p *piece) {
	start, row := 0, 0
	for _, end := range p.ends {
		if p.mode == Words {
			c.Add(p.text[start:end])
		} else {
			for !math.IsNaN(p.numbers[row]) {
				row++
			}
			c.intern(p.text[start:end], len(c.Numbers)+row)
			row++
		}
		start = end
	}
	c.Numbers = append(c.Numbers, p.numbers...)
}

// reserve makes room for the rows that are expected, so that a large column is not copied as it
// grows. Room that stays unused is never touched, and so costs no memory.
func (c *Column) reserve(mode Mode, rows int) {
	if mode == Words {
		c.Codes = make([]int32, 0, rows)
	} else if mode != Skip {
		c.Numbers = make([]float64, 0, rows)
	}
}
