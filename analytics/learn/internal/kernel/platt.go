package kernel

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/internal/stats"
)

const calibrationFolds = 5

// link maps a decision value f to slope·f + intercept: the outcome, or the log odds.
type link struct {
	Slope     float64 `json:"slope"`
	Intercept float64 `json:"intercept"`
}

func (l link) at(f float64) float64 { return l.Slope*f + l.Intercept }

// classify separates two classes, and learns their probabilities from decision values on rows
// that the machine giving them did not see.
func (s svm) classify(ctx context.Context, p problem, seed uint64) (trained, error) {
	fold, folds := stratify(p.y, seed)
	var whole solution
	values := make([]float64, len(p.y))
	err := task.For(ctx, folds+1, func(_, job int) (err error) {
		if job == 0 {
			whole, err = s.separate(ctx, p)
			return err
		}
		return s.holdOut(ctx, p, values, func(row int) bool { return fold[row] == job-1 })
	})
	if err == nil && folds == 0 {
		for i := range values {
			values[i] = whole.bias
		}
		err = whole.addTo(ctx, values, 1, s.kernel, p.x, p.x)
	}
	if err != nil {
		return trained{}, err
	}
	return trained{solution: whole, link: platt(values, p.y, p.weights)}, nil
}

// stratify deals each class's rows into folds. There are none where a class has a single row.
func stratify(y []float64, seed uint64) (fold []int, folds int) {
	fold = make([]int, len(y))
	var dealt [2]int
	for _, i := range task.Rand(seed).Perm(len(y)) {
		side := int(y[i]+1) / 2
		fold[i] = dealt[side] % calibrationFolds
		dealt[side]++
	}
	if min(dealt[0], dealt[1]) < 2 {
		return nil, 0
	}
	return fold, min(calibrationFolds, max(dealt[0], dealt[1]))
}

// holdOut sets the decision values of the held rows from a machine fitted to the others.
func (s svm) holdOut(ctx context.Context, p problem, values []float64, held func(row int) bool) error {
	var in, out []int
	for i := range p.y {
		if held(i) {
			out = append(out, i)
		} else {
			in = append(in, i)
		}
	}
	part := p.take(in)
	solved, err := s.separate(ctx, part)
	if err != nil {
		return err
	}
	sums := make([]float64, len(out))
	err = solved.addTo(ctx, sums, 1, s.kernel, part.x, p.x.Take(out))
	for i, row := range out {
		values[row] = sums[i] + solved.bias
	}
	return err
}

// platt fits a logistic curve to decision values, with Platt's (1999) softened targets, by
// Newton's method with backtracking (Lin, Lin and Weng 2007).
func platt(values, y, weights []float64) link {
	var counts [2]float64
	meanWeight := stats.Mean(weights)
	for i := range y {
		counts[int(y[i]+1)/2] += weights[i] / meanWeight
	}
	c := calibration{values: values, y: y, weights: weights, targets: [2]float64{1 / (counts[0] + 2), (counts[1] + 1) / (counts[1] + 2)}}
	flat := link{Intercept: math.Log((counts[1] + 1) / (counts[0] + 1))}
	l := flat
	for range 100 {
		next, improved := c.improve(l)
		if !improved {
			break
		}
		l = next
	}
	// A curve that falls would reverse the machine's ranking on the strength of noise.
	const leastSlope = 1e-6
	if l.Slope < leastSlope {
		return link{Slope: leastSlope, Intercept: flat.Intercept}
	}
	return l
}

type calibration struct {
	values, y, weights []float64
	targets            [2]float64
}

func (c calibration) target(i int) float64 { return c.targets[int(c.y[i]+1)/2] }

func (c calibration) loss(l link) float64 {
	sum := 0.0
	for i, f := range c.values {
		z := l.at(f)
		sum += c.weights[i] * (max(z, 0) + math.Log1p(math.Exp(-math.Abs(z))) - c.target(i)*z)
	}
	return sum
}

func (c calibration) improve(l link) (next link, improved bool) {
	const ridge = 1e-12
	var gSlope, gIntercept, cross float64
	hSlope, hIntercept := ridge, ridge
	for i, f := range c.values {
		p := stats.Logistic(l.at(f))
		g, h := c.weights[i]*(c.target(i)-p), c.weights[i]*p*(1-p)
		gSlope, gIntercept = gSlope+g*f, gIntercept+g
		hSlope, cross, hIntercept = hSlope+h*f*f, cross+h*f, hIntercept+h
	}
	determinant, before := hSlope*hIntercept-cross*cross, c.loss(l)
	for step := 1.0; step > 1e-6; step /= 2 {
		next.Slope = l.Slope + step*(hIntercept*gSlope-cross*gIntercept)/determinant
		next.Intercept = l.Intercept + step*(hSlope*gIntercept-cross*gSlope)/determinant
		if c.loss(next) < before*(1-1e-12) {
			return next, true
		}
	}
	return l, false
}
