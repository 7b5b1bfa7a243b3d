package boost

import (
	"context"
	"slices"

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
	first       int
	columns     bins.Matrix
	codes       [][quad]uint8
	onlyNumbers bool
}

// fill counts a node's rows in some of the shards into the panel's histograms, which start into.
func (p *panel) fill(into []bins.Histogram, n *node, shards []shard, some span, cells []bins.Cell) {
	for j := range p.columns {
		into[j].Clear(p.columns[j].Bins)
	}
	into = into[:(len(p.columns)+quad-1)/quad*quad]
	for s := some.first; s < some.end; s++ {
		addRows(into, p.codes, shards[s].at(n.depth, n.holdings[s].sampled), cells)
	}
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
		h.panels[i] = panel{first, columns, codes, !slices.ContainsFunc(columns, func(c bins.Column) bool { return c.Levels != nil })}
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

// count builds the nodes' histograms. A node with much of the work is counted in pieces, so that
// threads can share it.
func (h *histograms) count(ctx context.Context, nodes []*node, shards []shard, cells []bins.Cell) error {
	rows := 0
	for _, n := range nodes {
		rows += n.sampledRows()
	}
	h.pieces = h.pieces[:0]
	for _, n := range nodes {
		parts := min(1+n.sampledRows()*2*(task.Threads(ctx)-1)/(rows*len(h.panels)+1), len(shards))
		for part := range parts {
			h.pieces = append(h.pieces, piece{n, span{part * len(shards) / parts, (part + 1) * len(shards) / parts}, h.borrow()})
		}
	}
	err := parallel(ctx, len(h.pieces)*len(h.panels), rows*len(h.matrix)/2, func(_, i int) {
		piece, panel := &h.pieces[i/len(h.panels)], &h.panels[i%len(h.panels)]
		panel.fill(piece.into[panel.first:], piece.node, shards, piece.shards, cells)
	})
	for i := range h.pieces {
		if p := &h.pieces[i]; p.node.histogram == nil {
			p.node.histogram = p.into
		} else {
			combine(h.matrix, p.node.histogram, p.into, 1)
			h.release(&p.into)
		}
	}
	return err
}

// combine adds the columns' other histograms to theirs, or with a sign of −1 takes them away.
func combine(columns bins.Matrix, into, other []bins.Histogram, sign bins.Cell) {
	for j := range columns {
		a, b := &into[j], &other[j]
		for code, cell := range b[:columns[j].Bins] {
			a[code] += sign * cell
		}
		a[tree.Missing] += sign * b[tree.Missing]
	}
}
