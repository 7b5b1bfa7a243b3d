package bayes

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// This file diagnoses the draws of one parameter. R-hat and the effective sizes are those of Vehtari, Gelman,
// Simpson, Carpenter and Bürkner (2021), "Rank-normalization, folding, and localization".

// Diagnosis is one parameter's summary. The diagnostics of a constant are NaN.
type Diagnosis struct {
	Mean, SD         float64
	Rhat             float64
	BulkESS, TailESS float64
	MCSE             float64
	// Sorted is all draws in rising order. It is valid until the diagnoser's next report.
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
	variance splitChains
}

// NewDiagnoser prepares for chains of at least four draws each.
func NewDiagnoser(chains, draws int) *Diagnoser {
	half := draws / 2
	size := 2 * chains * half
	d := &Diagnoser{
		chains: chains, draws: draws, half: half,
		scores: make([]float64, 2*size), sorted: make([]float64, chains*draws),
		ranked: make([]entry, 0, size), folded: make([]entry, size), split: make([]float64, size),
	}
	for r := range d.scores[:2*size-1] {
		d.scores[r] = mathext.NormalQuantile((float64(r)/2 + 1 - 3.0/8) / (float64(size) + 0.25))
	}
	return d
}

// Report summarises finite draws, given chain after chain.
func (d *Diagnoser) Report(draws []float64) Diagnosis {
	r := Diagnosis{Sorted: d.sorted}
	r.Mean, r.SD = stats.MeanSD(draws)
	d.rank(draws)
	if r.SD == 0 {
		r.Rhat, r.BulkESS, r.TailESS, r.MCSE = math.NaN(), math.NaN(), math.NaN(), math.NaN()
		return r
	}
	bulk := d.normalised(d.ranked)
	r.Rhat, r.BulkESS = bulk.rhat(), bulk.effectiveSize()
	// Folded draws that are all equal have no R-hat, and say nothing against the first.
	if tail := d.normalised(d.fold(stats.Quantile(d.sorted, 0.5))).rhat(); tail > r.Rhat {
		r.Rhat = tail
	}
	r.TailESS = min(d.quantileSize(0.05), d.quantileSize(0.95))
	for _, e := range d.ranked {
		d.split[e.at] = e.value
	}
	r.MCSE = r.SD / math.Sqrt(d.splitChains().effectiveSize())
	return r
}

// rank sorts the draws and places each in its half-chain. The middle draw of an odd chain is in
// neither half.
func (d *Diagnoser) rank(draws []float64) {
	d.ranked = d.ranked[:0]
	for i, e := range d.sorter.sort(draws) {
		d.sorted[i] = e.value
		if d.draws%2 == 1 {
			chain, step := e.at/d.draws, e.at%d.draws
			if step == d.half {
				continue
			}
			if step > d.half {
				step--
			}
			e.at = chain*2*d.half + step
		}
		d.ranked = append(d.ranked, e)
	}
}

// fold orders the draws by distance from the median, by merging inwards from both ends.
func (d *Diagnoser) fold(median float64) []entry {
	low, high := 0, len(d.ranked)-1
	for i := high; i >= 0; i-- {
		below, above := math.Abs(d.ranked[low].value-median), math.Abs(d.ranked[high].value-median)
		if below > above {
			d.folded[i] = entry{below, d.ranked[low].at}
			low++
		} else {
			d.folded[i] = entry{above, d.ranked[high].at}
			high--
		}
	}
	return d.folded
}

// normalised replaces each draw by the normal score of its average rank.
func (d *Diagnoser) normalised(ordered []entry) *splitChains {
	for first := 0; first < len(ordered); {
		end := first + 1
		for end < len(ordered) && ordered[end].value == ordered[first].value {
			end++
		}
		for _, e := range ordered[first:end] {
			d.split[e.at] = d.scores[first+end-1]
		}
		first = end
	}
	return d.splitChains()
}

func (d *Diagnoser) quantileSize(p float64) float64 {
	limit := stats.Quantile(d.sorted, p)
	clear(d.split)
	for _, e := range d.ranked {
		if e.value > limit {
			break
		}
		d.split[e.at] = 1
	}
	return d.splitChains().effectiveSize()
}

func (d *Diagnoser) splitChains() *splitChains {
	d.variance.reset(d.split, d.half)
	return &d.variance
}

// HPD is the shortest interval that holds the given share of sorted draws.
func HPD(sorted []float64, share float64) (lower, upper float64) {
	span := max(1, min(len(sorted)-1, int(math.RoundToEven(float64(len(sorted))*share))))
	best := 0
	for i := range len(sorted) - span {
		if sorted[i+span]-sorted[i] < sorted[best+span]-sorted[best] {
			best = i
		}
	}
	return sorted[best], sorted[best+span]
}
