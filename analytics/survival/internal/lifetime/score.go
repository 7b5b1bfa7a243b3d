package lifetime

import (
	"math"
	"slices"
	"sort"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// Concordance is Harrell's C: among the pairs of rows in which one is known to have had the event
// first, the share in which that one has the higher risk. Equal risks count a half. It is NaN
// without such a pair. A Fenwick tree over the ranks of the risks makes it O(n log n).
func Concordance(s Sample, risks []float64) float64 {
	distinct := slices.Compact(stats.Sorted(risks))
	rank := make([]int, len(risks))
	for i, risk := range risks {
		rank[i] = sort.SearchFloat64s(distinct, risk)
	}
	earlier := make(fenwick, len(distinct)+1) // the events so far, by rank
	var events, pairs, concordant float64
	compare := func(row int) {
		below, upTo := earlier.below(rank[row]), earlier.below(rank[row]+1)
		pairs += events
		concordant += events - upTo + (upTo-below)/2
	}
	for from, to := range s.ties() {
		for i := from; i < to; i++ {
			if s.Event[i] {
				compare(i)
			}
		}
		for i := from; i < to; i++ {
			if s.Event[i] {
				earlier.add(rank[i])
				events++
			}
		}
		for i := from; i < to; i++ {
			if !s.Event[i] {
				compare(i)
			}
		}
	}
	return concordant / pairs
}

type fenwick []float64

func (f fenwick) add(rank int) {
	for i := rank + 1; i < len(f); i += i & -i {
		f[i]++
	}
}

func (f fenwick) below(rank int) (count float64) {
	for i := rank; i > 0; i -= i & -i {
		count += f[i]
	}
	return count
}

// Censoring is the Kaplan-Meier estimate of the chance of still being followed.
type Censoring struct{ times, followed []float64 }

// NewCensoring estimates it from a sample.
func NewCensoring(s Sample) Censoring {
	c := Censoring{followed: []float64{1}}
	for from, to := range s.ties() {
		events := s.eventsIn(from, to)
		if censored := to - from - events; censored > 0 {
			c.followed = append(c.followed, c.followed[len(c.times)]*(1-float64(censored)/float64(s.Len()-from-events)))
			c.times = append(c.times, s.Time[from])
		}
	}
	return c
}

// until is the chance of being followed at least until t.
func (c Censoring) until(t float64) float64 { return c.followed[sort.SearchFloat64s(c.times, t)] }

// Brier is the mean squared error of predicted chances of lasting beyond t. A row whose state at t
// is known is weighted by one over its chance of being followed that long, and the others count
// for nothing (Graf, Schmoor, Sauerbrei and Schumacher 1999).
func (c Censoring) Brier(s Sample, t float64, survival []float64) float64 {
	sum, followed := 0.0, c.until(t)
	for i, chance := range survival {
		switch {
		case s.Event[i] && s.Time[i] <= t:
			sum += chance * chance / c.until(s.Time[i])
		case s.Time[i] >= t:
			sum += (1 - chance) * (1 - chance) / followed
		}
	}
	if len(survival) == 0 {
		return math.NaN()
	}
	return sum / float64(len(survival))
}
