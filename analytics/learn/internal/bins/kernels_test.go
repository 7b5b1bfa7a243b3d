package bins

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

// randomNode draws a number, with ties and perhaps missing values, and some of its rows with their cells.
func randomNode(t *testing.T, random *rand.Rand, size int) (c *Column, rows []uint32, cells []Cell, s Search) {
	values, distinct, missing := make([]float64, 600), 1+random.IntN(1<<random.IntN(11)), 0.3*float64(random.IntN(2))
	for i := range values {
		if values[i] = float64(random.IntN(distinct)); random.Float64() < missing {
			values[i] = math.NaN()
		}
	}
	most := int64(Capacity / size)
	s = Search{Penalty: float64(random.Int64N(2) * most), MinWeight: int(1 + random.Int64N(3)*most)}
	for i, row := range random.Perm(len(values))[:size] {
		rows, cells = append(rows, uint32(row)), append(cells, NewCell(random.Int64N(2*most)-most, uint32(1+random.Int64N(most))))
		s.Total += cells[i]
	}
	return binned(t, values), rows, cells, s
}

func TestKernelsMatchTheirPlainTwins(t *testing.T) {
	random := task.Rand(1)
	for range 1000 {
		c, rows, cells, s := randomNode(t, random, 1+random.IntN(600>>random.IntN(6)))
		var h Histogram
		for code := c.Bins; code < tree.Missing; code++ {
			h[code] = cells[0] // what lies beyond the bins must not count
		}
		var f Few
		for i, row := range rows {
			if h[c.Codes[row]] += cells[i]; len(rows) <= FewRows {
				f.Add(row, cells[i])
			}
		}
		for shift := range uint8(2) {
			left := h[tree.Missing] * Cell(shift)
			if got, want := scanBins(&s, &h, c.Bins, left), scanBinsGo(&s, &h, c.Bins, left); got != want {
				t.Fatalf("%d bins are rated %x, want %x", c.Bins, got, want)
			}
			if f.n > 0 && scanFew(&s, &f, c.Codes, shift) != scanFewGo(&s, &f, c.Codes, shift) {
				t.Fatalf("%d rows are rated differently", f.n)
			}
		}
		right := tree.Set{random.Uint64(), random.Uint64(), random.Uint64(), random.Uint64()}
		got, want := make([]uint32, len(rows)), make([]uint32, len(rows))
		if partition(&right, c.Codes, rows, got) != partitionGo(&right, c.Codes, rows, want) || !slices.Equal(got, want) {
			t.Fatalf("parted %v, want %v", got, want)
		}
	}
}

func TestFewRowsSplitAsTheirHistogramDoes(t *testing.T) {
	random := task.Rand(2)
	for range 1000 {
		c, rows, cells, s := randomNode(t, random, 1+random.IntN(FewRows))
		var h Histogram
		var f Few
		for i, row := range rows {
			h[c.Codes[row]] += cells[i]
			f.Add(row, cells[i])
		}
		got, want := f.Best(&s, c), s.Best(&h, c.Bins)
		if got != want {
			t.Fatalf("chose %+v, want %+v", got, want)
		}
		if want.Left == 0 {
			continue
		}
		rule, left := f.Settle(&s, 0, c, got)
		var sent Cell
		for i, row := range rows {
			sent += cells[i] * Cell(1-rule.Right.Bit(c.Codes[row]))
		}
		if wantRule, wantLeft := s.Settle(0, &h, c.Bins, want); rule != wantRule || left != wantLeft || left != sent {
			t.Fatalf("%+v claims %x and sends %x left, want %+v and %x", rule, left, sent, wantRule, wantLeft)
		}
	}
}
