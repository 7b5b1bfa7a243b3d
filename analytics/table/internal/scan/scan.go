// Package scan gathers a source's rows into columns. Blocks are split in parallel and then joined
// column by column in order, so nothing depends on the number of threads.
package scan

import (
	"context"
	"sync"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/layout"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
	"github.com/foldwise/foldwise/analytics/task"
)

// blocksPerThread is how many blocks each thread splits between joins.
const blocksPerThread = 8

// Scanner reads the rows of a table that has been laid out.
type Scanner struct {
	Source source.Source
	Layout *layout.Layout
	Limits source.Limits
	// KeepEmpty keeps a row of empty cells inside the table, as a row of missing values.
	KeepEmpty bool
}

// Batch is consecutive rows.
type Batch struct {
	Columns []*Column
	Rows    int
	Last    bool
	Notes   []report.Note
	// LeftOut lists up to [MostListed] of the Omitted rows that are no data.
	LeftOut []LeftOut
	Omitted int

	lines []lineRun
}

// keepsBlank decides whether a blank row is a row of missing values. With one column, or as a record, that
// is the only way to write one.
func (s *Scanner) keepsBlank(cells [][]byte) bool {
	return len(s.Layout.Names) == 1 || s.Layout.HeaderLine == 0 || (s.KeepEmpty && len(cells) > 1)
}

// Each gathers batches of the given number of blocks, or all rows at once if that is 0. each may
// return [source.ErrStop].
func (s *Scanner) Each(ctx context.Context, modes []Mode, blocks int, each func(*Batch) error) error {
	stream, err := s.Source.Open()
	if err != nil {
		return err
	}
	defer stream.Close()
	p := &pass{Scanner: s, modes: modes, stream: stream, parts: make([]part, blocksPerThread*task.Threads(ctx))}
	for !p.ended {
		batch, err := p.gather(ctx, blocks)
		if err == nil {
			err = each(batch)
		}
		if err != nil {
			return source.Stopped(err)
		}
	}
	return nil
}

// First gives the first batch that [Scanner.Each] would.
func (s *Scanner) First(ctx context.Context, modes []Mode, blocks int) (first *Batch, err error) {
	err = s.Each(ctx, modes, blocks, func(b *Batch) error {
		first = b
		return source.ErrStop
	})
	return first, err
}

// pass is one reading of the source.
type pass struct {
	*Scanner
	modes  []Mode
	stream source.Stream
	parts  []part
	ended  bool
	handed []handover // by column, from the last batch
}

func (p *pass) gather(ctx context.Context, blocks int) (*Batch, error) {
	b := &Batch{Columns: make([]*Column, len(p.modes))}
	var found findings
	for done := 0; !p.ended && (blocks == 0 || done < blocks); {
		n := len(p.parts)
		if blocks > 0 {
			n = min(n, blocks-done)
		}
		parts, err := p.split(ctx, n)
		if err != nil {
			return nil, err
		}
		var bytes int64
		for i := range parts {
			found.add(parts[i].findings)
			bytes += int64(len(parts[i].block.Data))
		}
		if err := p.Limits.CheckPadding(found.padding); err != nil {
			return nil, err
		}
		expected := found.rows
		if done == 0 && blocks == 0 && !p.ended {
			expected = p.expectedRows(found.rows, bytes)
		}
		if err := p.join(ctx, b.Columns, parts, expected); err != nil {
			return nil, err
		}
		done += len(parts)
	}
	p.handed = p.handed[:0]
	for _, c := range b.Columns {
		if !p.ended {
			p.handed = append(p.handed, handover{c.index.seed, c.index.slots, len(c.Texts)})
		}
		c.index = dictionary{}
	}
	b.Rows, b.Last, b.Notes = found.rows, p.ended, found.notes()
	b.LeftOut, b.Omitted = found.leftOut.listed, found.leftOut.count
	b.lines = found.lines
	return b, nil
}

// expectedRows extrapolates from the first rows, but never past a byte for each cell.
func (p *pass) expectedRows(rows int, bytes int64) int {
	size := p.Source.Shape().Bytes
	return int(min(size*int64(rows)/bytes*17/16, size/int64(len(p.modes))))
}

// split reads and splits up to n blocks. Of several errors it reports the first in the file.
func (p *pass) split(ctx context.Context, n int) ([]part, error) {
	var reading sync.Mutex
	taken := 0
	next := func() *part {
		reading.Lock()
		defer reading.Unlock()
		if p.ended {
			return nil
		}
		part := &p.parts[taken]
		taken++
		part.err = p.stream.Next(&part.block)
		p.ended = part.err != nil || part.block.Last
		return part
	}
	err := task.For(ctx, n, func(int, int) error {
		if part := next(); part != nil && part.err == nil {
			part.err = part.split(p.Scanner, p.modes)
		}
		return nil
	})
	for i := 0; i < taken && err == nil; i++ {
		err = p.parts[i].err
	}
	return p.parts[:taken], err
}

func (p *pass) join(ctx context.Context, columns []*Column, parts []part, expected int) error {
	return task.For(ctx, len(columns), func(_, j int) error {
		if columns[j] == nil {
			columns[j] = &Column{}
			columns[j].reserve(p.modes[j], expected)
			if j < len(p.handed) {
				columns[j].takeOver(p.handed[j])
			}
		}
		for i := range parts {
			columns[j].absorb(&parts[i].pieces[j])
		}
		return nil
	})
}
