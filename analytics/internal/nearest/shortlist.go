package nearest

import (
	"math"
	"slices"
)

// Reach is the largest distance that ties with d. Distances that are equal on paper can differ in
// their last digits once the columns are scaled.
func Reach(d float64) float64 { return d * (1 + 1e-9) }

// shortlist gathers the rows that may be among one query's nearest.
type shortlist struct {
	k     int
	heap  []float64 // the k least distances so far, the greatest first
	limit float64   // no row beyond this can be in the answer
	found []Neighbour
	room  int // the length at which found is next pruned
}

func (l *shortlist) reset(k int) {
	*l = shortlist{k: k, heap: l.heap[:0], limit: math.Inf(1), found: l.found[:0], room: 8 * k}
}

func (l *shortlist) add(n Neighbour) {
	l.found = append(l.found, n)
	switch {
	case len(l.heap) < l.k:
		if l.heap = append(l.heap, n.Distance); len(l.heap) < l.k {
			return
		}
		for i := l.k / 2; i >= 0; i-- {
			l.sink(i, l.heap[i])
		}
	case n.Distance < l.heap[0]:
		l.sink(0, n.Distance)
	}
	l.limit = Reach(l.heap[0])
	if len(l.found) >= l.room {
		l.prune()
		l.room = max(l.room, 2*len(l.found))
	}
}

// sink puts d at position i of the heap, or as far below as it belongs.
func (l *shortlist) sink(i int, d float64) {
	heap := l.heap
	for child := 2*i + 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1] > heap[child] {
			child++
		}
		if heap[child] <= d {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = d
}

func (l *shortlist) prune() {
	l.found = slices.DeleteFunc(l.found, func(n Neighbour) bool { return n.Distance > l.limit })
}

func (l *shortlist) sorted() []Neighbour {
	l.prune()
	slices.SortFunc(l.found, func(a, b Neighbour) int {
		switch {
		case a.Distance < b.Distance:
			return -1
		case a.Distance > b.Distance:
			return 1
		}
		return a.Row - b.Row
	})
	return l.found
}
