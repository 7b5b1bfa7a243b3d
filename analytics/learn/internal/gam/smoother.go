package gam

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// smoother alternates a step of penalised IRLS with the update of Wood and Fasiolo (2017), which
// climbs the restricted likelihood: each curve's penalty λ·β'Sβ is reset by
//
//	λ ← φ·(bends − λ·tr(VS))/β'Sβ
//
// where V inverts the penalised information and φ is the dispersion. The bracket is the curve's
// effective number of bends.
type smoother struct {
	*glm.IRLS
	terms              []term
	rows, width        int
	dispersed          bool
	dispersion         float64
	inverse            vec.Matrix
	lambdas, effective []float64
	// natural is the λ at which a curve's penalty weighs about as much as its data.
	natural []float64
}

func newSmoother(x *linalg.Design, terms []term, d *learn.Data) *smoother {
	o := glm.Outcome{Y: d.Y, Weights: d.Weights}
	if d.Weights != nil {
		o.Weights = stats.MeanOne(d.Weights, len(d.Y))
	}
	if d.Task().IsClassification() {
		o.Family, o.Y = glm.Binomial, affine.Indicator(d, 1)
	}
	s := &smoother{
		IRLS: glm.NewIRLS(x, o), terms: terms, rows: x.Rows(), width: x.Width(), dispersed: d.Task().IsRegression(), dispersion: 1,
		effective: make([]float64, len(terms)), natural: make([]float64, len(terms)),
	}
	for at, t := range terms {
		for b := range t.basis {
			s.natural[at] += glm.SumSquares(x.Column(t.first+1+b), o.Weights) / t.roughness.Row(b)[b] / float64(len(t.basis))
		}
	}
	s.lambdas = slices.Clone(s.natural)
	return s
}

// step reports whether both the coefficients and the curves' smoothness have settled.
func (s *smoother) step(ctx context.Context) (settled bool, err error) {
	const tolerance = 1e-4 // of the restricted log-likelihood, for each term
	penalty, deviance := vec.NewSquare(s.width), s.Deviance
	for at, t := range s.terms {
		for b := range t.basis {
			vec.Axpy(s.lambdas[at], t.roughness.Row(b), penalty.Row(t.first + 1 + b)[t.first+1:])
		}
	}
	if _, err = s.Step(ctx, penalty); err != nil {
		return false, err
	}
	if s.inverse, err = s.Factor.Inverse(ctx); err != nil {
		return false, err
	}
	gain, used := 0.0, float64(1+len(s.terms))
	for at, t := range s.terms {
		effective := float64(len(t.basis))
		for b := range t.basis {
			effective -= s.lambdas[at] * vec.Dot(t.roughness.Row(b), s.inverse.Row(t.first + 1 + b)[t.first+1:])
		}
		s.effective[at], used = effective, used+effective
	}
	if s.dispersed {
		s.dispersion = s.Deviance / max(1, float64(s.rows)-used)
	}
	for at, t := range s.terms {
		if roughness := t.roughness.Quadratic(s.Beta[t.first+1:]); roughness > 0 {
			lambda := s.dispersion * max(s.effective[at], 1e-8) / roughness
			lambda = min(max(lambda, 1e-8*s.natural[at]), 1e10*s.natural[at])
			move := math.Log(lambda / s.lambdas[at])
			s.lambdas[at], gain = lambda, gain+s.effective[at]*move*move/2
		}
	}
	return gain <= tolerance*float64(len(s.terms)) && (s.dispersed || math.Abs(deviance-s.Deviance) < 1e-5*(s.Deviance+1)), nil
}

// wald is the root of the Wald statistic for all of a term's coefficients: |t| for a straight line.
func (s *smoother) wald(ctx context.Context, t term) (float64, error) {
	coefficients := stats.Sequence(t.first + 1 + len(t.basis))[t.first:]
	factor, err := linalg.Factorise(ctx, s.inverse.Select(coefficients), linalg.Singular)
	if err != nil {
		return 0, err
	}
	solved := stats.Gather(s.Beta, coefficients)
	factor.Solve(solved)
	return math.Sqrt(max(0, vec.Dot(solved, s.Beta[t.first:])) / cmp.Or(s.dispersion, 1)), nil
}

func (s *smoother) model(d *learn.Data) model {
	m, line := model{classes: d.Classes}, make([]float64, len(d.X.Features)+1)
	line[0] = s.Beta[0]
	for _, t := range s.terms {
		line[t.feature+1] = s.Beta[t.first] / t.span
		line[0] -= line[t.feature+1] * t.low
		if t.basis == nil {
			continue
		}
		c := curve{Feature: t.feature, spline: newSpline(t.basis[0].Knots)}
		for b, basis := range t.basis {
			vec.Axpy(s.Beta[t.first+1+b], basis.Values, c.Values)
			vec.Axpy(s.Beta[t.first+1+b], basis.Curvatures, c.Curvatures)
		}
		m.Curves = append(m.Curves, c)
	}
	m.Line = affine.Single(affine.Identity, line)
	return m
}
