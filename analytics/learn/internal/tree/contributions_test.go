package tree

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// randomTrees makes full trees of random splits on uniform features, a twentieth of them missing.
func randomTrees(trees, depth, features, rows int, random *rand.Rand) (*Model, *learn.Frame) {
	x := &learn.Frame{Rows: rows, Features: make([]learn.Feature, features)}
	for j := range x.Features {
		for range rows {
			value := random.Float64()
			if random.IntN(20) == 0 {
				value = math.NaN()
			}
			x.Features[j].Values = append(x.Features[j].Values, value)
		}
	}
	m := NewModel(Additive, 0, make([]Levels, features))
	m.Base[0], m.Trees = 3, make([]Tree, trees)
	var grow func(t *Tree, node, depth int)
	grow = func(t *Tree, node, depth int) {
		if depth == 0 {
			t.SetValue(node, random.NormFloat64())
			return
		}
		left := t.Divide(node, &Split{Feature: random.IntN(features), Cut: 0.2 + 0.6*random.Float64(), MissingRight: random.IntN(2) == 0})
		grow(t, left, depth-1)
		grow(t, left+1, depth-1)
	}
	for i := range m.Trees {
		m.Trees[i].Reset()
		m.Trees[i].Weight = 0.5
		grow(&m.Trees[i], 0, depth)
	}
	return m, x
}

// expected is Algorithm 1 of Lundberg et al. (2020): the answer for a row when only some players are
// known. It counts the training rows at each split itself.
func (t *Tree) expected(node int32, b *block, training []int, row int, known uint, owners []int) float64 {
	n := &t.nodes[node]
	if n.left == 0 {
		return t.Weight * n.value
	}
	var sides [2][]int
	for _, i := range training {
		sides[t.side(n, b, i)] = append(sides[t.side(n, b, i)], i)
	}
	below := func(side int) float64 { return t.expected(n.left+int32(side), b, sides[side], row, known, owners) }
	if known>>owners[n.feature()]&1 == 1 {
		return below(t.side(n, b, row))
	}
	right := 0.5
	if len(training) > 0 {
		right = float64(len(sides[1])) / float64(len(training))
	}
	return (1-right)*below(0) + right*below(1)
}

// The truth is Shapley's definition, summed over every set of players.
func TestContributionsAreShapleyValues(t *testing.T) {
	const players, rows = 5, 200
	owners := []int{0, 1, 2, 3, 4, 4} // the last column has two features, as a category's dummies are
	m, x := randomTrees(3, 7, len(owners), rows, task.Rand(1))
	reference, err := m.Reference(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	values, _, err := m.Contributions(t.Context(), x, reference, owners, players)
	if err != nil {
		t.Fatal(err)
	}
	b, factorial := m.newBlock(x, 0, rows), func(n int) float64 { return math.Gamma(float64(n + 1)) }
	for _, row := range []int{0, 57, 199} {
		worth := make([]float64, 1<<players)
		for known := range worth {
			for i := range m.Trees {
				worth[known] += m.Trees[i].expected(0, b, stats.Sequence(rows), row, uint(known), owners)
			}
		}
		if !(math.Abs(values.Base[0]-3-worth[0]) < 1e-3) {
			t.Errorf("the base is %v, want %v", values.Base[0], 3+worth[0])
		}
		for player, got := range values.Of(row, 0) {
			want := 0.0
			for known := range worth {
				if size := bits.OnesCount(uint(known)); known>>player&1 == 0 {
					want += factorial(size) * factorial(players-size-1) / factorial(players) * (worth[known|1<<player] - worth[known])
				}
			}
			if !(math.Abs(got-want) < 1e-4) { // covers are stored in 16 bits
				t.Errorf("row %d, player %d: got %v, want %v", row, player, got, want)
			}
		}
	}
	if _, _, err := m.Contributions(t.Context(), x, reference[2:], owners, players); err == nil {
		t.Error("a reference that was cut short was used")
	}
}

func BenchmarkContributions(b *testing.B) {
	const features = 20
	m, x := randomTrees(100, 6, features, 2000, task.Rand(1))
	reference, err := m.Reference(b.Context(), x)
	for err == nil && b.Loop() {
		_, _, err = m.Contributions(b.Context(), x, reference, stats.Sequence(features), features)
	}
	if err != nil {
		b.Fatal(err)
	}
}
