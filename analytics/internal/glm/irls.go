package glm

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

const (
	// The stopping rule of R's glm: a relative change in deviance, and a number of steps.
	irlsTolerance = 1e-8
	irlsSteps     = 25
	maxHalvings   = 40
)

// IRLS is iteratively reweighted least squares (Nelder and Wedderburn 1972) in progress. It
// minimises deviance + β'Pβ, for a penalty P that may change from step to step.
type IRLS struct {
	// Beta is the coefficients, nil before the first step, and Eta the linear predictor.
	Beta, Eta []float64
	Deviance  float64
	// Factor is of X'WX + P as it was before the last step.
	Factor *linalg.Cholesky

	x                  *linalg.Design
	outcome            Outcome
	saturated          float64
	score, information []float64
	gram               vec.Matrix // kept where the information does not change
	direction          []float64  // of the last step
}

// NewIRLS starts from the outcome itself.
func NewIRLS(x *linalg.Design, o Outcome) *IRLS {
	s := &IRLS{x: x, outcome: o, saturated: o.Family.saturated(o.Y, o.Weights)}
	s.Eta, s.score, s.information = make([]float64, x.Rows()), make([]float64, x.Rows()), make([]float64, x.Rows())
	for i, y := range o.Y {
		if i > 0 && y == o.Y[i-1] {
			s.Eta[i] = s.Eta[i-1]
			continue
		}
		s.Eta[i] = o.Family.start(y)
	}
	s.evaluate()
	return s
}

// Step takes one Fisher scoring step, halved until it is downhill, and reports whether that
// changed too little to matter. The zero Square is no penalty.
func (s *IRLS) Step(ctx context.Context, penalty vec.Matrix) (settled bool, err error) {
	if err := s.factorise(ctx, penalty); err != nil {
		return false, err
	}
	first := s.Beta == nil
	before := s.Deviance + penalty.Quadratic(s.Beta)
	if first {
		s.Beta, before = make([]float64, s.x.Width()), math.Inf(1)
		s.startScore()
	}
	s.direction = make([]float64, len(s.Beta))
	s.x.MulTransposed(s.direction, s.score)
	for j := range penalty.Rows {
		s.direction[j] -= vec.Dot(penalty.Row(j), s.Beta)
	}
	s.Factor.Solve(s.direction)

	origin, slack := slices.Clone(s.Beta), irlsTolerance*(math.Abs(before)+0.1)
	for halvings := range maxHalvings {
		copy(s.Beta, origin)
		vec.Axpy(math.Ldexp(1, -halvings), s.direction, s.Beta)
		s.predict()
		if after := s.Deviance + penalty.Quadratic(s.Beta); after <= before+slack {
			return !first && before-after <= slack, nil
		}
		if err := ctx.Err(); err != nil {
			return false, err
		}
	}
	s.Beta = origin
	s.predict()
	return false, nil
}

func (s *IRLS) factorise(ctx context.Context, penalty vec.Matrix) (err error) {
	gram := s.gram
	if gram.Data == nil {
		if gram, err = s.x.Gram(ctx, s.information); err != nil {
			return err
		}
	}
	if f := s.outcome.Family; f == Gaussian || f == Gamma {
		s.gram, gram = gram, gram.Clone()
	}
	if penalty.Rows > 0 {
		vec.Axpy(1, penalty.Data, gram.Data)
	}
	s.Factor, err = linalg.Factorise(ctx, gram, linalg.Singular)
	return err
}

// startScore turns the score into W times the working outcome, since the starting predictor is
// not Xβ for any β.
func (s *IRLS) startScore() {
	for i, eta := range s.Eta {
		if s.outcome.Offset != nil {
			eta -= s.outcome.Offset[i]
		}
		s.score[i] += s.information[i] * eta
	}
}

func (s *IRLS) predict() {
	s.x.Mul(s.Eta, s.Beta)
	if s.outcome.Offset != nil {
		vec.Axpy(1, s.outcome.Offset, s.Eta)
	}
	s.evaluate()
}

func (s *IRLS) evaluate() {
	o := &s.outcome
	s.Deviance = max(0, o.Family.Evaluate(s.Eta, o.Y, o.Weights, s.score, s.information)-s.saturated)
}

// Pearson is Σ w(y − μ)²/V(μ).
func (s *IRLS) Pearson() float64 {
	sum := 0.0
	for i, score := range s.score {
		if s.information[i] > 0 {
			sum += score * score / s.information[i]
		}
	}
	return sum
}
