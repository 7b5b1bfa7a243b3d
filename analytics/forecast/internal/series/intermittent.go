package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// Demand forecasts the rate of intermittent demand. The history is summed into blocks of every
// length up to the mean interval between demands, each is smoothed, and their rates are averaged
// (Petropoulos and Kourentzes 2015). Unlike Croston's method, it decays once demand stops.
func (p *Prepared) Demand() []float64 {
	y := p.recent(p.Adjusted)
	demands := floats.Count(func(value float64) bool { return value != 0 }, p.recent(p.history))
	longest := max(1, min(len(y)/4, 30, int(math.Round(float64(len(y))/float64(max(1, demands))))))
	rate := 0.0
	for length := 1; length <= longest; length++ {
		var blocks []float64
		for block := range slices.Chunk(y[len(y)%length:], length) {
			blocks = append(blocks, stat.Mean(block, nil))
		}
		rate += smoothSlowly(blocks) / float64(longest)
	}
	return p.Restore(slices.Repeat([]float64{rate}, p.horizon))
}

// smoothSlowly is the last level of simple exponential smoothing, at the best of some small rates.
func smoothSlowly(y []float64) (best float64) {
	least := math.Inf(1)
	for _, alpha := range []float64{0.01, 0.03, 0.06, 0.1, 0.2, 0.3} {
		level, sum := stat.Mean(y[:(len(y)+1)/2], nil), 0.0
		for _, value := range y {
			sum += (value - level) * (value - level)
			level += alpha * (value - level)
		}
		if sum < least {
			least, best = sum, level
		}
	}
	return best
}

// DemandRange gives quantiles of the latest demands. A bell curve around the rate would not describe them.
func (p *Prepared) DemandRange(lower, upper float64) (low, high float64) {
	latest := stats.Sorted(p.history[max(0, len(p.history)-120):])
	last := float64(len(latest) - 1)
	return latest[int(lower*last)], latest[int(math.Ceil(upper*last))]
}
