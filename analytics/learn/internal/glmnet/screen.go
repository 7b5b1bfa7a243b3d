package glmnet

import (
	"context"
	"math"
	"slices"
)

// watch narrows the columns whose slopes are worked out to those that are in use, or whose slope
// reaches the threshold.
func (s *path) watch(threshold float64) {
	wanted := make([]bool, s.width())
	wanted[0] = true
	for k := range s.scores() {
		theta := s.part(s.at.theta, k)
		for j, slope := range s.part(s.at.gradient, k) {
			if theta[j] != 0 || math.Abs(slope) >= threshold || (s.last.theta != nil && s.part(s.last.theta, k)[j] != 0) {
				wanted[j] = true
			}
		}
	}
	s.watched, s.ignored = s.watched[:0], s.ignored[:0]
	for j, want := range wanted {
		if want {
			s.watched = append(s.watched, j)
		} else {
			s.ignored = append(s.ignored, j)
		}
	}
}

// admit watches any column that, by the whole gradient, should not be at zero. It reports whether
// there was one.
func (s *path) admit(lasso float64) bool {
	before := len(s.watched)
	s.ignored = slices.DeleteFunc(s.ignored, func(j int) bool {
		for at := j; at < len(s.at.gradient); at += s.width() {
			if math.Abs(s.at.gradient[at]) > lasso {
				s.watched = append(s.watched, j)
				return true
			}
		}
		return false
	})
	return len(s.watched) > before
}

// anticipate starts where the last two answers point, if the objective is lower there.
func (s *path) anticipate(ctx context.Context, lambda float64, pen penalty) (err error) {
	reach := math.Log(lambda/s.last.lambda) / math.Log(s.last.lambda/s.earlier.lambda)
	if s.earlier.theta == nil || !(reach > 0) {
		return nil
	}
	theta := slices.Clone(s.last.theta)
	for j, last := range theta {
		if theta[j] += min(reach, 1) * (last - s.earlier.theta[j]); pen.crosses(j, last, theta[j]) {
			theta[j] = 0
		}
	}
	from := s.at
	if s.at, err = s.visit(ctx, theta); err == nil && !(s.at.loss+pen.of(theta) <= from.loss+pen.of(from.theta)) {
		s.at, err = s.visit(ctx, from.theta)
	}
	return err
}
