package glmnet

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

const (
	maxSteps    = 200
	maxHalvings = 30
	// The most coefficients whose second derivatives are worth holding. Each pair of classes takes a
	// pass over the rows.
	maxHessian, maxClassHessian = 1500, 500
)

// point is a place where the loss has been evaluated.
type point struct {
	theta, gradient []float64
	loss            float64
}

// quadratic approximates the loss about a point.
type quadratic interface {
	// minimise gives the least of the approximation plus the penalty. It is done once a sweep
	// gains well under what is negligible.
	minimise(ctx context.Context, about point, pen penalty, negligible float64) (theta []float64, done bool, err error)
	// moved says that the loss was last evaluated at a new point, and whether progress is poor.
	moved(from, to point, poor bool)
}

// path is proximal Newton descent (Lee, Sun and Saunders 2014) through falling values of λ, each
// starting where the last ended.
type path struct {
	*problem
	alpha, tolerance float64
	quadratic        quadratic
	at               point
	// lambda is the last one solved, and floor a gain that is only rounding error.
	lambda, floor float64
	// last and earlier are the latest two answers.
	last, earlier answer
}

type answer struct {
	lambda float64
	theta  []float64
}

func usesHessian(rows, width, scores int) bool {
	return width <= rows && width <= maxHessian && (scores == 1 || scores*width <= maxClassHessian)
}

func newPath(ctx context.Context, p *problem, alpha, tolerance float64) (s *path, err error) {
	s = &path{problem: p, alpha: alpha, tolerance: tolerance}
	if usesHessian(p.x.Rows(), p.width(), p.scores()) {
		s.quadratic = &byHessian{problem: p}
	} else {
		s.quadratic = newByRows(p)
	}
	theta := make([]float64, p.scores()*p.width())
	for k, intercept := range p.null {
		p.part(theta, k)[0] = intercept
	}
	s.at, err = s.visit(ctx, theta)
	s.lambda, s.floor = s.steepest()/max(alpha, 1e-3), 1e-14*cmp.Or(s.at.loss, 1)
	return s, err
}

// steepest is the loss's largest slope. At the start, it is the lasso penalty that drops every
// column.
func (s *path) steepest() float64 { return floats.Norm(s.at.gradient, math.Inf(1)) }

// descend solves at a λ no larger than the last. Without a Hessian it stops on the way, since
// only short strides keep the set of columns to visit small.
func (s *path) descend(ctx context.Context, lambda float64) (theta []float64, converged bool, err error) {
	const stride, maxStops = 0.6, 25
	_, wide := s.quadratic.(*byRows)
	for stop := 0; wide && stop < maxStops && stride*s.lambda > lambda; stop++ {
		if _, _, err := s.solve(ctx, stride*s.lambda, 1e-4); err != nil {
			return nil, false, err
		}
	}
	return s.solve(ctx, lambda, s.tolerance)
}

func (s *path) solve(ctx context.Context, lambda, tolerance float64) (theta []float64, converged bool, err error) {
	pen := penalty{lasso: s.alpha * lambda, ridge: (1 - s.alpha) * lambda / s.unit, width: s.width()}
	if _, wide := s.quadratic.(*byRows); wide {
		// The sequential strong rule (Tibshirani et al. 2012).
		s.watch(s.alpha * min(lambda, 2*lambda-s.lambda))
		if err := s.anticipate(ctx, lambda, pen); err != nil {
			return nil, false, err
		}
	}
	s.lambda = min(s.lambda, lambda)
	for {
		if theta, converged, err = s.newton(ctx, pen, tolerance); err != nil {
			return nil, false, err
		}
		if err := s.differentiate(ctx, s.at.gradient, s.ignored); err != nil {
			return nil, false, err
		}
		if !s.admit(pen.lasso) {
			s.earlier, s.last = s.last, answer{lambda, theta}
			return theta, converged, nil
		}
	}
}

// newton minimises over the watched columns.
func (s *path) newton(ctx context.Context, pen penalty, tolerance float64) (theta []float64, converged bool, err error) {
	_, held := s.quadratic.(*byHessian)
	lastGain := math.Inf(1)
	for range maxSteps {
		objective := s.at.loss + pen.of(s.at.theta)
		negligible := max(tolerance*objective, s.floor)
		theta, done, err := s.quadratic.minimise(ctx, s.at, pen, negligible)
		if err != nil {
			return nil, false, err
		}
		step := floats.SubTo(make([]float64, len(theta)), theta, s.at.theta)
		gain := pen.of(s.at.theta) - pen.of(theta) - vec.Dot(s.at.gradient, step)
		if gain <= negligible || (s.gaussian && held) { // then the approximation is the loss itself
			return theta, done, nil
		}
		from := s.at
		halvings, err := s.advance(ctx, step, pen, gain)
		if err != nil || halvings == maxHalvings {
			return s.at.theta, false, err
		}
		s.quadratic.moved(from, s.at, halvings > 0 || gain > 0.05*lastGain)
		lastGain = gain
	}
	return s.at.theta, false, nil
}

// advance takes the step, halving it until the objective falls by a share of the promised gain.
func (s *path) advance(ctx context.Context, step []float64, pen penalty, gain float64) (halvings int, err error) {
	objective := s.at.loss + pen.of(s.at.theta)
	for ; halvings < maxHalvings; halvings++ {
		length := math.Ldexp(1, -halvings)
		next, err := s.visit(ctx, floats.AddScaledTo(make([]float64, len(step)), s.at.theta, length, step))
		if err != nil {
			return halvings, err
		}
		if next.loss+pen.of(next.theta) <= objective-1e-4*length*gain+s.floor {
			s.at = next
			return halvings, nil
		}
	}
	s.at, err = s.visit(ctx, s.at.theta)
	return halvings, err
}
