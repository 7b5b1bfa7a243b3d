package preprocess

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	smoteNeighbours = 5
	// smotePool bounds the rows among which neighbours are sought, which keeps the cost linear.
	smotePool = 3000
)

// Rebalance gives every class that has rows the same number of them. "down" drops rows, "up"
// repeats rows, "smote" adds rows between neighbours, and "rose" draws all rows anew with noise.
// Use it on training rows only.
func Rebalance(ctx context.Context, d *learn.Data, method string, seed uint64) (*learn.Data, error) {
	if d.Task().IsRegression() {
		return nil, fault.Fieldf("sampling", "Sampling evens out classes, and this outcome is a number. Leave sampling out.")
	}
	classes := resampling.RowsByClass(d.Y, d.Classes, 0)
	switch method {
	case "down":
		return d.Take(resampling.DownSample(classes, seed)), nil
	case "up":
		return d.Take(resampling.UpSample(classes, seed)), nil
	case "smote":
		return smote(ctx, d, classes, seed)
	case "rose":
		return rose(ctx, d, classes, seed)
	}
	return nil, fault.Fieldf("sampling", "There is no sampling method %q. Choose down, up, smote or rose.", method)
}

// blend is a new row, a share of the way from one row to another.
type blend struct {
	from, to int
	share    float64
}

// smote is the method of Chawla et al. (2002). A new row takes each category and text from the nearer of
// its two parents, and a value from one parent where the other has a missing value.
func smote(ctx context.Context, d *learn.Data, classes [][]int, seed uint64) (*learn.Data, error) {
	var blends []blend
	for class, rows := range classes {
		wanted := resampling.LargestClass(classes) - len(rows)
		if len(rows) == 0 || wanted == 0 {
			continue
		}
		random := task.Rand(seed, class)
		rows = stats.Gather(rows, random.Perm(len(rows)))
		near, err := nearestInClass(ctx, d.X, rows, min(wanted, len(rows)))
		if err != nil {
			return nil, err
		}
		for i := range wanted {
			k := i % len(near)
			blends = append(blends, blend{rows[k], near[k][random.IntN(len(near[k]))], random.Float64()})
		}
	}
	x, err := replace(ctx, own(d.X), stats.Sequence(len(d.X.Features)), func(j int, values []float64) []float64 {
		return blended(values, blends, d.X.Features[j].Categorical() || d.X.Features[j].Text != nil)
	})
	x.Rows += len(blends)
	out := d.With(x)
	if out.Y = blended(d.Y, blends, true); d.Weights != nil {
		out.Weights = blended(d.Weights, blends, false)
	}
	return out, err
}

func blended(values []float64, blends []blend, categorical bool) []float64 {
	out := append(make([]float64, 0, len(values)+len(blends)), values...)
	for _, b := range blends {
		from, to := values[b.from], values[b.to]
		switch {
		case math.IsNaN(from), categorical && b.share > 0.5 && !math.IsNaN(to):
			out = append(out, to)
		case math.IsNaN(to), categorical:
			out = append(out, from)
		default:
			out = append(out, from+b.share*(to-from))
		}
	}
	return out
}

// nearestInClass gives the neighbours of the first count of rows, which are in random order. Numbers
// are measured in standard deviations. A different level, or a missing value, counts as one of those.
func nearestInClass(ctx context.Context, x *learn.Frame, rows []int, count int) ([][]int, error) {
	pool := x.Take(rows[:min(len(rows), smotePool)])
	units := make([]float64, len(x.Features))
	for j, f := range x.Features {
		if _, sd := stats.MeanSD(f.Values); sd > 0 && f.Text == nil {
			units[j] = 1 / (sd * sd)
		}
	}
	near, scratch := make([][]int, count), newColumns(task.Threads(ctx), pool.Rows)
	return near, task.For(ctx, count, func(worker, k int) error {
		distances := scratch[worker]
		clear(distances)
		for j, f := range pool.Features {
			own := x.Features[j].Values[rows[k]]
			for i, other := range f.Values {
				if d := own - other; math.IsNaN(d) || d != 0 && f.Categorical() {
					distances[i]++
				} else {
					distances[i] += d * d * units[j]
				}
			}
		}
		found := smallest(distances, smoteNeighbours+1)
		if len(found) > 1 { // a row that is alone in its class is repeated
			found = slices.DeleteFunc(found, func(i int) bool { return i == k })
		}
		near[k] = stats.Gather(rows, found[:min(len(found), smoteNeighbours)])
		return nil
	})
}
