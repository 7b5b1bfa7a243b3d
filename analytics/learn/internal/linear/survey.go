package linear

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/survey"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// surveyErrors gives design-based standard errors: the design's variance of the rows' influence
// (X'WX)⁻¹·x·score (Binder 1983). df is the design's, less the slopes, as in R's svyglm.
func (r *regression) surveyErrors(ctx context.Context, fit *glm.Fit) (errors []float64, df float64, err error) {
	rows, columns := len(fit.Eta), r.columns()
	if !r.data.NoIntercept {
		columns = linalg.WithOnes(rows, columns)
	}
	root, err := fit.CovarianceRoot(ctx)
	if err != nil || len(root) == 0 {
		return nil, 0, err
	}
	scores := make([]float64, rows)
	r.outcome.Family.Evaluate(fit.Eta, r.outcome.Y, r.outcome.Weights, scores, make([]float64, rows))
	design := survey.New(rows, r.data.Survey.Clusters, r.data.Survey.Strata)
	// The scores are whitened first, so that columns far from zero lose no digits.
	whitened := make([]float64, len(root[0]))
	_, meat, err := design.Totals(ctx, len(whitened), func(row int, add func(int, float64)) {
		clear(whitened)
		for j, column := range columns {
			vec.Axpy(scores[row]*column[row], root[j], whitened)
		}
		for k, x := range whitened {
			add(k, x)
		}
	})
	if err != nil {
		return nil, 0, err
	}
	df = float64(design.DF(func(int) bool { return true }) + 1 - fit.Rank)
	if df < 1 {
		return slices.Repeat([]float64{math.NaN()}, len(root)), 0, nil
	}
	for _, own := range root {
		errors = append(errors, math.Sqrt(max(0, meat.Quadratic(own))))
	}
	return fit.MarkAliased(errors), df, nil
}
