package glmnet

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/linmod"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// byRows works on the rows themselves, for problems too wide to hold a Hessian: the paper's naive
// updates. It visits only the coefficients that pass the screen.
type byRows struct {
	*problem
	standard [][]float64 // the standardised columns that have been needed
}

// coordinate is a coefficient that is being visited.
type coordinate struct {
	index     int // in θ
	column    []float64
	curvature float64
}

// rowSearch is one minimisation in progress.
type rowSearch struct {
	*problem
	about   point
	pen     penalty
	theta   []float64
	working [][]coordinate // by score
	// changes is how far each linear predictor has moved, and information its own curvature.
	changes, information [][]float64
	// pull is what the changes add to each row's slope, for the score being swept.
	pull, scratch []float64
}

func (q *byRows) moved(_, _ point, _ bool) {}

func (q *byRows) minimise(ctx context.Context, about point, pen penalty, precision float64) (_ []float64, done bool, err error) {
	const maxSweeps = 500
	s := q.start(about, pen)
	everything := true
	for sweep := range maxSweeps {
		largest := 0.0
		for k := range s.working {
			largest = max(largest, s.sweep(k, everything))
			if err := ctx.Err(); err != nil {
				return nil, false, err
			}
		}
		if sweep == 0 {
			// Far from the answer the approximation is rough, and not worth solving finely.
			precision = max(precision, 1e-4*largest)
		}
		settled := largest <= precision
		if settled && everything {
			return s.theta, true, nil
		}
		everything = settled
	}
	return s.theta, false, nil
}

func (q *byRows) start(about point, pen penalty) *rowSearch {
	rows, scores := q.x.Rows(), q.scores()
	s := &rowSearch{
		problem: q.problem, about: about, pen: pen, theta: slices.Clone(about.theta), working: make([][]coordinate, scores),
		changes: linmod.Vectors(scores, rows), information: linmod.Vectors(scores, rows),
		pull: make([]float64, rows), scratch: make([]float64, rows),
	}
	for k, information := range s.information {
		q.likelihood.Information(information, k, k)
		for j := range q.width() {
			index := k*q.width() + j
			if j == 0 || about.theta[index] != 0 || math.Abs(about.gradient[index]) >= pen.screen {
				column := q.column(j)
				s.working[k] = append(s.working[k], coordinate{index, column, linmod.SumSquares(column, information) / q.total})
			}
		}
	}
	return s
}

func (q *byRows) column(j int) []float64 {
	if q.standard == nil {
		q.standard = make([][]float64, q.width())
	}
	if q.standard[j] == nil {
		q.standard[j] = affine.Standardised(q.x.Column(j), q.centre[j], q.scale[j])
	}
	return q.standard[j]
}

// sweep updates one score's coordinates, or only those that are not zero, and gives the largest
// gain.
func (s *rowSearch) sweep(k int, everything bool) float64 {
	clear(s.pull)
	for l, changes := range s.changes {
		s.likelihood.Information(s.scratch, k, l)
		vec.Times(s.scratch, s.scratch, changes)
		vec.Axpy(1, s.scratch, s.pull)
	}
	largest := 0.0
	for _, c := range s.working[k] {
		theta := s.theta[c.index]
		if theta == 0 && !everything {
			continue
		}
		slope := s.about.gradient[c.index] + vec.Dot(c.column, s.pull)/s.total
		if change := s.pen.move(c.index, theta, slope, c.curvature); change != 0 {
			s.theta[c.index] += change
			vec.Axpy(change, c.column, s.changes[k])
			vec.Times(s.scratch, c.column, s.information[k])
			vec.Axpy(change, s.scratch, s.pull)
			largest = max(largest, c.curvature*change*change)
		}
	}
	return largest
}
