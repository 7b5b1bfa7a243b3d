package workbook

import (
	"bytes"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// grid builds a sheet from cells that come row by row.
type grid struct {
	sheet  *Sheet
	limits source.Limits
	row    int // that is open, from 1; 0 before the first cell
	merges []merge
}

// merge is a cell that spans rows.
type merge struct {
	column, top, bottom int
	text                []byte
}

func newGrid(name string, limits source.Limits) *grid {
	return &grid{sheet: &Sheet{Memory: source.NewMemory(limits), Name: name}, limits: limits}
}

// put sets a cell, by its row from 1 and its column from 0.
func (g *grid) put(ctx context.Context, row, column int, value []byte) error {
	switch {
	case len(value) == 0:
		return nil
	case column < 0 || row < max(g.row, 1):
		return errMalformed
	case row > g.row && g.row > 0:
		if err := g.sheet.EndRow(ctx, g.row); err != nil {
			return err
		}
	}
	// One blank row stands for any number that were passed over.
	if row > g.row+1 {
		if err := g.sheet.EndRow(ctx, row-1); err != nil {
			return err
		}
	}
	g.row = row
	return g.sheet.Set(column, value)
}

// merge records a merged range by its first column. The other columns of a block stay empty, so that
// one value does not count as several.
func (g *grid) merge(column, top, bottom int) {
	if column >= 0 && bottom > top {
		g.merges = append(g.merges, merge{column: column, top: top, bottom: bottom})
	}
}

func (g *grid) finish(ctx context.Context) (_ *Sheet, err error) {
	if g.row > 0 {
		err = g.sheet.EndRow(ctx, g.row)
	}
	if err == nil && len(g.merges) > 0 {
		g.sheet.Memory, err = g.fillMerges(ctx)
	}
	return g.sheet, err
}

// fillMerges repeats each merged cell down the rows that it spans.
func (g *grid) fillMerges(ctx context.Context) (*source.Memory, error) {
	slices.SortFunc(g.merges, func(a, b merge) int { return a.top - b.top })
	filled, open := source.NewMemory(g.limits), make([]merge, g.sheet.Shape().Width)
	err := source.Walk(g.sheet.Memory, func(line int, cells [][]byte) error {
		for ; len(g.merges) > 0 && g.merges[0].top <= line; g.merges = g.merges[1:] {
			if m := g.merges[0]; m.top == line && m.column < len(cells) {
				m.text = bytes.Clone(cells[m.column])
				open[m.column] = m
			}
		}
		blank := source.IsBlank(cells)
		for j, text := range cells {
			if len(text) == 0 && line <= open[j].bottom && !blank {
				text = open[j].text
			}
			if err := filled.Set(j, text); err != nil {
				return err
			}
		}
		return filled.EndRow(ctx, line)
	})
	return filled, err
}
