package featsel

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// filter keeps the columns that pass a test against the outcome, alone or beside all the others.
func (a *searcher) filter(ctx context.Context, visit visitor) error {
	test := a.pValues
	if a.search.Multivariate {
		test = a.jointPValues
	}
	p, err := test(ctx)
	if err != nil {
		return err
	}
	cutoff := pCutoff(p, a.search.Threshold, a.search.Correction)
	passed := slices.DeleteFunc(stats.Sequence(len(p)), func(column int) bool { return p[column] > cutoff })
	return visit(0, subsetOf(len(p), passed), math.NaN(), nil)
}

// pCutoff is the largest p-value that passes. fdr is Benjamini and Hochberg's (1995) step-up rule.
func pCutoff(p []float64, threshold float64, correction string) float64 {
	tests := float64(len(p))
	switch correction {
	case "bonferroni":
		return threshold / tests
	case "fdr":
		for rank, value := range slices.Backward(stats.Sorted(p)) {
			if value <= threshold*float64(rank+1)/tests {
				return value
			}
		}
		return -1
	}
	return threshold
}

// pValues tests each source column. One behind several features gets the least of their p-values
// times their number.
func (a *searcher) pValues(ctx context.Context) ([]float64, error) {
	features := a.data.X.Features
	ofFeature := make([]float64, len(features))
	err := task.For(ctx, len(features), func(_, j int) (err error) {
		ofFeature[j], err = pValue(ctx, &features[j], a.data)
		return err
	})
	least, tests := slices.Repeat([]float64{1}, len(a.columns)), make([]float64, len(a.columns))
	for j, p := range ofFeature {
		for _, column := range a.sources[j] {
			if tests[column]++; p < least[column] { // a test that is undefined counts as 1
				least[column] = p
			}
		}
	}
	for column := range least {
		least[column] = min(1, least[column]*tests[column])
	}
	return least, err
}

func pValue(ctx context.Context, f *learn.Feature, d *learn.Data) (float64, error) {
	if f.Text != nil {
		return textPValue(ctx, f, d)
	}
	rows := slices.DeleteFunc(stats.Sequence(len(d.Y)), func(i int) bool { return math.IsNaN(f.Values[i]) })
	x, y := stats.Gather(f.Values, rows), stats.Gather(d.Y, rows)
	switch {
	case d.Task().IsClassification() && f.Categorical():
		return independence(x, len(f.Levels), y, d.Classes), nil
	case d.Task().IsClassification():
		return anova(x, y, d.Classes), nil
	case f.Categorical():
		return anova(y, x, len(f.Levels)), nil
	}
	return smoothTest(ctx, x, y)
}

// textPValue tests the cross-fitted scores of free text, as the features of one column are tested.
func textPValue(ctx context.Context, f *learn.Feature, d *learn.Data) (float64, error) {
	_, scores, err := preprocess.Fit(ctx, d.With(&learn.Frame{Rows: d.X.Rows, Features: []learn.Feature{*f}}), preprocess.Plan{}, 0)
	if err != nil {
		return 0, err
	}
	least := 1.0
	for k := range scores.Features {
		p, err := pValue(ctx, &scores.Features[k], d)
		if err != nil {
			return 0, err
		}
		if p *= float64(len(scores.Features)); p < least {
			least = p
		}
	}
	return least, nil
}

// anova is the one-way F-test of whether the groups' means differ.
func anova(values, group []float64, groups int) float64 {
	sums, sizes := make([]float64, groups), make([]float64, groups)
	for i, v := range values {
		sums[int(group[i])] += v
		sizes[int(group[i])]++
	}
	within := 0.0
	for i, v := range values {
		deviation := v - sums[int(group[i])]/sizes[int(group[i])]
		within += deviation * deviation
	}
	return fTest(values, within, occupied(sizes))
}

func occupied(sizes []float64) int {
	return len(slices.DeleteFunc(slices.Clone(sizes), func(size float64) bool { return size == 0 }))
}

// fTest compares a fit of so many parameters with the mean alone. The upper tail of F is
// I_r(df₂/2, df₁/2) at r = residual/total, which stays accurate far below 1e-16.
func fTest(values []float64, residual float64, parameters int) float64 {
	_, sd := stats.MeanSD(values)
	n := len(values)
	if !(sd > 0) || parameters < 2 || parameters >= n {
		return math.NaN()
	}
	share := min(1, max(0, residual/(sd*sd*float64(n-1))))
	return mathext.RegIncBeta(float64(n-parameters)/2, float64(parameters-1)/2, share)
}

// independence is Pearson's chi-squared test of a category against the classes.
func independence(x []float64, levels int, y []float64, classes int) float64 {
	cells, ofLevel, ofClass := make([]float64, levels*classes), make([]float64, levels), make([]float64, classes)
	for i := range x {
		cells[int(x[i])*classes+int(y[i])]++
		ofLevel[int(x[i])]++
		ofClass[int(y[i])]++
	}
	statistic := 0.0
	for cell, observed := range cells {
		if expected := ofLevel[cell/classes] * ofClass[cell%classes] / float64(len(x)); expected > 0 {
			statistic += (observed - expected) * (observed - expected) / expected
		}
	}
	if occupied(ofLevel) < 2 || occupied(ofClass) < 2 {
		return math.NaN()
	}
	return distuv.ChiSquared{K: float64((occupied(ofLevel) - 1) * (occupied(ofClass) - 1))}.Survival(statistic)
}

// smoothTest is the F-test of a natural cubic spline with knots at the quartiles and the ends. Its
// basis is x and dₖ − d_{K−1}, with dₖ = ((x − ξₖ)₊³ − (x − ξ_K)₊³)/(ξ_K − ξₖ) (Hastie, Tibshirani
// and Friedman 2009, section 5.2.1); no x lies past ξ_K, so the second cube is 0.
func smoothTest(ctx context.Context, x, y []float64) (float64, error) {
	sorted := stats.Sorted(x)
	var knots []float64
	for _, p := range []float64{0, 0.25, 0.5, 0.75, 1} {
		knots = append(knots, stats.Quantile(sorted, p))
	}
	if knots = slices.Compact(knots); len(knots) < 2 || len(x) < 3 {
		return math.NaN(), nil
	}
	last := len(knots) - 1
	d := func(v, knot float64) float64 {
		past := max(0, v-knot)
		return past * past * past / (knots[last] - knot)
	}
	basis := [][]float64{x}
	for _, knot := range knots[:last-1] {
		column := make([]float64, len(x))
		for i, v := range x {
			column[i] = d(v, knot) - d(v, knots[last-1])
		}
		basis = append(basis, column)
	}
	fit, err := glm.Regress(ctx, basis, true, glm.Outcome{Family: glm.Gaussian, Y: y})
	if err != nil {
		return 0, err
	}
	return fTest(y, fit.Deviance, fit.Rank), nil
}
