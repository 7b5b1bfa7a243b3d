package hbglm

import (
	"maps"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
)

// coefficientLimits gives the limits of every parameter of a draw.
func (s *study) coefficientLimits() []limits {
	all := slices.Repeat([]limits{unlimited}, s.Parameters())
	parts := sampler.Split(s.Shape, all)
	copy(parts.Alpha, s.bounds.alpha)
	copy(parts.Beta, s.bounds.beta)
	return all
}

// placeStart puts the given starting values into a draw, and the rest inside their bounds.
func (s *study) placeStart(draw []float64) {
	for p, l := range s.coefficientLimits() {
		draw[p] = l.nearest(draw[p])
		if value, given := s.spec.Initial[s.names[p]]; given {
			draw[p] = value
		}
	}
	// A covariance may be given under either of its names.
	sigma, names := sampler.Split(s.Shape, draw).Sigma, sampler.Split(s.Shape, s.names).Sigma
	for i, name := range names {
		if value, given := s.spec.Initial[name]; given {
			sigma[i%s.Varying*s.Varying+i/s.Varying] = value
		}
	}
}

func (s *study) checkInitial() error {
	all := s.coefficientLimits()
	for _, name := range slices.Sorted(maps.Keys(s.spec.Initial)) {
		switch p, value := slices.Index(s.names, name), s.spec.Initial[name]; {
		case p < 0:
			return fault.Fieldf("initial", "The model has no parameter %q to start from.%s", name, fault.Suggest(name, s.names))
		case (strings.HasPrefix(name, "tau") || name == "dispersion") && !(value > 0):
			return fault.Fieldf("initial", "%s is a variance, so it must start above 0, not at %g.", name, value)
		case value < all[p].lower || value > all[p].upper:
			return fault.Fieldf("initial", "%s cannot start at %g, which breaks its constraint. Start it inside.", name, value)
		}
	}
	return nil
}
