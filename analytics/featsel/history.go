package featsel

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
)

// historyImportance compares the losses of the subsets that lacked each column with those that had it,
// by Welch's (1947) t = (m₀ − m₁)/√(s₀²/n₀ + s₁²/n₁). It is NaN unless each side has two subsets.
func historyImportance(scored map[subset]float64, columns int) []float64 {
	tried := slices.DeleteFunc(slices.Sorted(maps.Keys(scored)), func(s subset) bool { return math.IsInf(scored[s], 0) })
	importance := make([]float64, columns)
	for column := range importance {
		var losses [2][]float64
		for _, s := range tried {
			losses[s[column]] = append(losses[s[column]], scored[s])
		}
		without, sdWithout := stats.MeanSD(losses[0])
		with, sdWith := stats.MeanSD(losses[1])
		importance[column] = (without - with) / math.Sqrt(sdWithout*sdWithout/float64(len(losses[0]))+sdWith*sdWith/float64(len(losses[1])))
	}
	return importance
}

// describeHistory averages the outer searches' t statistics, and lists the greatest first.
func (p *plan) describeHistory(r *Result, found *finding) {
	for column, name := range p.columns {
		if t := report.Num(meanOver(found.outer, func(w *path) float64 { return w.Importance[column] })); t.Defined() {
			r.SearchImportance = append(r.SearchImportance, SearchImportance{Column: name, T: t})
		}
	}
	slices.SortStableFunc(r.SearchImportance, func(a, b SearchImportance) int { return cmp.Compare(b.T, a.T) })
	r.SearchImportance = r.SearchImportance[:min(len(r.SearchImportance), mostFrequencies)]
}
