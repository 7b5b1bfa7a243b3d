package hbglm

import (
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/markov"
	"github.com/foldwise/foldwise/analytics/internal/modelframe"
)

// units converts draws between the user's columns and the standardised ones that the weak prior is
// stated on. For the conjugate prior it changes nothing.
type units struct {
	sampler.Shape
	x, f, z modelframe.Scaling
}

func (u units) convert(draw []float64, way func(modelframe.Scaling, []float64, int)) {
	parts, size := sampler.Split(u.Shape, draw), u.Varying
	way(u.f, parts.Alpha, 1)
	for _, matrix := range [][]float64{parts.Theta, parts.Sigma, parts.Beta} {
		for row := range slices.Chunk(matrix, size) {
			way(u.x, row, 1)
		}
	}
	for k := 0; k < size && u.Upper > 0; k++ {
		way(u.z, parts.Theta[k:], size)
		way(u.x, parts.Sigma[k:], size)
	}
	for i := range parts.Sigma { // rounding must not leave it unsymmetric
		if row, column := i/size, i%size; row < column {
			parts.Sigma[i] = parts.Sigma[column*size+row]
		}
	}
}

// chain records in the user's units.
type chain struct {
	*sampler.Chain
	units units
}

func (c chain) Record(draw []float64) {
	c.Chain.Record(draw)
	c.units.convert(draw, modelframe.Scaling.Back)
}

func (s *study) problem() (*sampler.Problem, units) {
	u := units{Shape: s.Shape}
	if !s.conjugate() {
		u.x, u.f, u.z = modelframe.NewScaling(s.x, s.weights), modelframe.NewScaling(s.f, s.weights), modelframe.NewScaling(s.z, nil)
	}
	p := &sampler.Problem{
		Shape: s.Shape, Family: s.family, Starts: s.starts, X: u.x.Columns(s.x), F: u.f.Columns(s.f), Z: make([][]float64, s.Groups),
		Y: s.y, Trials: s.trials, Offset: s.offset, Weights: s.weights,
		FixedRegion: region(s.bounds.alpha, u.f, s.Upper*s.Varying),
	}
	z := u.z.Columns(s.z)
	for j := range p.Z {
		p.Z[j] = rowOf(z, j)
	}
	if bounded(s.bounds.beta) {
		for own := range slices.Chunk(s.bounds.beta, s.Varying) {
			p.Regions = append(p.Regions, region(own, u.x, 0))
		}
	}
	if s.conjugate() {
		p.Prior = s.conjugatePrior()
	} else {
		p.Prior = s.weakPrior(slices.Concat(s.crossed(z, p.X), p.F))
	}
	return p, u
}

func rowOf(columns [][]float64, row int) []float64 {
	out := make([]float64, len(columns))
	for k, column := range columns {
		out[k] = column[row]
	}
	return out
}

func (s *study) target(ctx context.Context) (target markov.Target[sampler.State], err error) {
	problem, u := s.problem()
	model, err := sampler.New(ctx, problem)
	if unbounded, is := errors.AsType[*sampler.UnboundedError](err); is {
		return target, s.explain(unbounded)
	} else if err != nil {
		return target, err
	}
	start := slices.Clone(model.Regression)
	u.convert(start, modelframe.Scaling.Back)
	s.placeStart(start)
	u.convert(start, modelframe.Scaling.Forward)
	givenSigma := slices.ContainsFunc(slices.Collect(maps.Keys(s.spec.Initial)), func(name string) bool { return strings.HasPrefix(name, "Sigma[") })
	target.Names = s.names
	target.Resume = func(state sampler.State) markov.Chain[sampler.State] { return chain{model.Resume(state), u} }
	target.Start = func(_ context.Context, rng *rand.Rand) (markov.Chain[sampler.State], error) {
		if givenSigma {
			rng = nil
		}
		if c, ok := model.Start(start, rng); ok {
			return chain{c, u}, nil
		}
		return nil, fault.Fieldf("initial", "The starting values of Sigma do not make a covariance matrix. Give all of its elements, or none.")
	}
	_, err = target.Start(ctx, nil)
	return target, err
}

func (s *study) explain(e *sampler.UnboundedError) error {
	if e.Fixed >= 0 {
		return fault.Fieldf("prior", "The effect of %q has no finite estimate, as it separates the values of %q, and the conjugate prior does not limit it. Use the weak prior.",
			s.fixed.Names[e.Fixed], s.name)
	}
	return fault.Fieldf("formula", "Without pooling, the effects of group %q have no finite estimate: its values of %q are all alike, or are separated by a predictor. Pool by writing 1 between the two |.",
		s.groups[e.Group], s.name)
}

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
		case strings.HasPrefix(name, "tau") && !(value > 0):
			return fault.Fieldf("initial", "%s is a variance, so it must start above 0, not at %g.", name, value)
		case value < all[p].lower || value > all[p].upper:
			return fault.Fieldf("initial", "%s cannot start at %g, which breaks its constraint. Start it inside.", name, value)
		}
	}
	return nil
}
