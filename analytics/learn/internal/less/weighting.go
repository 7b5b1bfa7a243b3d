package less

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

// weighting says how much each of m subsets counts for a row: exp(−d/m²), with d the distance to
// its centre. It is part of saved models.
type weighting struct {
	Distance  string `json:"distance"`
	Normalise bool   `json:"normalise"`
}

// weights gives a column for each subset.
func (w weighting) weights(ctx context.Context, centres vec.Matrix, x *learn.Frame) ([][]float64, error) {
	columns := make([][]float64, centres.Rows)
	for s := range columns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		columns[s] = w.distances(centres.Row(s), x)
	}
	if w.Normalise { // measuring from the nearest centre keeps a far row's weights from all being 0
		least := slices.Clone(columns[0])
		for _, column := range columns {
			for i, d := range column {
				least[i] = min(least[i], d)
			}
		}
		for _, column := range columns {
			floats.Sub(column, least)
		}
	}
	total := make([]float64, x.Rows)
	for _, column := range columns {
		vec.ExpScaled(column, -1/float64(len(columns)*len(columns)), column)
		floats.Add(total, column)
	}
	if w.Normalise {
		for _, column := range columns {
			floats.Div(column, total)
		}
	}
	return columns, nil
}

func (w weighting) distances(centre []float64, x *learn.Frame) []float64 {
	sums := make([]float64, x.Rows)
	if w.Distance == laplacian {
		for j, f := range x.Features {
			for i, v := range f.Values {
				sums[i] += math.Abs(v - centre[j])
			}
		}
		return sums
	}
	for j, f := range x.Features {
		for i, v := range f.Values {
			sums[i] += (v - centre[j]) * (v - centre[j])
		}
	}
	for i, square := range sums {
		sums[i] = math.Sqrt(square)
	}
	return sums
}
