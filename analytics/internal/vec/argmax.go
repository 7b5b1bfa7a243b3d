package vec

import "math"

// The searches below write each value's index over its last bits, so that one maximum carries both.
// Values that agree to ten digits may therefore be taken in either order. The answer is always an
// index, but means nothing where a value is NaN or +Inf, or all are −Inf.

// MostSearched is the longest slice that the searches take. Its length must be a multiple of [Panel].
const MostSearched = 1 << 16

const indexMask = MostSearched - 1

// search is the arguments of a search, laid out for the assembly.
type search struct {
	x, y, u, v  []float64
	a, b, floor float64
	keep, step  uint64    // the mask of a value's own bits, and the indices' stride
	lanes       [8]uint64 // each lane's first index
	best        [8]float64
}

func newSearch(x, y []float64, a float64) search {
	mustFit(len(x)%Panel == 0 && len(x) <= MostSearched && len(y) >= len(x))
	none := math.Inf(-1)
	return search{
		x: x, y: y, a: a, keep: ^uint64(indexMask), step: uint64(tileWidth() / 2),
		lanes: [8]uint64{0, 1, 2, 3, 4, 5, 6, 7}, best: [8]float64{none, none, none, none, none, none, none, none},
	}
}

// ArgMaxSum is the i at which a·(x[i] + y[i]) is greatest.
func ArgMaxSum(a float64, x, y []float64) int {
	s := newSearch(x, y, a)
	runMaxSum(&s)
	return s.winner()
}

// ArgMaxGain is the i at which max(0, a − x[i] − y[i])² / max(floor, b + u[i] − 2·v[i]) is greatest:
// the fall to the bottom of a parabola, from its slope and curvature.
func ArgMaxGain(a float64, x, y []float64, b float64, u, v []float64, floor float64) int {
	s := newSearch(x, y, a)
	s.u, s.v, s.b, s.floor = u[:len(x):len(u)], v[:len(x):len(v)], b, floor
	runMaxGain(&s)
	return s.winner()
}

func (s *search) winner() int {
	best := s.best[0]
	for _, v := range s.best[1:] {
		if v > best {
			best = v
		}
	}
	return int(math.Float64bits(best) & indexMask)
}

func (s *search) offer(i int, value float64) {
	if marked := math.Float64frombits(math.Float64bits(value)&s.keep | uint64(i)); marked > s.best[0] {
		s.best[0] = marked
	}
}

func maxSumGo(s *search) {
	for i, x := range s.x {
		s.offer(i, s.a*(x+s.y[i]))
	}
}

func maxGainGo(s *search) {
	for i, x := range s.x {
		slope := max(0, s.a-x-s.y[i])
		s.offer(i, slope*slope/max(s.floor, s.b+s.u[i]-2*s.v[i]))
	}
}
