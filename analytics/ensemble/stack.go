package ensemble

import (
	"cmp"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// Each member of the stack is fitted again and saved, so one must earn this much weight.
	leastWeight = 0.02
	// mostStacked bounds the configurations considered, best first; the work is its square.
	mostStacked = 200
)

// stack is a blend (Breiman 1996): weights that are not negative and sum to 1, chosen for the least
// squared error of the held-out predictions. For classes that is the Brier score.
type stack struct {
	members []*trial
	weights []float64
	// passes holds the stack's own held-out predictions.
	passes []learn.Predictions
}

// leastSquares learns the weights. With eᵢ a configuration's held-out errors, the blend's squared error
// is w'Gw for Gᵢⱼ = eᵢ·eⱼ, and G is a sum over folds, so leaving one out is a subtraction.
func (p *plan) leastSquares(ctx context.Context, trials []*trial) (*stack, error) {
	trials = slices.Clone(trials)
	slices.SortStableFunc(trials, func(a, b *trial) int { return cmp.Compare(a.error, b.error) })
	trials = trials[:min(len(trials), mostStacked)]
	m, folds := len(trials), p.Problem.Folds()

	grams := make([]vec.Matrix, len(folds))
	if err := task.For(ctx, len(folds), func(_, f int) error {
		grams[f] = p.errorProducts(trials, folds[f])
		return nil
	}); err != nil {
		return nil, err
	}
	total := make([]float64, m*m)
	for _, gram := range grams {
		vec.Axpy(1, gram.Data, total)
	}

	b := &stack{}
	for i, weight := range sparseWeights(total, m) {
		if weight > 0 {
			b.members, b.weights = append(b.members, trials[i]), append(b.weights, weight)
		}
	}
	for range trials[0].passes {
		b.passes = append(b.passes, learn.NewPredictions(len(p.Study.Data.Y), p.Study.Data.Classes))
	}
	return b, task.For(ctx, len(folds), func(_, f int) error {
		others := slices.Clone(total)
		vec.Axpy(-1, grams[f].Data, others)
		for i, weight := range sparseWeights(others, m) {
			for pass := 0; weight > 0 && pass < len(b.passes); pass++ {
				for _, row := range folds[f] {
					vec.Axpy(weight, trials[i].passes[pass].Row(row), b.passes[pass].Row(row))
				}
			}
		}
		return nil
	})
}

func (p *plan) errorProducts(trials []*trial, rows []int) vec.Matrix {
	d, gram := p.Study.Data, vec.NewMatrix(len(trials), len(trials))
	for block := range slices.Chunk(rows, 4096) {
		errors := make([][]float64, len(trials))
		for i, t := range trials {
			for _, pass := range t.passes {
				e := pass.Take(block)
				for at, y := range stats.Gather(d.Y, block) {
					if d.Task().IsRegression() {
						e.Values[at] -= y
					} else {
						e.Row(at)[int(y)]--
					}
				}
				errors[i] = append(errors[i], e.Values...)
			}
		}
		vec.AddDots(gram, errors, errors)
	}
	return gram
}

// sparseWeights drops the members that earn too little, and weighs the rest again.
func sparseWeights(gram []float64, m int) []float64 {
	weights := simplexMinimum(gram, m, stats.Sequence(m))
	floor := min(leastWeight, slices.Max(weights))
	return simplexMinimum(gram, m, slices.DeleteFunc(stats.Sequence(m), func(i int) bool { return weights[i] < floor }))
}

// simplexMinimum minimises w'Gw over weights on the allowed indices by pairwise Frank-Wolfe steps:
// weight moves from the member with the largest gradient to the index with the least, by the
// exact line minimum, until the two agree.
func simplexMinimum(gram []float64, m int, allowed []int) []float64 {
	row := func(i int) []float64 { return gram[i*m : (i+1)*m] }
	first := slices.MinFunc(allowed, func(i, j int) int { return cmp.Compare(row(i)[i], row(j)[j]) })
	weights, gradient := make([]float64, m), slices.Clone(row(first))
	weights[first] = 1
	for range 100_000 {
		to, from := first, -1
		for _, i := range allowed {
			if gradient[i] < gradient[to] {
				to = i
			}
			if weights[i] > 0 && (from < 0 || gradient[i] > gradient[from]) {
				from = i
			}
		}
		slope, curvature := gradient[from]-gradient[to], row(to)[to]+row(from)[from]-2*row(to)[from]
		if slope <= 1e-9*row(first)[first] || curvature <= 0 {
			break
		}
		step := min(weights[from], slope/curvature)
		weights[from], weights[to] = weights[from]-step, weights[to]+step
		vec.Axpy(step, row(to), gradient)
		vec.Axpy(-step, row(from), gradient)
	}
	return weights
}
