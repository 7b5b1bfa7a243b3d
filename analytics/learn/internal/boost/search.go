package boost

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
)

// fewestToKeep is the fewest rows for which a node keeps its histograms. A smaller one's children
// are counted sooner than those are fetched from memory. It also means that however wide the data,
// the histograms kept take at most four bytes for each of its values.
const fewestToKeep = histogramBytes / 4

// proposal is a split, if its merit is positive.
type proposal struct {
	merit float64 // the gain, less what chance would give a category
	rule  bins.Rule
	left  bins.Cell
}

// searcher is one thread's space for searching a panel.
type searcher struct {
	histograms [widestPanel]bins.Histogram
	tally      bins.Tally
	few        bins.Few
}

// examine finds each child's best split, and opens those that have one.
func (b *booster) examine(ctx context.Context, families []family) error {
	large := make([]*node, 0, len(families))
	for _, f := range families {
		if f.smaller.sampledRows() >= fewestToKeep {
			large = append(large, f.smaller)
		}
	}
	if err := b.histograms.count(ctx, large, b.shards, b.cells); err != nil {
		return err
	}
	const stepsForFeature = 512
	panels := b.histograms.panels
	searches := len(families) * len(panels)
	b.proposals = slices.Grow(b.proposals[:0], 2*searches)[:2*searches]
	err := parallel(ctx, searches, len(families)*len(b.matrix)*stepsForFeature, func(worker, i int) {
		b.proposals[i], b.proposals[searches+i] = b.searchFamily(&b.searchers[worker], families[i/len(panels)], &panels[i%len(panels)])
	})
	for i, f := range families {
		if b.decide(f.smaller, b.proposals[i*len(panels):][:len(panels)]); f.larger != nil {
			b.decide(f.larger, b.proposals[searches+i*len(panels):][:len(panels)])
		}
	}
	return err
}

// decide gives a node the best of its panels' proposals, and opens it if that gains enough.
func (b *booster) decide(n *node, proposals []proposal) {
	for i := range proposals {
		if proposals[i].merit > n.merit {
			n.proposal = proposals[i]
		}
	}
	opens := b.lossOf(n.merit) > b.minGain
	if opens {
		b.open = append(b.open, n)
	}
	if !opens || n.sampledRows() < fewestToKeep {
		b.histograms.release(&n.histogram)
	}
}

func (b *booster) searchFamily(w *searcher, f family, p *panel) (smaller, larger proposal) {
	if f.larger == nil {
		return b.searchNode(w, f.smaller, p), proposal{}
	}
	if f.larger.histogram == nil {
		return b.searchNode(w, f.smaller, p), b.searchNode(w, f.larger, p)
	}
	counted, rest := b.histogramsOf(w, f.smaller, p), f.larger.histogram[p.first:]
	combine(p.columns, rest, counted, -1)
	return b.searchPanel(w, f.smaller, p, counted), b.searchPanel(w, f.larger, p, rest)
}

// histogramsOf finds a node's histograms for a panel, or counts them into the searcher's space.
func (b *booster) histogramsOf(w *searcher, n *node, p *panel) []bins.Histogram {
	if n.histogram != nil {
		return n.histogram[p.first:]
	}
	p.fill(w.histograms[:], n, b.shards, span{0, len(b.shards)}, b.cells)
	return w.histograms[:]
}

// searchFor sets up a node's search, and reports whether it has the weight for two leaves.
func (b *booster) searchFor(n *node) (bins.Search, bool) {
	s := bins.Search{Total: n.total, Penalty: b.lambda * b.weightScale, MinWeight: b.leastWeight()}
	return s, n.total.Weight() >= 2*s.MinWeight
}

// searchNode searches a node on its own, without histograms where it has few rows.
func (b *booster) searchNode(w *searcher, n *node, p *panel) (best proposal) {
	s, splits := b.searchFor(n)
	if !splits {
		return best
	}
	if n.sampledRows() > bins.FewRows || !p.onlyNumbers || b.directions != nil {
		return b.searchPanel(w, n, p, b.histogramsOf(w, n, p))
	}
	w.few.Reset()
	for i := range b.shards {
		for _, row := range b.shards[i].at(n.depth, n.holdings[i].sampled) {
			w.few.Add(row, b.cells[row])
		}
	}
	for j := range p.columns {
		if b.closed[p.first+j] {
			continue
		}
		if c := w.few.Best(&s, &p.columns[j]); c.Left > 0 && c.Gain > best.merit {
			best.merit = c.Gain
			best.rule, best.left = w.few.Settle(&s, p.first+j, &p.columns[j], c)
		}
	}
	return best
}

func (b *booster) searchPanel(w *searcher, n *node, p *panel, histograms []bins.Histogram) (best proposal) {
	s, splits := b.searchFor(n)
	if !splits {
		return best
	}
	for j := range p.columns {
		feature, column, h := p.first+j, &p.columns[j], &histograms[j]
		switch {
		case b.closed[feature]:
		case column.Levels != nil:
			w.tally.Read(h, column.Bins)
			b.searchLevels(&s, feature, &w.tally, &best)
		default:
			if c := b.bestCut(&s, feature, h, column.Bins); c.Left > 0 && c.Gain > best.merit {
				best.merit = c.Gain
				best.rule, best.left = s.Settle(feature, h, column.Bins, c)
			}
		}
	}
	return best
}

func (b *booster) bestCut(s *bins.Search, feature int, h *bins.Histogram, count int) bins.Choice {
	if b.directions != nil && b.directions[feature] != 0 {
		return s.BestMonotone(h, count, b.directions[feature])
	}
	return s.Best(h, count)
}

func (b *booster) searchLevels(s *bins.Search, feature int, tally *bins.Tally, best *proposal) {
	chance := bins.ChanceGain(len(tally.Codes()), bins.FairLevels, b.noise)
	if s.Ceiling(tally)-chance <= best.merit {
		return
	}
	tally.SortByMean(s.Penalty)
	if c := tally.Best(s); c.Left > 0 && c.Gain-chance > best.merit {
		best.left = tally.Settle(s, &c)
		best.merit, best.rule = c.Gain-chance, b.matrix.Rule(feature, tally.Codes(), c)
	}
}
