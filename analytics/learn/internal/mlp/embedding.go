package mlp

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

const (
	numberDims   = 2 // learned curves for each number
	categoryDims = 8
	// mostEmbedded is the widest table whose numbers get curves.
	mostEmbedded = 300
	// clipAt is the bound, in robust standard deviations, that scaled numbers approach.
	clipAt = 3
	// quantileRows are enough to place quantiles.
	quantileRows = 10_000
)

// embedding turns one feature into inputs. It is part of the saved model.
//
// A number gives its clipped value times a learned scale. It may also have a learned table with a row for
// each knot, between which it interpolates. A category has a table with a row for each level. A table's
// last row is for missing values.
type embedding struct {
	Levels int          `json:"levels,omitempty"` // 0 for a number
	Centre float64      `json:"centre,omitempty"`
	Scale  float64      `json:"scale,omitempty"`
	Knots  codec.Floats `json:"knots,omitempty"`
	Dims   int          `json:"dims"` // of the table
}

// code is one value as the network reads it: the clipped number, and its place among the table's rows.
type code struct{ value, place float32 }

func newEmbedding(f *learn.Feature, knots int) embedding {
	if f.Categorical() {
		return embedding{Levels: max(1, len(f.Levels)), Dims: min(max(1, len(f.Levels)), categoryDims)}
	}
	e := embedding{Scale: 1}
	sorted := stats.Sorted(stats.Present(stats.Gather(f.Values, stats.Stratified(len(f.Values), quantileRows))))
	if len(sorted) == 0 {
		return e
	}
	e.Centre = stats.Quantile(sorted, 0.5)
	// The interquartile range of a column that is mostly one value says little of its other values.
	_, sd := stats.MeanSD(sorted)
	spread := (stats.Quantile(sorted, 0.75) - stats.Quantile(sorted, 0.25)) / 1.349
	if spread == 0 {
		spread = sd
	}
	if spread > 0 && affine.Finite(spread) {
		e.Scale = spread
	}
	if knots >= 2 {
		for k := range knots {
			e.Knots = append(e.Knots, sorted[k*(len(sorted)-1)/(knots-1)])
		}
		e.Knots, e.Dims = slices.Compact(e.Knots), numberDims
	}
	if len(e.Knots) < 3 { // two knots make only a line
		e.Knots, e.Dims = nil, 0
		if slices.ContainsFunc(f.Values, math.IsNaN) {
			e.Dims = 1
		}
	}
	return e
}

func (e *embedding) valid() bool {
	return e.Dims >= 0 && e.Dims <= categoryDims && e.Levels >= 0 && e.Levels <= 1<<24 && (e.Levels > 0 || e.Scale > 0) &&
		len(e.Knots) <= mostKnots && affine.Finite(e.Knots...) && slices.IsSorted(e.Knots)
}

// missingRow is the last row of the table.
func (e *embedding) missingRow() int { return max(1, e.Levels, len(e.Knots)) }

// scales is 1 for a number, whose first input and first weight are its scaled value's.
func (e *embedding) scales() int {
	if e.Levels > 0 {
		return 0
	}
	return 1
}

func (e *embedding) inputs() int { return e.scales() + e.Dims }

func (e *embedding) weightCount() int { return e.scales() + e.Dims*(e.missingRow()+1) }

func (e *embedding) encode(x float64) code {
	switch {
	case math.IsNaN(x), e.Levels > 0 && !(x >= 0 && x < float64(e.Levels)):
		return code{place: float32(e.missingRow())}
	case e.Levels > 0:
		return code{place: float32(int(x))}
	}
	z := min(max((x-e.Centre)/e.Scale, -1e9), 1e9)
	c := code{value: float32(z / math.Sqrt(1+z*z/(clipAt*clipAt)))}
	switch above, _ := slices.BinarySearch(e.Knots, x); {
	case above == 0:
	case above == len(e.Knots):
		c.place = float32(above - 1)
	default:
		low, high := e.Knots[above-1]/2, e.Knots[above]/2 // halved, so that their difference is finite
		c.place = float32(above-1) + float32((x/2-low)/max(high-low, math.SmallestNonzeroFloat64))
	}
	return c
}

// initialise starts a number as its scaled value alone, and a small category as its dummies. A level
// without rows stays at zero, as missing values start.
func (e *embedding) initialise(weights []float32, f *learn.Feature, random *rand.Rand) {
	if e.Levels == 0 {
		weights[0] = 1
		return
	}
	seen := make([]bool, e.Levels)
	for _, x := range f.Values {
		if math.IsNaN(x) || seen[int(x)] {
			continue
		}
		seen[int(x)] = true
		row := weights[int(x)*e.Dims:][:e.Dims]
		if e.Levels == e.Dims {
			row[int(x)] = 1
			continue
		}
		for k := range row {
			row[k] = float32(0.1 * random.NormFloat64())
		}
	}
}

// forward writes the inputs of each row of a batch, from the given column on.
func (e *embedding) forward(inputs matrix, column int, weights []float32, codes []code) {
	scales, dims := e.scales(), e.Dims
	table := weights[scales:]
	for i, c := range codes {
		out := inputs.data[i*inputs.stride()+column:]
		if scales == 1 {
			out[0] = weights[0] * c.value
		}
		at := int(c.place)
		share := c.place - float32(at)
		next := min(at+1, e.missingRow())
		for k := range dims {
			low := table[at*dims+k]
			out[scales+k] = low + share*(table[next*dims+k]-low)
		}
	}
}

// backward adds to the weights' gradient, given the loss's derivatives by the inputs.
func (e *embedding) backward(byInput matrix, column int, gradient []float32, codes []code) {
	scales, dims := e.scales(), e.Dims
	table := gradient[scales:]
	for i, c := range codes {
		by := byInput.data[i*byInput.stride()+column:]
		if scales == 1 {
			gradient[0] += by[0] * c.value
		}
		at := int(c.place)
		share := c.place - float32(at)
		next := min(at+1, e.missingRow())
		for k := range dims {
			table[at*dims+k] += (1 - share) * by[scales+k]
			table[next*dims+k] += share * by[scales+k]
		}
	}
}
