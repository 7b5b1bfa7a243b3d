// Package bins turns predictors into one-byte codes, and finds the best split of a histogram
// over those codes.
package bins

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// mostBins leaves one code for gaps.
	mostBins = tree.Gap
	// sampleRows is how many rows of a long column place its edges.
	sampleRows = 1 << 15
	// widthShares keeps a bin within this fraction of a column's range, so that a long tail,
	// which has few rows, is not lumped into one bin.
	widthShares = 32
)

// Column is one binned feature.
type Column struct {
	Codes []uint8 // by row
	// Bins counts the codes in use, apart from [tree.Gap].
	Bins    int
	HasGaps bool
	// Levels is set for a category.
	Levels tree.Levels
	// A number's bin b ends just below Edges[b], and has its middle at Centres[b].
	Edges, Centres []float64
}

// Matrix is the binned features of a frame.
type Matrix []Column

// New bins a frame. A number with at most 255 distinct values has a bin for each.
func New(ctx context.Context, x *learn.Frame) (Matrix, error) {
	m := make(Matrix, len(x.Features))
	return m, task.For(ctx, len(m), func(_, j int) error {
		f, c := &x.Features[j], &m[j]
		if c.Levels = tree.NewLevels(f); c.Levels != nil {
			c.Codes, c.Bins = c.Levels.Codes(f.Values), min(len(c.Levels), mostBins)
		} else {
			c.placeEdges(sortedSample(f.Values))
			c.Codes, c.Bins = code(f.Values, c.Edges), len(c.Centres)
		}
		c.HasGaps = slices.Contains(c.Codes, tree.Gap)
		return nil
	})
}

// Levels gives each feature's level codes.
func (m Matrix) Levels() []tree.Levels {
	levels := make([]tree.Levels, len(m))
	for j := range m {
		levels[j] = m[j].Levels
	}
	return levels
}

// sortedSample takes the values present, or of a long column the extremes and an even spread
// of the rest.
func sortedSample(values []float64) []float64 {
	present, least, most := 0, math.Inf(1), math.Inf(-1)
	for _, v := range values {
		present += tree.Bit(!math.IsNaN(v))
		if v < least {
			least = v
		}
		if v > most {
			most = v
		}
	}
	sample := make([]float64, 0, min(present, 2*sampleRows)+2)
	if present > sampleRows {
		sample = append(sample, least, most)
	}
	// Multiples of the golden ratio spread evenly, and fall in step with no cycle in the rows.
	const golden = 0x9e3779b9
	share := min(uint64(sampleRows)<<32/uint64(max(present, 1)), 1<<32)
	for i, v := range values {
		if uint64(uint32(i)*golden) < share && !math.IsNaN(v) {
			sample = append(sample, v)
		}
	}
	slices.Sort(sample)
	return sample
}

// placeEdges makes bins of about equal counts. Equal values stay together, and a common value
// gets a bin to itself.
func (c *Column) placeEdges(sorted []float64) {
	if len(sorted) == 0 {
		return
	}
	var starts []int // of each run of equal values
	for i, v := range sorted {
		if i == 0 || v != sorted[i-1] {
			starts = append(starts, i)
		}
	}
	runs, widest := len(starts), (sorted[len(sorted)-1]-sorted[0])/widthShares
	starts = append(starts, len(sorted))
	first := 0 // where the open bin starts
	for r := 1; r < runs; r++ {
		next, spare := starts[r], mostBins-1-len(c.Edges)
		// Bins are held back for each stretch of the range that is still to come.
		reserve := 0
		if stretches := (sorted[len(sorted)-1] - sorted[next]) / widest; stretches > 0 {
			reserve = int(min(stretches, widthShares))
		}
		quota := float64(len(sorted)-first) / float64(max(1, spare+1-reserve))
		full := float64(next-first)+float64(starts[r+1]-next)/2 > quota
		if spare > 0 && (full || runs-r <= spare || sorted[next]-sorted[first] > widest) {
			c.Edges = append(c.Edges, tree.Midpoint(sorted[next-1], sorted[next]))
			c.Centres = append(c.Centres, sorted[(first+next)/2])
			first = next
		}
	}
	c.Centres = append(c.Centres, sorted[(first+len(sorted))/2])
}

// code counts the edges at or below each value, by a binary search without branches.
func code(values, edges []float64) []uint8 {
	var padded [256]float64
	for i := copy(padded[:], edges); i < len(padded); i++ {
		padded[i] = math.NaN()
	}
	codes := make([]uint8, len(values))
	const batch = 512 // searches advance together, so that none waits for its own last step
	for first := 0; first < len(values); first += batch {
		some := values[first:min(first+batch, len(values))]
		found := codes[first:][:len(some)]
		for step := uint8(128); step > 0; step >>= 1 {
			for i, v := range some {
				found[i] += step & -uint8(tree.Bit(v >= padded[found[i]+step-1]))
			}
		}
		for i, v := range some {
			if math.IsNaN(v) {
				found[i] = tree.Gap
			}
		}
	}
	return codes
}
