package hbglm

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
)

// countNoises gives the number of noise variances.
//
// Under the weak prior, nothing stops a group whose outcome never varies from having no noise at
// all. Its rows would then outweigh all others, and pin every fixed effect to zero. So unless the
// spec insists, such data get one variance.
func (s *study) countNoises() int {
	switch {
	case s.family != sampler.Gaussian:
		return len(noiseNames(s.family))
	case s.spec.Variance == "common":
		return 1
	case s.spec.Variance == "" && !s.conjugate():
		if s.hasUnvaryingGroup() {
			s.note(report.Notef("common_noise", s.name, "%q is the same in every row of a group, which leaves that group no noise to estimate. So all groups share one noise variance.", s.name))
			return 1
		}
	}
	return s.Groups
}

// hasUnvaryingGroup looks for one value of the outcome in more of a group's rows than chance explains.
func (s *study) hasUnvaryingGroup() bool {
	const spareRows = 3
	for j := range s.Groups {
		if own := s.ofGroup(j, [][]float64{s.y, s.weights}); constant(own[0]) && floats.Sum(own[1]) >= float64(s.Varying+spareRows) {
			return true
		}
	}
	return false
}

// noteLittleNoise warns where the outcome is fitted exactly, or where one group's rows are so much
// more exact than the rest that they decide the fixed effects.
func (f fitted) noteLittleNoise() {
	const exact, lopsided = 1e-9, 1e-2 // shares of a variance
	variances := make([]float64, len(f.noise))
	for v, draws := range f.noise {
		variances[v] = stats.Nth(slices.Clone(draws), len(draws)/2)
	}
	_, scale := f.level()
	least, typical := slices.Min(variances), stats.Nth(variances, len(variances)/2)
	switch {
	case typical < exact*scale*scale:
		f.note(report.Notef("no_noise", f.name, "The model fits %q exactly, so its intervals say nothing. Check whether it is computed from the predictors, or has one value in each group.", f.name).Warn())
	case least < exact*scale*scale || least < lopsided*typical && len(f.f) > 0:
		f.note(report.Notef("uneven_noise", f.name, "%q has next to no noise in some group, whose rows then outweigh the others'. If that is not real, as when one value was given throughout, let all groups share one noise variance.", f.name).
			Warn().WithRemedy("Share one noise variance", "variance", "common"))
	}
}
