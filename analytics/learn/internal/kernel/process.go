package kernel

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

func gaussianProcess(k kind) fitter {
	return func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
		return fitProcess(ctx, d, kernelOf(k, p), seed)
	}
}

// fitProcess finds the posterior mode of a Gaussian process with mean zero (Rasmussen and Williams
// 2006). A number has noise of variance 1/weight; a pair of classes has a logistic likelihood.
func fitProcess(ctx context.Context, d *learn.Data, f function, seed uint64) (learn.Model, error) {
	return fit(ctx, d, f, seed, func(ctx context.Context, p problem, _ uint64) (trained, error) {
		g, err := gram{kernel: f, x: p.x}.hold(ctx, stats.Sequence(len(p.y)), &room{})
		gp := process{covariance: g.values, converged: true}
		var weights []float64
		switch {
		case err != nil:
		case d.Task().IsRegression():
			weights, err = gp.regress(ctx, p.y, p.weights)
		default:
			weights, err = gp.classify(ctx, p)
		}
		sum := expansion{rows: stats.Sequence(len(p.y)), weights: weights}
		return trained{solution: solution{expansion: sum, converged: gp.converged}, link: link{Slope: 1}}, err
	})
}

func processCost(s learn.Shape, _ learn.Params) learn.Cost {
	cells, passes := float64(s.Rows)*float64(s.Rows), 80.0
	if s.Task().IsClassification() {
		passes = 200
	}
	return learn.Cost{Seconds: cells * (4e-11*float64(s.Features) + 3e-10*passes), Bytes: 8*cells + 16*float64(s.Rows)*float64(s.Features), Instead: "svmRadial"}
}

type process struct {
	covariance vec.Matrix
	converged  bool
}

// times sets dst to K·v.
func (gp *process) times(ctx context.Context, dst, v []float64) error {
	const batch = 256
	return task.For(ctx, (len(v)+batch-1)/batch, func(_, b int) error {
		for i := b * batch; i < min((b+1)*batch, len(v)); i++ {
			dst[i] = vec.Dot(gp.covariance.Row(i), v)
		}
		return nil
	})
}

// regress solves (K + W⁻¹)a = y as (I + SKS)u = Sy, with S = √W and a = Su. No eigenvalue of that
// matrix is below 1 and few are large, so conjugate gradients need far fewer than n steps.
func (gp *process) regress(ctx context.Context, y, precision []float64) ([]float64, error) {
	n := len(y)
	root, u, residual := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, w := range precision {
		root[i] = math.Sqrt(w)
		residual[i] = root[i] * y[i]
	}
	direction, scaled, image := slices.Clone(residual), make([]float64, n), make([]float64, n)
	size := vec.Dot(residual, residual)
	goal := 1e-18 * size
	for steps := 0; size > goal && steps < 5000; steps++ {
		vec.Times(scaled, root, direction)
		if err := gp.times(ctx, image, scaled); err != nil {
			return nil, err
		}
		vec.Times(image, image, root)
		vec.Axpy(1, direction, image)
		step, before := size/vec.Dot(direction, image), size
		vec.Axpy(step, direction, u)
		vec.Axpy(-step, image, residual)
		size = vec.Dot(residual, residual)
		for i, r := range residual {
			direction[i] = r + size/before*direction[i]
		}
	}
	gp.converged = gp.converged && size <= goal
	vec.Times(u, u, root)
	return u, nil
}

// classify is Newton's method, each step of which is a weighted regression on a working outcome.
func (gp *process) classify(ctx context.Context, p problem) (a []float64, err error) {
	n := len(p.y)
	latent, next, working, precision := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for range 50 {
		for i, f := range latent {
			probability := stats.Logistic(f)
			variance := max(1e-10, probability*(1-probability))
			working[i], precision[i] = f+((p.y[i]+1)/2-probability)/variance, p.weights[i]*variance
		}
		if a, err = gp.regress(ctx, working, precision); err != nil {
			return nil, err
		}
		if err = gp.times(ctx, next, a); err != nil {
			return nil, err
		}
		if slices.EqualFunc(latent, next, func(x, y float64) bool { return math.Abs(x-y) < 1e-4 }) {
			return a, nil
		}
		latent, next = next, latent
	}
	gp.converged = false
	return a, nil
}
