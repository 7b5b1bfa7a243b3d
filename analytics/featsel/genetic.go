package featsel

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/task"
)

// incumbent is the best subset so far. Of two that tie, it keeps the smaller.
type incumbent struct {
	subset subset
	loss   float64
}

func (best *incumbent) consider(s subset, loss float64) (improved bool) {
	if best.subset == "" || loss < best.loss || (loss == best.loss && len(s.members()) < len(best.subset.members())) {
		*best = incumbent{s, loss}
		return true
	}
	return false
}

// randomSubset takes each column with the given chance, and at least one.
func randomSubset(columns int, chance float64, random *rand.Rand) subset {
	members := slices.DeleteFunc(stats.Sequence(columns), func(int) bool { return random.Float64() >= chance })
	if len(members) == 0 {
		members = []int{random.IntN(columns)}
	}
	return subsetOf(columns, members)
}

// evolve is a genetic search (Holland 1975). The first generation takes from a tenth to a half of
// the columns, since columns that do no harm are slow to be bred out.
func (a *searcher) evolve(ctx context.Context, visit visitor) error {
	random := task.Rand(a.seed)
	population := make([]subset, a.search.Population)
	for i := range population {
		population[i] = randomSubset(len(a.columns), 0.1+0.4*float64(i)/float64(len(population)-1), random)
	}
	var best incumbent
	for generation := range a.search.Iterations {
		losses, err := a.losses(ctx, population...)
		if err != nil {
			return err
		}
		order := stats.Sequence(len(population))
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(losses[i], losses[j]) })
		population, losses = stats.Gather(population, order), stats.Gather(losses, order)
		for i, s := range population {
			best.consider(s, losses[i])
		}
		if err := visit(generation, best.subset, a.Goal.Metric.Loss(best.loss), nil); err != nil {
			return err
		}
		population = a.search.breed(population, losses, random)
	}
	return nil
}

// breed makes the next generation from one that is sorted best first.
func (s *Search) breed(population []subset, losses []float64, random *rand.Rand) []subset {
	parent := parentPicker(s.Parents, losses, random)
	next := slices.Clone(population[:s.Elite])
	for len(next) < len(population) {
		first, second := population[parent()], population[parent()]
		if random.Float64() < *s.Crossover {
			first, second = cross(first, second, s.CrossoverOperator, random)
		}
		for _, child := range []subset{first, second} {
			if random.Float64() < *s.Mutation || len(child.members()) == 0 {
				child = child.flipped(random.IntN(len(child)))
			}
			next = append(next, child)
		}
	}
	return next[:len(population)]
}

// parentPicker draws indices into losses, which rise. Roulette weighs each by its lead over the
// worst, so that it does not depend on the metric's origin.
func parentPicker(method string, losses []float64, random *rand.Rand) func() int {
	n := len(losses)
	if method == "tournament" {
		return func() int { return min(random.IntN(n), random.IntN(n), random.IntN(n)) }
	}
	worst := losses[0]
	for _, loss := range losses {
		if !math.IsInf(loss, 1) {
			worst = loss
		}
	}
	cumulative, total := make([]float64, n), 0.0
	for i, loss := range losses {
		if method == "roulette" && losses[0] < worst {
			total += max(0, worst-loss)
		} else {
			total += float64(n - 1 - i)
		}
		cumulative[i] = total
	}
	return func() int {
		i, _ := slices.BinarySearch(cumulative, random.Float64()*total)
		return i
	}
}

func cross(first, second subset, operator string, random *rand.Rand) (subset, subset) {
	a, b := []byte(first), []byte(second)
	point := random.IntN(len(a))
	for column := range a {
		if (operator == "uniform" && random.IntN(2) == 0) || (operator != "uniform" && column > point) {
			a[column], b[column] = b[column], a[column]
		}
	}
	return subset(a), subset(b)
}
