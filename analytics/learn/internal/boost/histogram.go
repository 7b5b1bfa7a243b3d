package boost

import (
	"context"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	histogramBytes = 8 * 256
	// quad is how many features the inner loop takes at a time.
	quad = 4
	// widestPanel keeps a panel's histograms within the fastest cache.
	widestPanel = 5 * quad
)

// panel is some neighbouring features' codes, row by row, padded to whole quads.
type panel struct {
	first, quads int
	codes        [][quad]uint8
}

// histograms counts rows into histograms, and lends out the space for them.
type histograms struct {
	matrix bins.Matrix
	panels []panel
	spare  [][]bins.Histogram
	pieces []piece
}

// piece is a node's rows in some of the shards, and where they are counted.
type piece struct {
	node   *node
	shards span
	into   []bins.Histogram
}

func newHistograms(ctx context.Context, matrix bins.Matrix, rows int) (*histograms, error) {
	h := &histograms{matrix: matrix, panels: make([]panel, (len(matrix)+widestPanel-1)/widestPanel)}
	return h, task.For(ctx, len(h.panels), func(_, i int) error {
		first := i * widestPanel
		columns := matrix[first:min(first+widestPanel, len(matrix))]
		quads := (len(columns) + quad - 1) / quad
		codes := make([][quad]uint8, rows*quads)
		const block = 1024
		for start := 0; start < rows; start += block {
			for j := range columns {
				for r, code := range columns[j].Codes[start:min(start+block, rows)] {
					codes[(start+r)*quads+j/quad][j%quad] = code
				}
			}
		}
		h.panels[i] = panel{first, quads, codes}
		return nil
	})
}

// borrow lends a histogram for every feature, not yet cleared.
func (h *histograms) borrow() []bins.Histogram {
	last := len(h.spare) - 1
	if last < 0 {
		return make([]bins.Histogram, len(h.matrix)+quad)
	}
	lent := h.spare[last]
	h.spare = h.spare[:last]
	return lent
}

func (h *histograms) release(lent *[]bins.Histogram) {
	if *lent != nil {
		h.spare, *lent = append(h.spare, *lent), nil
	}
}

// count builds the histograms of the families' smaller children. A node with much of the work
// is counted in pieces, so that threads can share it.
func (h *histograms) count(ctx context.Context, families []family, shards []shard, cells []bins.Cell) error {
	rows := 0
	for _, f := range families {
		rows += f.counted.sampledRows()
	}
	h.pieces = h.pieces[:0]
	for _, f := range families {
		parts := min(1+f.counted.sampledRows()*2*(task.Threads(ctx)-1)/(rows*len(h.panels)+1), len(shards))
		for part := range parts {
			h.pieces = append(h.pieces, piece{f.counted, span{part * len(shards) / parts, (part + 1) * len(shards) / parts}, h.borrow()})
		}
	}
	err := spread(ctx, len(h.pieces)*len(h.panels), rows*len(h.matrix)/2, func(_, i int) {
		piece, panel := &h.pieces[i/len(h.panels)], &h.panels[i%len(h.panels)]
		into := piece.into[panel.first:][:panel.quads*quad]
		for j := range min(len(into), len(h.matrix)-panel.first) {
			clear(into[j][:h.matrix[panel.first+j].Bins])
			into[j][tree.Gap] = 0
		}
		for s := piece.shards.first; s < piece.shards.end; s++ {
			addRows(into, panel.codes, shards[s].at(piece.node.depth, piece.node.holdings[s].sampled), cells)
		}
	})
	for i := range h.pieces {
		if p := &h.pieces[i]; p.node.histogram == nil {
			p.node.histogram = p.into
		} else {
			h.combine(p.node.histogram, p.into, 1)
			h.release(&p.into)
		}
	}
	return err
}

func (h *histograms) subtract(from, part []bins.Histogram) { h.combine(from, part, -1) }

func (h *histograms) combine(into, other []bins.Histogram, sign bins.Cell) {
	for j := range h.matrix {
		a, b := &into[j], &other[j]
		for code, cell := range b[:h.matrix[j].Bins] {
			a[code] += sign * cell
		}
		a[tree.Gap] += sign * b[tree.Gap]
	}
}
