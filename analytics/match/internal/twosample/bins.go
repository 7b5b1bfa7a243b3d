package twosample

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// This file cuts the covariates into a grid of cells. Only occupied cells are stored, so the cost does
// not grow with the grid.

// Edges gives the upper edge of each bin for values in rising order, none missing. At most
// breaks + 1 distinct values get a bin each.
func Edges(sorted []float64, breaks int, quantile bool) []float64 {
	if values, few := Distinct(sorted, breaks+1); few {
		return values
	}
	low, high := sorted[0], sorted[len(sorted)-1]
	edges := make([]float64, breaks+1)
	for k := range edges {
		share := float64(k+1) / float64(breaks+1)
		if edges[k] = low + (high-low)*float64(k+1)/float64(breaks+1); quantile {
			edges[k] = stats.Quantile(sorted, share)
		}
	}
	edges[breaks] = high
	return edges
}

// Distinct lists the different values among sorted ones, unless there are more than most.
func Distinct(sorted []float64, most int) (values []float64, few bool) {
	for i, x := range sorted {
		if i > 0 && x == sorted[i-1] {
			continue
		}
		if len(values) == most {
			return nil, false
		}
		values = append(values, x)
	}
	return values, true
}

// Bin is the first bin whose upper edge x does not exceed. Missing values have a bin after the last.
func Bin(edges []float64, x float64) int {
	if math.IsNaN(x) {
		return len(edges)
	}
	bin, _ := slices.BinarySearch(edges, x)
	return bin
}

// Axis is one dimension of a grid.
type Axis struct {
	Bins int
	Bin  func(row int) int
}

// Cross numbers the occupied cells of a grid from 0, and gives each row's.
func Cross(ctx context.Context, rows int, axes []Axis) (cell []int32, count int, err error) {
	keys, span := make([]uint64, rows), uint64(1)
	for _, axis := range axes {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		bins := uint64(axis.Bins)
		if span > math.MaxUint64/bins {
			span = renumber(keys)
		}
		for row := range keys {
			keys[row] = keys[row]*bins + uint64(axis.Bin(row))
		}
		span *= bins
	}
	count, cell = int(renumber(keys)), make([]int32, rows)
	for row, key := range keys {
		cell[row] = int32(key)
	}
	return cell, count, nil
}

// renumber replaces keys by 0, 1 … in order of first appearance, and says how many there are.
func renumber(keys []uint64) uint64 {
	numbers := map[uint64]uint32{}
	for row, key := range keys {
		number, seen := numbers[key]
		if !seen {
			number = uint32(len(numbers))
			numbers[key] = number
		}
		keys[row] = uint64(number)
	}
	return uint64(len(numbers))
}
