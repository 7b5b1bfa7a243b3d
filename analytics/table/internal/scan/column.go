package scan

import (
	"hash/maphash"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

// Mode is how a column is gathered. The zero value gathers it as words.
type Mode struct {
	Skip bool
	// Values gathers it as numbers: by [cell.Plain] if there is a Mark, then by Read if that is
	// set. Only the cells that both decline are kept as words.
	Values bool
	Mark   cell.Mark
	Read   func(cell.Cell) (float64, bool)
}

// Words reports whether every cell is kept as text.
func (m Mode) Words() bool { return !m.Skip && !m.Values }

// Column is one column's cells, not yet understood. Each distinct text is held once, so that it
// is understood once.
type Column struct {
	Texts  []string // as the parser gave them
	Counts []int    // of the rows with each text
	First  []int32  // the first row with each text
	// Codes indexes Texts for each row. It is nil for a column gathered as numbers, whose Texts
	// are only the cells that were declined.
	Codes   []int32
	Numbers []float64

	index dictionary
}

// Add appends a cell to a column of words.
func (c *Column) Add(text []byte) { c.Codes = append(c.Codes, c.intern(text, len(c.Codes))) }

func (c *Column) intern(text []byte, row int) int32 {
	code := c.index.find(text, c.Texts)
	if code == len(c.Texts) {
		if code == cap(c.Texts) { // append's own growth is too timid for a column of IDs
			c.Texts, c.Counts, c.First = slices.Grow(c.Texts, code), slices.Grow(c.Counts, code), slices.Grow(c.First, code)
		}
		c.Texts, c.Counts, c.First = append(c.Texts, c.index.keep(text)), append(c.Counts, 0), append(c.First, int32(row))
	}
	c.Counts[code]++
	return int32(code)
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
	if p.mode.Mark != 0 {
		if x, ok := cell.Plain(text, p.mode.Mark); ok {
			p.numbers = append(p.numbers, x)
			return
		}
	}
	if p.mode.Read != nil {
		if x, ok := p.mode.Read(cell.New(string(text))); ok {
			p.numbers = append(p.numbers, x)
			return
		}
	}
	if p.mode.Values {
		p.numbers = append(p.numbers, math.NaN())
	}
	if !p.mode.Skip {
		p.text = append(p.text, text...)
		p.ends = append(p.ends, len(p.text))
	}
}

// absorb appends a piece.
func (c *Column) absorb(p *piece) {
	start, row := 0, 0
	for _, end := range p.ends {
		if p.mode.Words() {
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
	if mode.Words() {
		c.Codes = make([]int32, 0, rows)
	} else if mode.Values {
		c.Numbers = make([]float64, 0, rows)
	}
}

// handover is what a batch's column leaves to the next batch's, which then need not grow from nothing.
type handover struct {
	seed  maphash.Seed
	slots []uint64
	texts int
}

func (c *Column) takeOver(h handover) {
	clear(h.slots)
	c.index.seed, c.index.slots = h.seed, h.slots
	room := h.texts + h.texts/16
	c.Texts, c.Counts, c.First = make([]string, 0, room), make([]int, 0, room), make([]int32, 0, room)
}
