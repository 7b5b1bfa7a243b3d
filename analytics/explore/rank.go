package explore

import (
	"cmp"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const rankedLevels = 50

// Rank orders columns by how closely each goes with the outcome, closest first. The measure is a
// share of variance, less what chance would give: r² for two numbers, η² for a number and a
// category, and Cramér's V² for two categories.
func Rank(ctx context.Context, outcome *table.Column, columns []*table.Column) ([]*table.Column, error) {
	classes := Together(outcome.Len())
	if outcome.Labelled() {
		classes = byLevel(outcome, rankedLevels)
	}
	closeness := make([]float64, len(columns))
	err := task.For(ctx, len(columns), func(_, i int) error {
		closeness[i] = association(outcome, classes, columns[i])
		return nil
	})
	order := stats.Sequence(len(columns))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(closeness[b], closeness[a]) }) // NaN goes last
	return stats.Gather(columns, order), err
}

func association(outcome *table.Column, classes Groups, c *table.Column) float64 {
	switch {
	case outcome.Labelled() && c.Labelled():
		return cramer(classes.Cross(byLevel(c, rankedLevels)))
	case outcome.Labelled():
		return between(classes, c.Numbers)
	case c.Labelled():
		return between(byLevel(c, rankedLevels), outcome.Numbers)
	}
	cloud := classes.Clouds(c.Numbers, outcome.Numbers)[0]
	r := float64(cloud.Correlation())
	return adjusted(r*r, cloud.Rows, 2)
}

// adjusted is the adjusted R² of a linear model with so many coefficients.
func adjusted(share float64, rows, coefficients int) float64 {
	if rows <= coefficients {
		return 0
	}
	return 1 - (1-share)*float64(rows-1)/float64(rows-coefficients)
}

func between(g Groups, values []float64) float64 {
	clouds := slices.DeleteFunc(g.Clouds(values, values), func(c Cloud) bool { return c.Rows == 0 })
	var rows int
	var sum, within, among float64
	for _, c := range clouds {
		rows, sum, within = rows+c.Rows, sum+float64(c.Rows)*c.MeanX, within+c.xx
	}
	for _, c := range clouds {
		difference := c.MeanX - sum/float64(rows)
		among += float64(c.Rows) * difference * difference
	}
	return adjusted(among/(among+within), rows, len(clouds))
}

// cramer takes from φ² what it is expected to be under independence (Bergsma 2013).
func cramer(counts [][]int) float64 {
	across, down, n := map[int]float64{}, map[int]float64{}, 0.0
	each := func(do func(i, j int, count float64)) {
		for i, row := range counts {
			for j, count := range row {
				if count > 0 {
					do(i, j, float64(count))
				}
			}
		}
	}
	each(func(i, j int, count float64) { across[i], down[j], n = across[i]+count, down[j]+count, n+count })
	r, c, phi := float64(len(across)-1), float64(len(down)-1), -1.0
	if min(r, c) < 1 {
		return 0
	}
	each(func(i, j int, count float64) { phi += count * count / (across[i] * down[j]) })
	return (phi - r*c/(n-1)) / min(r, c)
}
