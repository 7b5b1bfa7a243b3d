package twosample

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

const (
	upperTail      = 0.975
	normalQuantile = 1.959963984540054
)

// Estimate is a difference in means, and how far its 95% interval reaches on each side.
type Estimate struct{ Value, Below, Above float64 }

// MeanDifference has Welch's interval. A row that is used twice is no new evidence, so each group
// counts at its effective size. Outcomes that never vary have no interval.
func MeanDifference(a, b Moments) Estimate {
	reach := math.NaN()
	if se, df := welch(a.varianceOfMean(), a.Effective, b.varianceOfMean(), b.Effective); se > 0 && df > 0 {
		reach = se * student(df).Quantile(upperTail)
	}
	return Estimate{a.Mean - b.Mean, reach, reach}
}

// varianceOfMean is Σw(x − mean)² / (Σw · (effective − 1)), which is s²/n without repeats.
func (m Moments) varianceOfMean() float64 { return m.Variance * (m.N - 1) / m.N / (m.Effective - 1) }

// ShareDifference is [MeanDifference] for zeros and ones. Its interval is Newcombe's (1998, method
// 10), from each group's Wilson limits, which holds up when events are few.
func ShareDifference(a, b Moments) Estimate {
	aBelow, aAbove := a.wilson()
	bBelow, bAbove := b.wilson()
	return Estimate{a.Mean - b.Mean, math.Hypot(aBelow, bAbove), math.Hypot(aAbove, bBelow)}
}

func (m Moments) wilson() (below, above float64) {
	p, k := m.Mean, normalQuantile*normalQuantile/m.Effective
	centre, half := (p+k/2)/(1+k), math.Sqrt(k*p*(1-p)+k*k/4)/(1+k)
	return p - centre + half, centre + half - p
}

// Towards stretches the interval by the distance to a less biased estimate, on that one's side.
func (e Estimate) Towards(other float64) Estimate {
	return Estimate{e.Value, e.Below + max(0, e.Value-other), e.Above + max(0, other-e.Value)}
}

// Pool averages the estimates of m samples. The samples share their rows, so averaging does not
// shrink the sampling error. As in Rubin's (1987) rule, T = W + (1 + 1/m)B, the interval adds the
// variance between samples to the mean variance within one, each at its own t quantile.
func Pool(samples []Estimate) Estimate {
	values, below, above := make([]float64, len(samples)), make([]float64, len(samples)), make([]float64, len(samples))
	for i, s := range samples {
		values[i], below[i], above[i] = s.Value, s.Below*s.Below, s.Above*s.Above
	}
	mean, sd := stats.MeanSD(values)
	between := 0.0
	if m := float64(len(samples)); m > 1 {
		between = student(m-1).Quantile(upperTail) * sd * math.Sqrt(1+1/m)
	}
	return Estimate{mean, math.Hypot(math.Sqrt(stats.Mean(below)), between), math.Hypot(math.Sqrt(stats.Mean(above)), between)}
}
