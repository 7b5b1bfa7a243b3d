package featsel

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
)

// mostFrequencies keeps a very wide table's result to a size that a page can carry.
const mostFrequencies = 500

// describeStability says how the choice varies between disjoint halves of the rows (Shah and Samworth
// 2013). The outer resamples share most of their rows, so they would agree even on noise.
func (p *plan) describeStability(r *Result, found *finding) {
	chosen := found.steps.Chosen
	var choices []subset
	var overlaps []float64
	for pair := range slices.Chunk(found.halves, 2) {
		if pair[0].Subsets != nil && pair[1].Subsets != nil {
			a, b := pair[0].Subsets[chosen], pair[1].Subsets[chosen]
			choices, overlaps = append(choices, a, b), append(overlaps, overlap(a, b))
		}
	}
	r.Stability, r.Frequency = report.Num(stats.Mean(overlaps)), []Frequency{}
	for column, name := range p.columns {
		times := 0
		for _, choice := range choices {
			times += int(choice[column])
		}
		if selected := found.final.Subsets[chosen][column] == 1; selected || times > 0 {
			r.Frequency = append(r.Frequency, Frequency{Column: name, Share: float64(times) / float64(max(1, len(choices))), Selected: selected})
		}
	}
	slices.SortStableFunc(r.Frequency, func(a, b Frequency) int { return cmp.Compare(b.Share, a.Share) })
	r.Frequency = r.Frequency[:min(len(r.Frequency), mostFrequencies)]
}

// overlap is Jaccard's index. Two empty sets have none.
func overlap(a, b subset) float64 {
	both, either := 0, 0
	for column := range len(a) {
		both += int(a[column] & b[column])
		either += int(a[column] | b[column])
	}
	if either == 0 {
		return math.NaN()
	}
	return float64(both) / float64(either)
}

// stability judges the overlap by how far it goes beyond chance. Two random sets of k among n
// columns share k²/n on average, so their Jaccard index is about k/(2n − k).
func stability(overlap report.Num, kept, total int) string {
	chance := report.Num(kept) / report.Num(2*total-kept)
	found := "Searches of two separate halves of the rows overlap by " + phrase.Percent(overlap)
	switch beyond := (overlap - chance) / (1 - chance); {
	case !overlap.Defined():
		return "Half the rows are too few to make a choice from, so nothing shows that this one is stable."
	case chance > 2.0/3:
		return found + ", which says little when so few columns are left out."
	case beyond >= 0.75:
		return found + ", so the choice is stable."
	case beyond >= 0.4:
		return found + ", so the choice is fairly stable."
	}
	return found + ", where chance gives " + phrase.Percent(chance) + ": other rows would give other columns, so trust only those chosen most often."
}
