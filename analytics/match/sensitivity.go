package match

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
)

// signedRankGamma is the Γ at which the upper bound on the two-sided p-value of Wilcoxon's signed-rank
// test reaches 0.05, or 1 if it is above that without any bias. With ranks q and p = Γ/(1 + Γ), the
// bounding statistic has mean pΣq and variance p(1 − p)Σq² (Rosenbaum 2002, section 4.3).
func signedRankGamma(differences []float64) float64 {
	const z = 1.959963984540054
	differences = slices.DeleteFunc(differences, func(d float64) bool { return d == 0 })
	slices.SortFunc(differences, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	var positive, sum, squares float64
	for first, end := 0, 0; first < len(differences); first = end {
		for end < len(differences) && math.Abs(differences[end]) == math.Abs(differences[first]) {
			end++
		}
		rank := float64(first+end+1) / 2
		for _, d := range differences[first:end] {
			sum += rank
			squares += rank * rank
			if d > 0 {
				positive += rank
			}
		}
	}
	if sum == 0 {
		return 1
	}
	// p is the smaller root of (share − p)² = k·p(1 − p).
	share, k := max(positive, sum-positive)/sum, z*z*squares/(sum*sum)
	p := (share + k/2 - math.Sqrt(k*share*(1-share)+k*k/4)) / (1 + k)
	return max(1, p/(1-p))
}

// eValue is RR + √(RR·(RR − 1)), for the risk ratio or its inverse (VanderWeele and Ding 2017).
func eValue(ratio float64) report.Num {
	if !(ratio > 0) {
		return report.Undefined()
	}
	ratio = max(ratio, 1/ratio)
	return report.Num(ratio + math.Sqrt(ratio*(ratio-1)))
}

// sensitivity gives the E-values of an effect, and of its limit nearest to zero. treatedMean is the
// outcome's mean under treatment, and sd its standard deviation within groups. A difference d in a
// measurement counts as a risk ratio of exp(0.91·d/sd).
func (s *study) sensitivity(effect Interval, treatedMean, sd float64) Sensitivity {
	ratio := func(d report.Num) float64 {
		if s.event != "" {
			return treatedMean / (treatedMean - float64(d))
		}
		return math.Exp(0.91 * float64(d) / sd)
	}
	out := Sensitivity{EValue: eValue(ratio(effect.Estimate)), EValueLimit: 1}
	switch {
	case effect.Lower > 0:
		out.EValueLimit = eValue(ratio(effect.Lower))
	case effect.Upper < 0:
		out.EValueLimit = eValue(ratio(effect.Upper))
	}
	return out
}
