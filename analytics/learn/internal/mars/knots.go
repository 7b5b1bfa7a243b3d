package mars

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

const (
	// mostKnots bounds the knots tried for one feature, and so the memory, however many rows there are.
	mostKnots = 512
	// independent is the least share of a column's sum of squares that must lie outside the basis.
	independent = 1e-7
)

// ranking is a feature's rows from its greatest value to its least.
type ranking struct {
	rows   []int32
	values []float64
}

func rank(column []float64) ranking {
	r := ranking{rows: make([]int32, len(column)), values: make([]float64, len(column))}
	for i := range r.rows {
		r.rows[i] = int32(i)
	}
	slices.SortFunc(r.rows, func(a, b int32) int {
		switch {
		case column[a] > column[b]:
			return -1
		case column[a] < column[b]:
			return 1
		}
		return int(a - b)
	})
	for i, row := range r.rows {
		r.values[i] = column[row]
	}
	return r
}

// knotSet holds the hinges h = parent·max(0, x − knot) that one parent could take on one feature.
// The last knot is the least x, so its hinge is the straight line l, which together with any h
// spans both sides of that knot.
//
// The sums below are of what lies outside the orthonormal basis. Each new basis column corrects
// them in one pass, so a step's cost does not grow with the basis.
type knotSet struct {
	feature int
	ranking
	places   []int32    // each knot's place in the ranking, the highest knot first
	floor    []float64  // the least sum of squares that counts as independent
	squares  []float64  // h·h
	withLine []float64  // h·l
	withY    vec.Matrix // h·y, a row for each outcome
}

// spacing says which of the rows where a parent is not zero may hold a knot.
type spacing struct {
	support      int // the number of those rows
	between, end int // rows between knots, and rows kept clear at either end
	line         int // the fewest rows that a straight line may rest on
}

// newSpacing follows Friedman's equations 43 and 45 at α = 0.05. Interactions keep twice as many rows
// clear, since their ends are thin. Their lines need as many as their hinges: a slope fitted to the
// few rows where two factors meet goes far wrong on the next such row.
func newSpacing(features, support int, interaction bool) spacing {
	const alpha = 0.05
	between := int(-math.Log2(-math.Log1p(-alpha)/(float64(features)*float64(support))) / 2.5)
	s := spacing{support: support, between: max(1, between, support/mostKnots+1), end: int(3 - math.Log2(alpha/float64(features))), line: 1}
	if interaction {
		s.end *= 2
		s.line = s.end
	}
	return s
}

// place chooses the knots among the rows where the parent is not zero. It reports whether the
// feature varies enough there.
func (k *knotSet) place(parent []float64, s spacing) bool {
	seen, last, aboveLast, highest := 0, 0, 0, math.NaN()
	due := s.end + max(0, s.support-2*s.end-1)%s.between/2 // centres the knots
	for at, row := range k.rows {
		if parent[row] == 0 {
			continue
		}
		if seen == 0 {
			highest = k.values[at]
		} else if k.values[at] < k.values[last] {
			aboveLast = seen
		}
		if seen >= due && seen < s.support-s.end && k.values[at] < highest {
			k.places, highest, due = append(k.places, int32(at)), k.values[at], seen+s.between
		}
		seen, last = seen+1, at
	}
	if aboveLast < s.line {
		k.places = nil
	} else if k.values[last] < highest {
		k.places = append(k.places, int32(last))
	}
	return len(k.places) > 0
}

func (k *knotSet) knot(i int) float64 { return k.values[k.places[i]] }

// hingeSums sets dst[i] to Σ z·max(0, x − knot i), each from the one before.
func (k *knotSet) hingeSums(dst, z []float64) {
	from, above, sum, previous := int32(0), 0.0, 0.0, k.values[0]
	for i, to := range k.places {
		knot, values := k.values[to], k.values[from:to]
		sum += above * (previous - knot)
		for at, row := range k.rows[from:to] {
			above += z[row]
			sum += z[row] * (values[at] - knot)
		}
		dst[i], from, previous = sum, to, knot
	}
}

// start sets the sums for an empty basis. parentSquared is the parent times itself.
func (k *knotSet) start(parentSquared []float64, parentTimesY [][]float64) {
	count := len(k.places)
	k.floor, k.squares, k.withLine = make([]float64, count), make([]float64, count), make([]float64, count)
	from, above, sum, squares, previous := int32(0), 0.0, 0.0, 0.0, k.values[0]
	for i, to := range k.places {
		knot := k.values[to]
		squares += (2*sum + above*(previous-knot)) * (previous - knot)
		sum += above * (previous - knot)
		for at := from; at < to; at++ {
			z, height := parentSquared[k.rows[at]], k.values[at]-knot
			above, sum, squares = above+z, sum+z*height, squares+z*height*height
		}
		k.floor[i], k.squares[i], k.withLine[i] = independent*squares, squares, squares+sum*(knot-k.knot(count-1))
		from, previous = to, knot
	}
	k.withY = vec.NewMatrix(len(parentTimesY), count)
	for r, z := range parentTimesY {
		k.hingeSums(k.withY.Row(r), z)
	}
}

// remove takes out of the sums a basis column q, given parent·q and each outcome's product with q.
func (k *knotSet) remove(parentTimesQ, effects []float64) {
	var room [mostKnots + 2]float64
	shadows := room[:len(k.places)]
	k.hingeSums(shadows, parentTimesQ)
	for i, s := range shadows {
		k.squares[i] -= s * s
	}
	vec.Axpy(-shadows[len(shadows)-1], shadows, k.withLine)
	for r, effect := range effects {
		vec.Axpy(-effect, shadows, k.withY.Row(r))
	}
}

// best finds the knot whose pair of hinges would cut the residual sum of squares most.
func (k *knotSet) best() (knot int, gain float64) {
	line := len(k.places) - 1
	lineGain, inverse := 0.0, 0.0
	if k.squares[line] > k.floor[line] {
		inverse = 1 / k.squares[line]
		for r := range k.withY.Rows {
			lineGain += k.withY.Row(r)[line] * k.withY.Row(r)[line] * inverse
		}
	}
	knot = line
	for i := range line {
		slope := k.withLine[i] * inverse
		squares, explained := k.squares[i]-slope*k.withLine[i], 0.0
		for r := range k.withY.Rows {
			row := k.withY.Row(r)
			explained += (row[i] - slope*row[line]) * (row[i] - slope*row[line])
		}
		if squares > k.floor[i] && explained > gain*squares {
			knot, gain = i, explained/squares
		}
	}
	if gain <= independent*lineGain {
		knot = line
	}
	return knot, gain + lineGain
}
