package preprocess

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// rose is the smoothed bootstrap of Menardi and Torelli (2014). It replaces the rows by about as many
// new ones, equally many of each class. A new row is a random row of its class, with normal noise of
// deviation σ·(4/((q+2)n))^(1/(q+4)) added to each of its q numbers, where σ is that number's deviation
// among the class's n rows. Categories, text and missing values are copied.
func rose(ctx context.Context, d *learn.Data, classes [][]int, seed uint64) (*learn.Data, error) {
	classes = slices.DeleteFunc(slices.Clone(classes), func(rows []int) bool { return len(rows) == 0 })
	each, random := (len(d.Y)+len(classes)-1)/len(classes), task.Rand(seed)
	var drawn []int
	for _, rows := range classes {
		for range each {
			drawn = append(drawn, rows[random.IntN(len(rows))])
		}
	}
	numbers := slices.DeleteFunc(numericFeatures(d.X), func(j int) bool { return d.X.Features[j].Text != nil })
	q, out := float64(len(numbers)), d.Take(drawn)
	x, err := replace(ctx, own(out.X), numbers, func(k int, copied []float64) []float64 {
		values, noise := slices.Clone(copied), task.Rand(seed, 1+k)
		for class, rows := range classes {
			_, sd := stats.MeanSD(stats.Gather(d.X.Features[numbers[k]].Values, rows))
			if !(sd > 0) {
				continue
			}
			bandwidth := sd * math.Pow(4/((q+2)*float64(len(rows))), 1/(q+4))
			for i := class * each; i < (class+1)*each; i++ {
				values[i] += bandwidth * noise.NormFloat64()
			}
		}
		return values
	})
	return out.With(x), err
}
