package hbglm

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

func (s *study) nameParameters() error {
	s.names = make([]string, s.Parameters())
	parts, terms := sampler.Split(s.Shape, s.names), s.varying.Names
	name := func(symbol string, indices ...string) string { return symbol + "[" + strings.Join(indices, ",") + "]" }
	matrix := func(names []string, symbol string, rows []string) {
		for i := range names {
			names[i] = name(symbol, rows[i/s.Varying], terms[i%s.Varying])
		}
	}
	matrix(parts.Theta, "theta", s.upper.Names)
	matrix(parts.Sigma, "Sigma", terms)
	matrix(parts.Beta, "beta", s.groups)
	for f := range parts.Alpha {
		parts.Alpha[f] = name("alpha", s.fixed.Names[f])
	}
	for j := range parts.Tau {
		if parts.Tau[j] = "tau"; s.Noises > 1 {
			parts.Tau[j] = name("tau", s.groups[j])
		}
	}
	return s.checkInitial()
}

// leading orders the parameters that deserve a chart: the population's, then the first groups'.
func (s *study) leading() []int {
	parts := sampler.Split(s.Shape, stats.Sequence(s.Parameters()))
	var variances, covariances []int
	for i, p := range parts.Sigma {
		if row, column := i/s.Varying, i%s.Varying; row == column {
			variances = append(variances, p)
		} else if row > column {
			covariances = append(covariances, p)
		}
	}
	return slices.Concat(parts.Theta, variances, parts.Alpha, covariances, parts.Tau[:min(s.Noises, 1)], parts.Beta[:2*s.Varying])
}
