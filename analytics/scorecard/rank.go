package scorecard

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// Score is a model's resampled score by some metric, or its score on the holdout where there was
// no resampling.
func (m *Model) Score(metricName string) report.Num {
	for _, score := range m.Metrics {
		if score.Defined() {
			return m.Metrics.Get(metricName)
		}
	}
	return m.TestMetrics.Get(metricName)
}

// Ranked lists the models that were fitted, best first by the board's metric. Ties keep their
// order. Models without a score come last, and the baseline is the last of those.
func (b *Board) Ranked() []*Model {
	by, _ := metric.Named(b.Metric)
	loss := func(m *Model) float64 {
		switch score := m.Score(b.Metric); {
		case score.Defined():
			return by.Loss(float64(score))
		case b.Baseline != nil && m.Name == b.Baseline.Name:
			return math.Inf(1)
		}
		return math.MaxFloat64
	}
	var ranked []*Model
	for i := range b.Models {
		if b.Models[i].Error == "" {
			ranked = append(ranked, &b.Models[i])
		}
	}
	slices.SortStableFunc(ranked, func(x, y *Model) int { return cmp.Compare(loss(x), loss(y)) })
	return ranked
}
