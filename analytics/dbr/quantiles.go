package dbr

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
)

// mostQuantiles keeps their table to the width of a page.
const mostQuantiles = 12

// Quantile is one quantile of every parameter's posterior.
type Quantile struct {
	Probability float64 `json:"probability"`
	// Values is in the order of the result's parameters.
	Values []report.Num `json:"values"`
}

func (s *Spec) checkQuantiles() error {
	if len(s.Quantiles) > mostQuantiles || slices.ContainsFunc(s.Quantiles, func(p float64) bool { return !(p >= 0 && p <= 1) }) {
		return fault.Fieldf("quantiles", "Give at most %d quantiles, each as a probability from 0 to 1, such as 0.1 and 0.9.", mostQuantiles)
	}
	return nil
}

// quantilesOf takes each parameter's draws.
func quantilesOf(columns [][]float64, probabilities []float64) (quantiles []Quantile) {
	if len(probabilities) == 0 {
		return nil
	}
	for _, probability := range probabilities {
		quantiles = append(quantiles, Quantile{Probability: probability})
	}
	for _, column := range columns {
		sorted := stats.Sorted(column)
		for k, probability := range probabilities {
			quantiles[k].Values = append(quantiles[k].Values, report.Num(stats.Quantile(sorted, probability)))
		}
	}
	return quantiles
}
