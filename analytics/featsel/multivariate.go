package featsel

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/task"
)

// jointPValues tests what each column adds to all the others, by least squares. Classes are tested by
// their indicators, which for two classes is the partial test of Wilks's lambda (Rao 1973, section 8c).
// With more, a column gets the least of its p-values times their number.
func (a *searcher) jointPValues(ctx context.Context) ([]float64, error) {
	_, x, err := preprocess.Fit(ctx, a.data, a.sieve.Plan, a.seed)
	if err != nil {
		return nil, err
	}
	if len(x.Features)+1 >= x.Rows {
		return nil, fault.Fieldf("search.multivariate", "Testing the columns together needs more rows than terms, and a search has %d rows for %d terms. Test each column alone, or use fewer columns.", x.Rows, len(x.Features)+1)
	}
	sources := make([][]int, len(x.Features))
	for j, feature := range x.Features {
		sources[j] = a.columnsBehind(feature.Term)
	}
	regressWithout := func(column int, y []float64) (residualFit, error) {
		var predictors [][]float64
		for j, feature := range x.Features {
			if !slices.Contains(sources[j], column) {
				predictors = append(predictors, feature.Values)
			}
		}
		fit, err := glm.Regress(ctx, predictors, true, glm.Outcome{Family: glm.Gaussian, Y: y})
		if err != nil {
			return residualFit{}, err
		}
		return residualFit{squares: fit.Deviance, df: float64(len(y) - fit.Rank)}, nil
	}
	least, responses := slices.Repeat([]float64{1}, len(a.columns)), a.responses()
	for _, y := range responses {
		full, err := regressWithout(-1, y)
		if err != nil {
			return nil, err
		}
		if err := task.For(ctx, len(least), func(_, column int) error {
			reduced, err := regressWithout(column, y)
			if p := partialF(full, reduced) * float64(len(responses)); p < least[column] { // a test that is undefined counts as 1
				least[column] = p
			}
			return err
		}); err != nil {
			return nil, err
		}
	}
	return least, nil
}

// responses gives a numeric outcome or two classes as they are, and otherwise an indicator of each class.
func (a *searcher) responses() [][]float64 {
	if a.data.Classes <= 2 {
		return [][]float64{a.data.Y}
	}
	indicators := make([][]float64, a.data.Classes)
	for class := range indicators {
		indicators[class] = make([]float64, len(a.data.Y))
	}
	for i, class := range a.data.Y {
		indicators[int(class)][i] = 1
	}
	return indicators
}

// residualFit is a regression's residual sum of squares and its degrees of freedom.
type residualFit struct{ squares, df float64 }

// partialF is the p-value of F for nested regressions: I_r(df/2, (df₀ − df)/2) at r = RSS/RSS₀, where
// 0 marks the reduced one.
func partialF(full, reduced residualFit) float64 {
	if reduced.df <= full.df || !(reduced.squares > 0) {
		return math.NaN()
	}
	return mathext.RegIncBeta(full.df/2, (reduced.df-full.df)/2, min(1, full.squares/reduced.squares))
}
