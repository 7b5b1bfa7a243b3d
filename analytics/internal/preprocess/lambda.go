package preprocess

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// lambdaRows is the sample on which λ is estimated. It is precise enough, and saves dozens of passes
// over a long column.
const lambdaRows = 20_000

// likelihood is the normal profile log-likelihood of λ, up to a constant: the sum of the
// logarithms of the slopes, less n·log(sd). It is −∞ for a λ that overflows, or that squeezes the
// values together until rounding would swamp their differences, and once ctx has ended.
func likelihood(ctx context.Context, prepare family, values []float64) func(lambda float64) float64 {
	values = stats.Gather(values, stats.Stratified(len(values), lambdaRows))
	u, mirrored, z := make([]float64, len(values)), make([]bool, len(values)), make([]float64, len(values))
	slope := 0.0
	for i, x := range values {
		if u[i], mirrored[i] = prepare(x); mirrored[i] {
			slope -= u[i]
		} else {
			slope += u[i]
		}
	}
	return func(lambda float64) float64 {
		if ctx.Err() != nil {
			return math.Inf(-1)
		}
		for i := range z {
			z[i] = transformed(u[i], mirrored[i], lambda)
		}
		mean, sd := stats.MeanSD(z)
		if !(sd > 1e-11*math.Abs(mean) && sd < largest/1e10) {
			return math.Inf(-1)
		}
		return lambda*slope - float64(len(z))*math.Log(sd)
	}
}

// bestOnGrid tries equal steps from −reach to reach. It is NaN if f is −∞ at all of them.
func bestOnGrid(f func(float64) float64, reach float64, steps int) float64 {
	best, top := math.NaN(), math.Inf(-1)
	for i := 0; i <= steps; i++ {
		x := reach * float64(2*i-steps) / float64(steps)
		if y := f(x); y > top {
			best, top = x, y
		}
	}
	return best
}

// maximise searches [−reach, reach]: a coarse grid, then golden sections (Kiefer 1953).
func maximise(f func(float64) float64, reach float64) float64 {
	const steps, ratio = 10, math.Phi - 1
	start := bestOnGrid(f, reach, steps)
	if math.IsNaN(start) {
		return start
	}
	low, high := max(-reach, start-2*reach/steps), min(reach, start+2*reach/steps)
	best, top := start, f(start)
	for high-low > 1e-6*reach {
		x := best - (1-ratio)*(best-low)
		if high-best > best-low {
			x = best + (1-ratio)*(high-best)
		}
		if y := f(x); y > top {
			best, top, x = x, y, best
		}
		if x < best {
			low = x
		} else {
			high = x
		}
	}
	return best
}
