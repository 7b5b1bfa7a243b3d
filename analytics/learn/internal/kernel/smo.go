package kernel

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// smo is sequential minimal optimisation over the active variables, with the second-order choice
// of pairs of Fan, Chen and Lin (2005).
type smo struct {
	budget int // steps left

	*dual
	up, down []float64 // see [variable.slopes]
	points   *vec.Points
	diagonal []float64
	cache    vec.Matrix // kernel rows, computed when first wanted
	cached   []bool     // by strip of rows
}

// cacheStrip is the number of kernel rows that cost no more than one.
const cacheStrip = 4

func (s *smo) load(d *dual) {
	n := len(d.variables)
	s.dual, s.up, s.down = d, make([]float64, n), make([]float64, n)
	for i, v := range s.variables {
		s.up[i], s.down[i] = v.slopes(s.epsilon)
	}
	s.points, s.diagonal = vec.Pack(s.x, nil), s.kernel.self(s.x)
	size := n * vec.Padded(n)
	s.cache = vec.Matrix{Rows: n, Cols: n, Stride: vec.Padded(n), Data: slices.Grow(s.cache.Data[:0], size)[:size]}
	s.cached = make([]bool, n/cacheStrip+1)
}

func (s *smo) row(i int) []float64 {
	if strip := i / cacheStrip; !s.cached[strip] {
		from, to := strip*cacheStrip, min((strip+1)*cacheStrip, s.x.Rows)
		s.kernel.block(s.cache.Span(from, to), s.x.Span(from, to), s.points)
		s.cached[strip] = true
	}
	return s.cache.Row(i)
}

// improve takes steps until no pair violates optimality by goal, or it is time to shrink again.
func (s *smo) improve(d *dual, goal float64) {
	s.load(d)
	for range min(s.budget, 1000+2*len(s.variables)) {
		i, top, bottom := s.worst()
		if top-bottom < goal {
			return
		}
		j := s.partner(i, top)
		if j < 0 {
			return
		}
		s.step(i, j)
		s.budget--
	}
}

// worst finds the variable with the greatest up rate, that rate, and the least down rate.
func (s *smo) worst() (at int, top, bottom float64) {
	top, bottom = math.Inf(-1), math.Inf(1)
	up, down := s.up[:len(s.residual)], s.down[:len(s.residual)]
	for i, r := range s.residual {
		if rate := r + up[i]; rate > top {
			at, top = i, rate
		}
		if rate := r + down[i]; rate < bottom {
			bottom = rate
		}
	}
	return at, top, bottom
}

// curvature is the objective's second derivative along a pair, kept positive for equal rows and
// for the sigmoid kernel.
func curvature(ii, jj, ij float64) float64 {
	const least = 1e-12
	if c := ii + jj - 2*ij; c > least {
		return c
	}
	return least
}

// partner finds the variable whose fall, with i's rise, gains most: violation²/curvature.
func (s *smo) partner(i int, top float64) int {
	n := len(s.residual)
	row, down, diagonal := s.row(i)[:n], s.down[:n], s.diagonal[:n]
	at, best, own := -1, 0.0, diagonal[i]
	for j, r := range s.residual {
		violation := top - r - down[j]
		// The signed square rules out pairs that do not violate, without a branch to mispredict.
		square, c := violation*math.Abs(violation), curvature(own, diagonal[j], row[j])
		if square > best*c {
			at, best = j, square/c
		}
	}
	return at
}

// step raises i and lowers j by the best amount, stopping at a bound or at the kink at zero.
func (s *smo) step(i, j int) {
	rising, falling := &s.variables[i], &s.variables[j]
	ceiling, floor := rising.high, falling.low
	if rising.value < 0 {
		ceiling = 0
	}
	if falling.value > 0 {
		floor = 0
	}
	violation := s.residual[i] + s.up[i] - s.residual[j] - s.down[j]
	headroom, legroom := ceiling-rising.value, falling.value-floor
	amount := min(violation/curvature(s.diagonal[i], s.diagonal[j], s.row(i)[j]), headroom, legroom)
	rising.value += amount
	falling.value -= amount
	if amount == headroom {
		rising.value = ceiling
	}
	if amount == legroom {
		falling.value = floor
	}
	s.up[i], s.down[i] = rising.slopes(s.epsilon)
	s.up[j], s.down[j] = falling.slopes(s.epsilon)
	vec.Axpy(-amount, s.row(i), s.residual)
	vec.Axpy(amount, s.row(j), s.residual)
}
