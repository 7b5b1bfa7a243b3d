package gbdt

import (
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/task"
)

// noiseStarts is the number of places at which a search may start to read the booster's noise.
const noiseStarts = 1 << 11

// searcher holds the current tree's histograms of one group, and searches them.
type searcher struct {
	group      *group
	histograms [][]bin // by slot and channel
	gains      [256]gains
	best       [2]cut
}

func (s *searcher) histogram(n *node, channel int) []bin {
	return s.histograms[n.slot*mostChannels+channel]
}

// emptyHistogram makes room for a node's histogram.
func (s *searcher) emptyHistogram(n *node, channel int) []bin {
	at := n.slot*mostChannels + channel
	for len(s.histograms) <= at {
		s.histograms = append(s.histograms, nil)
	}
	if cap(s.histograms[at]) < s.group.bins {
		s.histograms[at] = make([]bin, s.group.bins)
	}
	s.histograms[at] = s.histograms[at][:s.group.bins]
	clear(s.histograms[at])
	return s.histograms[at]
}

func (s *searcher) search(b *booster, families []family, leaves []*node, seed uint64) {
	for _, f := range families {
		for channel, cells := range b.cells {
			counted := s.emptyHistogram(f.smaller, channel)
			count(counted, s.group.codes, b.rowsOf(f.smaller, f.smaller.sampled), cells)
			if f.larger != nil {
				subtract(s.histogram(f.larger, channel), counted)
			}
		}
	}
	s.best = [2]cut{}
	for i, n := range leaves {
		if float64(n.sampled.size()) < 2*b.minLeaf {
			continue
		}
		for channel := range b.cells {
			scan := b.scanOf(n, channel, s.group)
			addGains(s.gains[:s.group.bins], s.histogram(n, channel), &scan)
		}
		if !b.symmetric {
			s.best[i] = s.choose(b, task.Seed(seed, i))
		}
	}
	if b.symmetric {
		s.best[0] = s.choose(b, task.Seed(seed))
	}
}

// choose picks the best noisy gain among a random share of the views.
func (s *searcher) choose(b *booster, random uint64) (best cut) {
	var ratings [lanes]rating
	bestCuts(&ratings, s.gains[:s.group.bins], b.noise[random%noiseStarts:])
	// The tree's groups are a share of the columns already.
	share := b.columnShare * float64(len(b.groups)) / float64(len(b.searchers))
	random = task.Seed(random)
	for lane, r := range ratings[:len(s.group.views)] {
		if drawn := float64(uint8(random>>(8*lane))) < 256*share; drawn && r.gain() > best.gain {
			best = cut{lane: lane, bin: r.bin(), gain: r.gain()}
		}
	}
	return best
}

// leftOf totals the rows of a node that a cut sends left.
func (s *searcher) leftOf(n *node, channel int, c cut) (left bins.Cell) {
	histogram := s.histogram(n, channel)
	if s.group.views[c.lane].single {
		return histogram[c.bin][c.lane]
	}
	for b := range histogram[:int(c.bin)+1] {
		left += histogram[b][c.lane]
	}
	return left
}
