package forest

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// ranker gives each feature's importance.
type ranker func(ctx context.Context, d *learn.Data, seed uint64) ([]float64, error)

// beatShadows is Boruta (Kursa and Rudnicki 2010). Each round ranks the remaining features beside shuffled copies of
// them, and a feature scores a hit if it beats every copy. A binomial test at 1%, with Bonferroni's correction,
// confirms those with too many hits for a coin and rejects those with too few. It gives all that were not rejected.
func beatShadows(ctx context.Context, d *learn.Data, rank ranker, mostRounds int, seed uint64) ([]int, error) {
	const fewestShadows = 5
	features := len(d.X.Features)
	kept, hits, confirmed := stats.Sequence(features), make([]float64, features), make([]bool, features)
	level := 0.01 / float64(features)
	undecided := func(j int) bool { return !confirmed[j] }
	for round := 1; round <= mostRounds && slices.ContainsFunc(kept, undecided); round++ {
		x, random := d.X.Select(kept), task.Rand(seed, round)
		for at := range max(len(kept), fewestShadows) {
			shadow := x.Features[at%len(kept)]
			shadow.Values = stats.Gather(shadow.Values, random.Perm(x.Rows))
			x.Features = append(x.Features, shadow)
		}
		importance, err := rank(ctx, d.With(x), random.Uint64())
		if err != nil {
			return nil, err
		}
		bar, coin := slices.Max(importance[len(kept):]), distuv.Binomial{N: float64(round), P: 0.5}
		for at, j := range kept {
			if importance[at] > bar {
				hits[j]++
			}
			confirmed[j] = confirmed[j] || coin.Survival(hits[j]-1) < level
		}
		kept = slices.DeleteFunc(kept, func(j int) bool { return !confirmed[j] && coin.CDF(hits[j]) < level })
	}
	return kept, nil
}
