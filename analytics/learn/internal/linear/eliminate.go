package linear

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// elimination follows a fit as coefficients are forced to zero, without going back to the rows.
// The covariance is held as dot products of vectors, so removing a coefficient is one step of
// Gram-Schmidt: the sweep operator in a form that keeps its digits. It is exact for least squares.
type elimination struct {
	beta []float64
	root [][]float64
}

func newElimination(ctx context.Context, fit *glm.Fit) (*elimination, error) {
	root, err := fit.CovarianceRoot(ctx)
	return &elimination{beta: slices.Clone(fit.Beta), root: root}, err
}

// remove forces coefficients to zero, and gives Wald's statistic at a dispersion of 1. For least
// squares, that is the rise in the residual sum of squares.
func (e *elimination) remove(coefficients ...int) float64 {
	rise := 0.0
	for _, j := range coefficients {
		vector, variance := e.root[j], vec.Dot(e.root[j], e.root[j])
		if e.root[j] = nil; variance == 0 {
			continue
		}
		rise += e.beta[j] * e.beta[j] / variance
		for k, other := range e.root {
			if other != nil {
				share := vec.Dot(other, vector) / variance
				vec.Axpy(-share, vector, other)
				e.beta[k] -= share * e.beta[j]
			}
		}
	}
	return rise
}

// cost is what remove would give.
func (e *elimination) cost(coefficients ...int) float64 {
	trial := elimination{beta: stats.Gather(e.beta, coefficients)}
	for _, j := range coefficients {
		trial.root = append(trial.root, slices.Clone(e.root[j]))
	}
	return trial.remove(stats.Sequence(len(coefficients))...)
}

func errTooWide(method string, rows int) error {
	return fault.Invalidf("%s starts from the model with every column, which needs more than %s. Use leapForward or glmnet.",
		method, report.Count(rows, "row"))
}

// refuseWide is the check, before a run, of a backward search.
func refuseWide(method string) func(learn.Shape, learn.Params) error {
	return func(s learn.Shape, _ learn.Params) error {
		if s.Features >= s.Rows {
			return errTooWide(method, s.Rows)
		}
		return nil
	}
}

// fullFit starts a backward search. It leaves aliased features out of the regression.
func (r *regression) fullFit(ctx context.Context, method string) (*glm.Fit, error) {
	fit, err := r.fit(ctx)
	if err != nil {
		return nil, err
	}
	if fit.ResidualDF <= 0 {
		return nil, errTooWide(method, r.data.X.Rows)
	}
	if fit.Rank == len(fit.Beta) {
		return fit, nil
	}
	r.features = slices.DeleteFunc(r.features, func(j int) bool { return fit.Aliased(r.coefficient(j)) })
	return r.fit(ctx)
}

// coefficient is the place, in a fit, of the feature at the given place among those in the model.
func (r *regression) coefficient(at int) int {
	if r.data.NoIntercept {
		return at
	}
	return at + 1
}

// with is the same regression on other features.
func (r *regression) with(features []int) *regression {
	out := *r
	out.features = slices.Sorted(slices.Values(features))
	return &out
}

// selected is a model whose terms were chosen from the same rows, which makes the usual intervals
// and p-values too confident. It gives none.
type selected struct{ *model }

func (r *regression) selected(ctx context.Context) (learn.Model, error) {
	fit, err := r.fit(ctx)
	if err != nil {
		return nil, err
	}
	m, err := r.model(ctx, fit)
	if err != nil {
		return nil, err
	}
	m.df = 0
	return selected{m}, nil
}

// Uses implements [learn.Sparse].
func (m selected) Uses() []bool {
	uses := make([]bool, len(m.terms))
	for _, place := range m.places {
		uses[place] = true
	}
	return uses[1:]
}
