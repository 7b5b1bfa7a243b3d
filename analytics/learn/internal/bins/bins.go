// Package bins turns predictors into one-byte codes, and finds the best split of a histogram
// over those codes.
package bins

import (
	"bytes"
	"context"
	"math"
	"math/bits"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// mostBins leaves one code for missing values.
	mostBins = tree.Missing
	// codePadding follows a column's codes in memory, since the kernels load four bytes for one.
	codePadding = 3
	// widthShares keeps a bin within this fraction of a column's range, so that a long tail,
	// which has few rows, is not lumped into one bin.
	widthShares = 32
)

// Column is one binned feature.
type Column struct {
	Codes []uint8 // by row
	// Bins counts the codes in use, apart from [tree.Missing].
	Bins       int
	HasMissing bool
	// Sparse is set where the code Usual has nearly all the rows.
	Sparse bool
	Usual  uint8
	// Levels is set for a category.
	Levels tree.Levels
	// A number's bin b ends just below Edges[b], and has its middle at Centres[b].
	Edges, Centres []float64
}

// Blank makes a number with the column's rows, bins and missing values, whose codes are yet to be set.
func (c *Column) Blank() Column {
	return Column{Codes: make([]uint8, len(c.Codes), len(c.Codes)+codePadding), Bins: c.Bins, HasMissing: c.HasMissing}
}

// Matrix is the binned features of a frame.
type Matrix []Column

// New bins a frame. A number with at most 255 distinct values has a bin for each. Centres are
// left out: on a short table they take as much memory as the data.
func New(ctx context.Context, x *learn.Frame) (Matrix, error) { return newMatrix(ctx, x, false) }

// NewWithCentres is [New] with the bins' centres.
func NewWithCentres(ctx context.Context, x *learn.Frame) (Matrix, error) {
	return newMatrix(ctx, x, true)
}

// Cost estimates what [New] takes.
func Cost(s learn.Shape) learn.Cost {
	const columnBytes = 200
	rows, features := float64(s.Rows), float64(s.Features)
	return learn.Cost{
		Seconds: features * (1e-8*rows + 2e-8*min(rows, sampleRows)),
		Bytes:   features * (rows + 8*min(rows, mostBins) + columnBytes),
	}
}

func newMatrix(ctx context.Context, x *learn.Frame, withCentres bool) (Matrix, error) {
	m, samplers := make(Matrix, len(x.Features)), make([]sampler, task.Threads(ctx))
	return m, task.For(ctx, len(m), func(worker, j int) error {
		f, c := &x.Features[j], &m[j]
		c.Codes = make([]uint8, len(f.Values), len(f.Values)+codePadding)
		if c.Levels = tree.NewLevels(f); c.Levels != nil {
			c.Bins = min(len(c.Levels), mostBins)
			for i, v := range f.Values {
				c.Codes[i] = c.Levels.Code(v)
			}
		} else {
			c.placeEdges(samplers[worker].sortedSample(f.Values), withCentres)
			c.code(f.Values)
		}
		c.HasMissing = bytes.IndexByte(c.Codes, tree.Missing) >= 0
		c.findUsual()
		return nil
	})
}

// findUsual looks for a code with seven rows in eight. Such a code wins Boyer and Moore's majority
// vote among the first rows, unless those are unlike the rest; then only some speed is lost.
func (c *Column) findUsual() {
	const voters = 64
	lead := 0
	for _, code := range c.Codes[:min(voters, len(c.Codes))] {
		if lead == 0 {
			c.Usual = code
		}
		lead += 2*tree.Bit(code == c.Usual) - 1
	}
	c.Sparse = 8*bytes.Count(c.Codes, []byte{c.Usual}) >= 7*len(c.Codes)
}

// Levels gives each feature's level codes.
func (m Matrix) Levels() []tree.Levels {
	levels := make([]tree.Levels, len(m))
	for j := range m {
		levels[j] = m[j].Levels
	}
	return levels
}

// placeEdges makes bins of about equal counts. Equal values stay together, and a common value
// gets a bin to itself.
func (c *Column) placeEdges(sorted []float64, withCentres bool) {
	if len(sorted) == 0 {
		return
	}
	var space [mostBins + 1]int
	starts := append(binStarts(space[:0], sorted), len(sorted))
	c.Bins = len(starts) - 1
	c.Edges = make([]float64, c.Bins-1)
	for b := range c.Edges {
		c.Edges[b] = tree.Midpoint(sorted[starts[b+1]-1], sorted[starts[b+1]])
	}
	if withCentres {
		c.Centres = make([]float64, c.Bins)
		for b := range c.Centres {
			c.Centres[b] = sorted[(starts[b]+starts[b+1])/2]
		}
	}
}

// binStarts appends where each bin starts among the sorted values.
func binStarts(starts []int, sorted []float64) []int {
	runs := 0 // of equal values, that are still to come
	for i, v := range sorted[1:] {
		runs += tree.Bit(v != sorted[i])
	}
	runEnd := func(i int) int {
		for i++; i < len(sorted) && sorted[i] == sorted[i-1]; {
			i++
		}
		return i
	}
	most := sorted[len(sorted)-1]
	widest := (most - sorted[0]) / widthShares
	starts = append(starts, 0)
	for next := runEnd(0); runs > 0 && len(starts) < mostBins; runs-- {
		first, end, spare := starts[len(starts)-1], runEnd(next), mostBins-len(starts)
		full := func() bool {
			reserve := 0 // bins are held back for each stretch of the range that is still to come
			if stretches := (most - sorted[next]) / widest; stretches > 0 {
				reserve = int(min(stretches, widthShares))
			}
			return (next+end-2*first)*max(1, spare+1-reserve) > 2*(len(sorted)-first)
		}
		if runs <= spare || sorted[next]-sorted[first] > widest || full() {
			starts = append(starts, next)
		}
		next = end
	}
	return starts
}

// code counts the edges at or below each value, by a binary search without branches.
func (c *Column) code(values []float64) {
	var padded [256]float64
	for i := copy(padded[:], c.Edges); i < len(padded); i++ {
		padded[i] = math.NaN()
	}
	const batch = 512 // searches advance together, so that none waits for its own last step
	for first := 0; first < len(values); first += batch {
		some := values[first:min(first+batch, len(values))]
		found := c.Codes[first:][:len(some)]
		for step := uint8(uint(1) << bits.Len(uint(len(c.Edges))) / 2); step > 0; step >>= 1 {
			for i, v := range some {
				found[i] += step & -uint8(tree.Bit(v >= padded[found[i]+step-1]))
			}
		}
		for i, v := range some {
			if math.IsNaN(v) {
				found[i] = tree.Missing
			}
		}
	}
}
