package tree

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/task"
)

// randomTree has every kind of split, on a number and a category. A leaf's value is its index.
func randomTree(random *rand.Rand, rows int) (*Model, *learn.Frame) {
	number := func() float64 {
		return []float64{math.NaN(), math.Inf(1), math.Inf(-1), float64(random.IntN(20))}[min(random.IntN(20), 3)]
	}
	m := NewModel(Average, 0, []Levels{nil, make(Levels, 250)})
	for level := range m.Levels[1] {
		m.Levels[1][level] = uint8(level)
	}
	var t Tree
	t.Reset()
	for leaves := []int{0}; len(leaves) < 200; {
		i := random.IntN(len(leaves))
		s := Split{Feature: random.IntN(2), Cut: number(), MissingRight: random.IntN(2) == 0}
		s.Categorical, s.Right = s.Feature == 1, Set{random.Uint64(), random.Uint64(), random.Uint64(), random.Uint64()}
		left := t.Divide(leaves[i], &s)
		t.SetValue(left, float64(left))
		t.SetValue(left+1, float64(left+1))
		leaves[i], leaves = left, append(leaves, left+1)
	}
	m.Trees = []Tree{t}
	x := learntest.Frame(make([]float64, rows), make([]float64, rows))
	for i := range rows {
		x.Features[0].Values[i], x.Features[1].Values[i] = number(), float64(random.IntN(270))
	}
	return m, x
}

// A block parts its rows near the root and steps them in assembly below. Each must end where the
// plain step leads it alone.
func TestRowsReachTheSameLeavesAloneAndTogether(t *testing.T) {
	const rows = 1000
	random := task.Rand(1)
	for range 20 {
		m, x := randomTree(random, rows)
		b, want := m.newBlock(x, 0, rows), make([]float64, rows)
		for row := range uint32(rows) {
			for alone := []walker{{row: row}}; len(alone) > 0; {
				alone = alone[:stepGo(&m.Trees[0], b, alone)]
			}
			want[row] = float64(b.reached[row])
		}
		if got := learntest.Predict(t, m, x); !slices.Equal(got, want) {
			t.Fatalf("reached %v, want %v", got, want)
		}
	}
}
