package hbglm

import (
	"fmt"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

// limits is the least and the greatest value of a coefficient.
type limits struct{ lower, upper float64 }

var unlimited = limits{math.Inf(-1), math.Inf(1)}

// bounds is the constraints, coefficient by coefficient.
type bounds struct {
	alpha, beta []limits
	// anyGroup is what holds for a varying coefficient in every group, and so in a new one.
	anyGroup []limits
}

func (s *study) readBounds() error {
	free := []limits{unlimited}
	s.bounds = bounds{slices.Repeat(free, s.Fixed), slices.Repeat(free, s.Groups*s.Varying), slices.Repeat(free, s.Varying)}
	for i, c := range s.spec.Constraints {
		if err := s.addConstraint(c); err != nil {
			return fault.InField(fmt.Sprintf("constraints[%d]", i), err)
		}
	}
	return nil
}

func (s *study) addConstraint(c Constraint) error {
	k, f := slices.Index(s.varying.Names, c.Term), slices.Index(s.fixed.Names, c.Term)
	switch terms := slices.Concat(s.varying.Names, s.fixed.Names); {
	case k < 0 && f < 0:
		return fault.Invalidf("The model has no term %q to constrain.%s Its terms are %s.", c.Term, fault.Suggest(c.Term, terms), report.List(terms, 8))
	case c.Lower == nil && c.Upper == nil:
		return fault.Invalidf("The constraint on %q has no bound. Give lower, upper or both.", c.Term)
	case k < 0 && c.Group != "":
		return fault.Invalidf("%q has one effect for all groups, so its constraint cannot name group %q. Leave the group out.", c.Term, c.Group)
	case k < 0:
		return s.bounds.alpha[f].narrow(c, "")
	case c.Group != "":
		j, err := c.Group.Find(s.group, s.groups)
		if err != nil {
			return err
		}
		return s.bounds.beta[j*s.Varying+k].narrow(c, fmt.Sprintf(" in group %q", s.groups[j]))
	}
	if err := s.bounds.anyGroup[k].narrow(c, ""); err != nil {
		return err
	}
	for j, group := range s.groups {
		if err := s.bounds.beta[j*s.Varying+k].narrow(c, fmt.Sprintf(" in group %q", group)); err != nil {
			return err
		}
	}
	return nil
}

func (l *limits) narrow(c Constraint, where string) error {
	if c.Lower != nil {
		l.lower = max(l.lower, *c.Lower)
	}
	if c.Upper != nil {
		l.upper = min(l.upper, *c.Upper)
	}
	if !(l.lower < l.upper) {
		return fault.Invalidf("The constraints on %q%s cannot hold: they ask for a value above %g and below %g. Widen them.", c.Term, where, l.lower, l.upper)
	}
	return nil
}

// nearest is x, or if that is outside, a value just inside.
func (l limits) nearest(x float64) float64 {
	bound := min(max(x, l.lower), l.upper)
	return bound + math.Copysign(min(math.Abs(bound-x)/100, (l.upper-l.lower)/2), bound-x)
}

// region states limits on coefficients for their standardised forms, which follow skipped others.
func region(all []limits, scaling bayes.Scaling, skipped int) bayes.Region {
	var r bayes.Region
	for k, l := range all {
		if l == unlimited {
			continue
		}
		normal, unit := make([]float64, skipped+len(all)), make([]float64, len(all))
		for i := range unit {
			clear(unit)
			unit[i] = 1
			scaling.Back(unit, 1)
			normal[skipped+i] = unit[k]
		}
		r = append(r, bayes.Bound{Normal: normal, Lower: l.lower, Upper: l.upper})
	}
	return r
}

func bounded(all []limits) bool {
	return slices.ContainsFunc(all, func(l limits) bool { return l != unlimited })
}

// binding says where each constraint binds: where a coefficient's posterior mean is within two
// standard deviations of its bound. A normal that is cut at its centre has 1.3.
func (s *study) binding(parameters []mcmc.Parameter) (out []Bound) {
	const near, mostNamed = 2, 10
	parts := sampler.Split(s.Shape, parameters)
	for _, c := range s.spec.Constraints {
		b := Bound{Constraint: c}
		check := func(p mcmc.Parameter) bool {
			b.Of++
			binds := c.Lower != nil && float64(p.Mean-near*p.SD) < *c.Lower || c.Upper != nil && float64(p.Mean+near*p.SD) > *c.Upper
			if binds {
				b.Binds++
			}
			return binds
		}
		k := slices.Index(s.varying.Names, c.Term)
		if k < 0 {
			check(parts.Alpha[slices.Index(s.fixed.Names, c.Term)])
		}
		only, err := c.Group.Find(s.group, s.groups)
		for j := 0; j < s.Groups && k >= 0; j++ {
			if (c.Group == "" || err == nil && j == only) && check(parts.Beta[j*s.Varying+k]) && len(b.Groups) < mostNamed {
				b.Groups = append(b.Groups, s.groups[j])
			}
		}
		out = append(out, b)
	}
	return out
}
