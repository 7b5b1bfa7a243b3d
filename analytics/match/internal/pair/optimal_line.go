package pair

import (
	"container/heap"
	"context"
	"slices"
)

// assignOnLine gives each treated row the index of a control, so that Σ|difference in score| plus
// one caliper for each unmatched treated row is least: optimal subset matching (Rosenbaum 2012).
// Matching as many rows as the caliper allows would stretch whole runs of pairs to its limit, all
// in one direction. Both lists rise by score.
//
// This is a minimum-cost flow along the line. Let F(f) be the least cost of the rows passed so far
// when they hold f more matched treated rows than matched controls. F is convex, so it is kept as
// its slopes on each side of f = 0. Moving on by d adds d·|f|. A treated row adds a slope of
// −caliper, and a control one of 0. At the end, the slopes left of 0 belong to the matched treated
// rows and the unused controls. It takes O(n log n).
func (p *Problem) assignOnLine(ctx context.Context, treated, controls []scored) ([]int, error) {
	const checkEvery = 1 << 14
	if len(treated) == 0 {
		return nil, nil
	}
	at := min(treated[0].score, controls[0].score)
	span := max(treated[len(treated)-1].score, controls[len(controls)-1].score) - at
	// Just over the caliper, so that a pair exactly a caliper apart is matched.
	penalty := min(p.Caliper, span) + 0x1p-42
	left, right := &slopes{sign: -1}, &slopes{sign: 1}
	for t, c := 0, 0; t < len(treated) || c < len(controls); {
		if (t+c)%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		isTreated := c == len(controls) || t < len(treated) && treated[t].score <= controls[c].score
		var score float64
		if isTreated {
			score = treated[t].score
		} else {
			score = controls[c].score
		}
		left.shift += score - at
		right.shift += score - at
		at = score
		if isTreated {
			right.add(left.exchange(slope{-penalty, t, true}))
			t++
		} else {
			left.add(right.exchange(slope{0, c, false}))
			c++
		}
	}
	return pairInOrder(left.members(true), right.members(false), len(treated)), nil
}

// pairInOrder pairs the chosen rows by rank, which on a line is optimal.
func pairInOrder(treated, controls []int, size int) []int {
	assigned := slices.Repeat([]int{unmatched}, size)
	for i, t := range treated {
		assigned[t] = controls[i]
	}
	return assigned
}

// slope is one linear piece of the cost, with the row that brought it.
type slope struct {
	value   float64
	index   int
	treated bool
}

// slopes is a heap of one side's slopes, with the one nearest to f = 0 on top. A slope is stored as
// sign·value − shift, so that all of them move away from the other side at once.
type slopes struct {
	sign, shift float64
	items       []slope
}

func (s *slopes) add(x slope) {
	x.value = s.sign*x.value - s.shift
	heap.Push(s, x)
}

// exchange adds a slope, and removes the one that is then nearest to the other side.
func (s *slopes) exchange(x slope) slope {
	s.add(x)
	top := s.items[0]
	heap.Pop(s)
	top.value = s.sign * (top.value + s.shift)
	return top
}

// members lists the indices of the treated rows or the controls on this side, in rising order.
func (s *slopes) members(treated bool) (indices []int) {
	for _, x := range s.items {
		if x.treated == treated {
			indices = append(indices, x.index)
		}
	}
	slices.Sort(indices)
	return indices
}

func (s *slopes) Len() int           { return len(s.items) }
func (s *slopes) Less(i, j int) bool { return s.items[i].value < s.items[j].value }
func (s *slopes) Swap(i, j int)      { s.items[i], s.items[j] = s.items[j], s.items[i] }
func (s *slopes) Push(x any)         { s.items = append(s.items, x.(slope)) }

func (s *slopes) Pop() any {
	s.items = s.items[:len(s.items)-1]
	return nil
}
