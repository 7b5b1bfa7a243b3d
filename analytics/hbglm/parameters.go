package hbglm

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

func (s *study) nameParameters() error {
	s.names = make([]string, s.Parameters())
	parts, terms := sampler.Split(s.Shape, s.names), s.varying.Names
	matrix := func(names []string, symbol string, rows []string) {
		for i := range names {
			names[i] = bayes.Name(symbol, rows[i/s.Varying], terms[i%s.Varying])
		}
	}
	matrix(parts.Theta, "theta", s.upper.Names)
	matrix(parts.Sigma, "Sigma", terms)
	matrix(parts.Beta, "beta", s.groups)
	for f := range parts.Alpha {
		parts.Alpha[f] = bayes.Name("alpha", s.fixed.Names[f])
	}
	for j := range parts.Tau {
		if parts.Tau[j] = noiseNames(s.family)[0]; s.Noises > 1 {
			parts.Tau[j] = bayes.Name("tau", s.groups[j])
		}
	}
	if err := s.checkInitial(); err != nil {
		return err
	}
	for k := 0; k < s.Varying && s.Upper > 0; k++ {
		s.names = append(s.names, bayes.Name("sd", s.group, terms[k]))
	}
	return nil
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
