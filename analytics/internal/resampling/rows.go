package resampling

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// Rows is what splitting needs to know of the rows.
type Rows struct {
	// Outcome is a number or a class index. Splits are stratified by class, or by quartile.
	Outcome []float64
	Classes int
	// Groups, if set, numbers the groups whose rows stay together.
	Groups []int32
	// Folds numbers each row's fold, for [ByColumn].
	Folds []int32
}

// Task is the kind of outcome.
func (r Rows) Task() learn.Task { return learn.TaskOf(r.Classes) }

// units is what a split keeps whole: groups, or else single rows.
type units struct {
	of      []int32 // each row's unit, numbered in order of first appearance
	size    []int
	stratum []int // a group has that of its first row
}

func newUnits(rows Rows) *units {
	u := &units{of: make([]int32, len(rows.Outcome))}
	if rows.Groups != nil {
		u.of, _ = renumber(rows.Groups)
	}
	cuts := strataCuts(rows)
	for i, y := range rows.Outcome {
		if rows.Groups == nil {
			u.of[i] = int32(i)
		}
		if int(u.of[i]) == len(u.size) {
			stratum := int(y)
			if rows.Task().IsRegression() {
				stratum, _ = slices.BinarySearch(cuts, y)
			}
			u.size, u.stratum = append(u.size, 0), append(u.stratum, stratum)
		}
		u.size[u.of[i]]++
	}
	return u
}

func (u *units) count() int { return len(u.size) }

func strataCuts(rows Rows) []float64 {
	if rows.Task().IsClassification() {
		return nil
	}
	sorted := stats.Sorted(rows.Outcome)
	return []float64{stats.Quantile(sorted, 0.25), stats.Quantile(sorted, 0.5), stats.Quantile(sorted, 0.75)}
}

// renumber numbers codes 0, 1, 2 in order of first appearance.
func renumber(codes []int32) ([]int32, int) {
	number, out := map[int32]int32{}, make([]int32, len(codes))
	for i, code := range codes {
		if _, seen := number[code]; !seen {
			number[code] = int32(len(number))
		}
		out[i] = number[code]
	}
	return out, len(number)
}

// shuffled lists each stratum's units in random order.
func (u *units) shuffled(random *rand.Rand) [][]int {
	strata := make([][]int, slices.Max(u.stratum)+1)
	for _, unit := range random.Perm(u.count()) {
		strata[u.stratum[unit]] = append(strata[u.stratum[unit]], unit)
	}
	return strata
}

// deal gives each unit one of k folds. Within a stratum, the largest unit goes first, to the fold
// with the fewest rows of that stratum and then the fewest in all. For single rows that is
// dealing in turn.
func (u *units) deal(k int, random *rand.Rand) []int32 {
	fold, total, turn := make([]int32, u.count()), make([]int, k), 0
	for _, stratum := range u.shuffled(random) {
		if u.count() == len(u.of) {
			for _, unit := range stratum {
				fold[unit], turn = int32(turn), (turn+1)%k
			}
			continue
		}
		slices.SortStableFunc(stratum, func(a, b int) int { return u.size[b] - u.size[a] })
		within := make([]int, k)
		for _, unit := range stratum {
			emptiest := 0
			for f := range k {
				if cmp.Or(within[f]-within[emptiest], total[f]-total[emptiest]) < 0 {
					emptiest = f
				}
			}
			fold[unit] = int32(emptiest)
			within[emptiest] += u.size[unit]
			total[emptiest] += u.size[unit]
		}
	}
	return fold
}

// partition draws about the given share of each stratum for training, as a count for each unit.
// The remainders carry over, so the total is right; every stratum keeps a unit for training.
func (u *units) partition(share float64, random *rand.Rand) []int32 {
	drawn, owed, last := make([]int32, u.count()), 0.0, 0
	for _, stratum := range u.shuffled(random) {
		owed += share * float64(len(stratum))
		for _, unit := range stratum[:min(len(stratum), max(1, int(math.Round(owed))))] {
			drawn[unit], last = 1, unit
			owed--
		}
	}
	if !slices.Contains(drawn, 0) {
		drawn[last] = 0
	}
	return drawn
}

// bootstrap draws units with replacement, within classes so that none is lost, until some unit
// is left out.
func (u *units) bootstrap(byClass bool, random *rand.Rand) []int32 {
	pools := u.shuffled(random)
	if !byClass || !slices.ContainsFunc(pools, func(pool []int) bool { return len(pool) > 1 }) {
		pools = [][]int{slices.Concat(pools...)}
	}
	for {
		drawn := make([]int32, u.count())
		for _, pool := range pools {
			for range pool {
				drawn[pool[random.IntN(len(pool))]]++
			}
		}
		if slices.Contains(drawn, 0) {
			return drawn
		}
	}
}

// Split is the rows of one resample, in rising order. A bootstrap repeats training rows.
type Split struct{ Train, Test []int }

// split expands each unit's number of training draws to rows: 0 is held out, and below 0 unused.
func (u *units) split(drawn func(unit int32) int32) Split {
	s := Split{Train: make([]int, 0, len(u.of))}
	for row, unit := range u.of {
		times := drawn(unit)
		if times == 0 {
			s.Test = append(s.Test, row)
		}
		for range times {
			s.Train = append(s.Train, row)
		}
	}
	return s
}
