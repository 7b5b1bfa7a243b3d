package bayes

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// This file judges the draws of one parameter. R-hat and the effective sizes are those of Vehtari, Gelman,
// Simpson, Carpenter and Bürkner (2021), "Rank-normalization, folding, and localization".

// Diagnosis is one parameter's summary. The diagnostics of a constant are NaN.
type Diagnosis struct {
	Mean, SD         float64
	Rhat             float64
	BulkESS, TailESS float64
	MCSE             float64
	// Sorted is all draws in rising order. It is valid until the judge's next report.
	Sorted []float64
}

// Diagnoser holds the scratch space for parameters of one shape. It is not safe for concurrent use.
type Diagnoser struct {
	chains, draws int
	half          int
	// scores[r] is the normal score of the rank r/2 + 1, so that tied ranks can be averaged.
	scores   []float64
	sorter   sorter
	sorted   []float64
	ranked   []entry // the split draws in rising order
	folded   []entry
	split    []float64 // 2·chains half-chains, end to end
	variance halves
}

// NewDiagnoser prepares for chains of at least four draws each.
func NewDiagnoser(chains, draws int) *Diagnoser {
	half := draws / 2
	size := 2 * chains * half
	j := &Diagnoser{
		chains: chains, draws: draws, half: half,
		scores: make([]float64, 2*size), sorted: make([]float64, chains*draws),
		ranked: make([]entry, 0, size), folded: make([]entry, size), split: make([]float64, size),
	}
	for r := range j.scores[:2*size-1] {
		j.scores[r] = mathext.NormalQuantile((float64(r)/2 + 1 - 3.0/8) / (float64(size) + 0.25))
	}
	return j
}

// Report judges finite draws, given chain after chain.
func (j *Diagnoser) Report(draws []float64) Diagnosis {
	r := Diagnosis{Sorted: j.sorted}
	r.Mean, r.SD = stats.MeanSD(draws)
	j.rank(draws)
	if r.SD == 0 {
		r.Rhat, r.BulkESS, r.TailESS, r.MCSE = math.NaN(), math.NaN(), math.NaN(), math.NaN()
		return r
	}
	bulk := j.normalised(j.ranked)
	r.Rhat, r.BulkESS = bulk.rhat(), bulk.effectiveSize()
	// Folded draws that are all equal have no R-hat, and say nothing against the first.
	if tail := j.normalised(j.fold(stats.Quantile(j.sorted, 0.5))).rhat(); tail > r.Rhat {
		r.Rhat = tail
	}
	r.TailESS = min(j.quantileSize(0.05), j.quantileSize(0.95))
	for _, e := range j.ranked {
		j.split[e.at] = e.value
	}
	r.MCSE = r.SD / math.Sqrt(j.halves().effectiveSize())
	return r
}

// rank sorts the draws and places each in its half-chain. The middle draw of an odd chain is in
// neither half.
func (j *Diagnoser) rank(draws []float64) {
	j.ranked = j.ranked[:0]
	for i, e := range j.sorter.sort(draws) {
		j.sorted[i] = e.value
		if j.draws%2 == 1 {
			chain, step := e.at/j.draws, e.at%j.draws
			if step == j.half {
				continue
			}
			if step > j.half {
				step--
			}
			e.at = chain*2*j.half + step
		}
		j.ranked = append(j.ranked, e)
	}
}

// fold orders the draws by distance from the median, by merging inwards from both ends.
func (j *Diagnoser) fold(median float64) []entry {
	low, high := 0, len(j.ranked)-1
	for i := high; i >= 0; i-- {
		below, above := math.Abs(j.ranked[low].value-median), math.Abs(j.ranked[high].value-median)
		if below > above {
			j.folded[i] = entry{below, j.ranked[low].at}
			low++
		} else {
			j.folded[i] = entry{above, j.ranked[high].at}
			high--
		}
	}
	return j.folded
}

// normalised replaces each draw by the normal score of its average rank.
func (j *Diagnoser) normalised(ordered []entry) *halves {
	for first := 0; first < len(ordered); {
		end := first + 1
		for end < len(ordered) && ordered[end].value == ordered[first].value {
			end++
		}
		for _, e := range ordered[first:end] {
			j.split[e.at] = j.scores[first+end-1]
		}
		first = end
	}
	return j.halves()
}

func (j *Diagnoser) quantileSize(p float64) float64 {
	limit := stats.Quantile(j.sorted, p)
	clear(j.split)
	for _, e := range j.ranked {
		if e.value > limit {
			break
		}
		j.split[e.at] = 1
	}
	return j.halves().effectiveSize()
}

func (j *Diagnoser) halves() *halves {
	j.variance.reset(j.split, j.half)
	return &j.variance
}

// HPD is the shortest interval that holds the given share of sorted draws.
func HPD(sorted []float64, share float64) (lower, upper float64) {
	gap := max(1, min(len(sorted)-1, int(math.RoundToEven(float64(len(sorted))*share))))
	best := 0
	for i := range len(sorted) - gap {
		if sorted[i+gap]-sorted[i] < sorted[best+gap]-sorted[best] {
			best = i
		}
	}
	return sorted[best], sorted[best+gap]
}
