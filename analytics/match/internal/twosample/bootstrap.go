package twosample

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// Replicates is the number of bootstrap draws, which makes the least p-value 0.001.
	Replicates = 999
	// With no more than fewValues distinct values, a group of any size is drawn as binomial counts.
	fewValues = 32
	// Otherwise a group is drawn row by row, and no larger than this. The scaled statistic is by
	// then close to its limit (Bickel, Götze and van Zwet 1997).
	largestGroup = 2000
)

// Null is draws of the scaled KS statistic for two groups from one population, in rising order.
type Null []float64

// Bootstrap draws both groups from the sample's pooled values (Abadie 2002). Unlike Kolmogorov's
// table, this holds for tied values.
func (l SortedRows) Bootstrap(uses []int32, treated, controls int, random *rand.Rand) Null {
	if treated == 0 || controls == 0 {
		return nil
	}
	counts, total := l.pooled(uses), treated+controls
	draw := func(into []int, size int) { drawCounts(into, size, counts, total, random) }
	if len(counts) > fewValues || total < 16*len(counts) {
		treated, controls = min(treated, largestGroup), min(controls, largestGroup)
		urn := fillUrn(counts, total, min(total, 2*largestGroup))
		counts = counts[:urn[len(urn)-1]+1]
		draw = func(into []int, size int) {
			for range size {
				into[urn[random.IntN(len(urn))]]++
			}
		}
	}
	null, a, b := make(Null, Replicates), make([]int, len(counts)), make([]int, len(counts))
	for i := range null {
		draw(a, treated)
		draw(b, controls)
		distance, widest := 0, 0
		for k := range a {
			distance += a[k]*controls - b[k]*treated
			widest, a[k], b[k] = max(widest, distance, -distance), 0, 0
		}
		null[i] = scaled(float64(widest)/(float64(treated)*float64(controls)), treated, controls)
	}
	slices.Sort(null)
	return null
}

// P is the share of draws, the observed one among them, that are at least as large as it.
func (n Null) P(ks float64, treated, controls int) float64 {
	if n == nil || math.IsNaN(ks) {
		return math.NaN()
	}
	smaller, _ := slices.BinarySearch(n, scaled(ks, treated, controls))
	return float64(len(n)-smaller+1) / float64(len(n)+1)
}

func scaled(ks float64, a, b int) float64 {
	return ks * math.Sqrt(float64(a)*float64(b)/float64(a+b))
}

// fillUrn takes evenly spaced ones of the pooled values, and numbers the distinct ones from 0.
func fillUrn(counts []int, total, size int) []int32 {
	urn := make([]int32, 0, size)
	number, passed := int32(0), 0
	for _, count := range counts {
		passed += count
		if upTo := passed * size / total; upTo > len(urn) {
			for len(urn) < upTo {
				urn = append(urn, number)
			}
			number++
		}
	}
	return urn
}

// drawCounts draws a multinomial as a chain of binomials.
func drawCounts(into []int, size int, counts []int, total int, random *rand.Rand) {
	for k, count := range counts {
		if into[k] = size; size > 0 && count < total {
			into[k] = int(distuv.Binomial{N: float64(size), P: float64(count) / float64(total), Src: random}.Rand())
		}
		size, total = size-into[k], total-count
	}
}
