package boost

import (
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/task"
)

func TestAddRowsMatchesItsPlainTwin(t *testing.T) {
	const n = 100
	random := task.Rand(1)
	for quads := 1; quads <= widestPanel/quad; quads++ {
		codes, cells, rows := make([][quad]uint8, n*quads), make([]bins.Cell, n), make([]uint32, n)
		for i := range quad * len(codes) {
			codes[i/quad][i%quad] = uint8(random.Uint32())
		}
		for i := range n {
			cells[i], rows[i] = bins.Cell(random.Uint64()), random.Uint32N(n)
		}
		for _, count := range []int{0, 1, 16, 17, n} {
			got, want := make([]bins.Histogram, widestPanel+1), make([]bins.Histogram, widestPanel+1)
			addRows(got[:quads*quad], codes, rows[:count], cells)
			addRowsGo(want[:quads*quad], codes, rows[:count], cells)
			if !slices.Equal(got, want) {
				t.Errorf("%d rows of %d quads differ", count, quads)
			}
		}
	}
}

// Each row must be drawn equally often, and the sample must have its exact size.
func TestSamplingIsUniform(t *testing.T) {
	const rows, draws = 50, 4000
	s := &newShards(rows, 1)[0]
	var counts [rows]int
	for range draws {
		h := s.sample(0.3)
		if distinct := len(slices.Compact(slices.Sorted(slices.Values(s.rows[0])))); distinct != rows || h.sampled.end != 15 {
			t.Fatalf("drew %d of %d distinct rows", h.sampled.end, distinct)
		}
		for _, row := range s.at(0, h.sampled) {
			counts[row]++
		}
	}
	if slices.Min(counts[:]) < 1080 || slices.Max(counts[:]) > 1320 { // 1200, give or take four standard errors
		t.Errorf("counts: %v", counts)
	}
}
