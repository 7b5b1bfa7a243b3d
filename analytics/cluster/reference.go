package cluster

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// reference simulates tables that are like the data but have no groups. Any method finds some groups
// in any table, so a silhouette means something only beside theirs. Each number has the nearest
// distribution with one peak, and the numbers keep their rank correlations through a Gaussian
// copula, much as in Helgeson, Vock and Bair (2021). Categories are shuffled.
type reference struct {
	points vec.Matrix
	space  space
	// numbers is the coordinates that are numbers, and quantiles gives the distribution of each.
	numbers   []int
	quantiles []func(p float64) float64
	// factor times standard normals has the correlations of the numbers' normal scores.
	factor vec.Matrix
}

func newReference(ctx context.Context, s space, points vec.Matrix) (*reference, error) {
	r := &reference{points: points, space: s}
	var scores [][]float64
	at := 0
	for j := range s {
		if s[j].Shares == nil {
			values := make([]float64, points.Rows)
			for i := range values {
				values[i] = points.Row(i)[at]
			}
			sorted := stats.Sorted(values)
			r.numbers, r.quantiles, scores = append(r.numbers, at), append(r.quantiles, unimodal(sorted)), append(scores, normalScores(values, sorted))
		}
		at += s[j].width()
	}
	if len(scores) == 0 {
		return r, nil
	}
	correlations := vec.NewSquare(len(scores))
	vec.AddDots(correlations, scores, scores)
	factor, err := linalg.Factorise(ctx, correlations, 1e-9)
	if err == nil {
		r.factor = factor.Lower()
	}
	return r, err
}

// normalScores replaces values by the normal quantiles of their middle ranks, centred and of length 1.
func normalScores(values, sorted []float64) []float64 {
	scores := make([]float64, len(values))
	for i, x := range values {
		below, _ := slices.BinarySearch(sorted, x)
		upTo, _ := slices.BinarySearch(sorted, math.Nextafter(x, math.Inf(1)))
		scores[i] = distuv.UnitNormal.Quantile(float64(below+upTo) / float64(2*len(values)))
	}
	floats.AddConst(-stats.Mean(scores), scores)
	floats.Scale(1/max(1e-9, floats.Norm(scores, 2)), scores)
	return scores
}

// unimodal gives the quantile function of the likeliest density with one peak (Grenander 1956). The
// distances between quantiles are made to shrink towards the peak and to grow after it, and the peak
// is put where that fits best. A column with few values, such as a rating, keeps its own distribution.
func unimodal(sorted []float64) func(p float64) float64 {
	const fewValues = 12
	if len(slices.Compact(slices.Clone(sorted))) <= fewValues {
		return func(p float64) float64 { return sorted[min(len(sorted)-1, int(p*float64(len(sorted))))] }
	}
	bins := min(100, len(sorted)/4)
	widths := make([]float64, bins)
	for b := range widths {
		widths[b] = stats.Quantile(sorted, float64(b+1)/float64(bins)) - stats.Quantile(sorted, float64(b)/float64(bins))
	}
	var best []float64
	least, floor := math.Inf(1), 1e-3*stats.Mean(widths)
	for peak := range bins + 1 {
		fitted := slices.Clone(widths)
		slices.Reverse(fitted[:peak])
		makeRising(fitted[:peak])
		slices.Reverse(fitted[:peak])
		makeRising(fitted[peak:])
		cost := 0.0 // minus the log likelihood
		for _, width := range fitted {
			cost += math.Log(width + floor)
		}
		if cost < least {
			least, best = cost, fitted
		}
	}
	edges := floats.CumSum(make([]float64, bins+1), append([]float64{sorted[0]}, best...))
	return func(p float64) float64 { return stats.Quantile(edges, p) }
}

// makeRising replaces each run that falls by its mean, which is isotonic regression.
func makeRising(x []float64) {
	var starts []int
	for i := range x {
		start := i
		for len(starts) > 0 && x[start-1] > stats.Mean(x[start:i+1]) {
			start, starts = starts[len(starts)-1], starts[:len(starts)-1]
		}
		mean := stats.Mean(x[start : i+1])
		for k := start; k <= i; k++ {
			x[k] = mean
		}
		starts = append(starts, start)
	}
}

func (r *reference) draw(random *rand.Rand) vec.Matrix {
	out, normals := vec.NewMatrix(r.points.Rows, r.points.Cols), make([]float64, len(r.numbers))
	for i := range out.Rows {
		for j, at := range r.numbers {
			normals[j] = random.NormFloat64()
			out.Row(i)[at] = r.quantiles[j](distuv.UnitNormal.CDF(vec.Dot(r.factor.Row(j)[:j+1], normals[:j+1])))
		}
	}
	at := 0
	for j := range r.space {
		if width := r.space[j].width(); r.space[j].Shares != nil {
			for i, from := range random.Perm(out.Rows) {
				copy(out.Row(i)[at:at+width], r.points.Row(from)[at:])
			}
		}
		at += r.space[j].width()
	}
	return out
}
