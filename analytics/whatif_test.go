package analytics_test

import (
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
)

// In a linear model, a column's Shapley value is its coefficient times its distance from typical.
func TestContributionsOfALinearModel(t *testing.T) {
	data := testutil.Simulate(1, 101, 2, func(x []float64, _ float64) float64 { return 3*x[0] - x[1] })
	_, model := testutil.Run[analysis.Result](t, `{"kind": "train", "formula": "y ~ .", "models": [{"method": "lm"}]}`, data)
	e, err := analytics.WhatIf(t.Context(), model, map[string]string{"x1": "1", "x2": "40"}, analysis.PredictOptions{})
	if err != nil {
		t.Fatal(err)
	}
	testutil.Near(t, "the prediction", e.Value, -37, 1e-6)
	testutil.Near(t, "x2's contribution", e.Contributions[0].Effect, stats.Median(data.Columns[1].Numbers)-40, 1e-6)
	testutil.Near(t, "x1's contribution", e.Contributions[1].Effect, 3*(1-stats.Median(data.Columns[0].Numbers)), 1e-6)
	if len(e.Warnings) != 1 || e.Warnings[0].Column != "x2" {
		t.Errorf("only x2 is out of range: %v", e.Warnings)
	}
}

func TestContributionsAddUpForClasses(t *testing.T) {
	_, model := testutil.Run[analysis.Result](t, `{"kind": "train", "formula": "species ~ island + body_mass_g", "seed": 1, "models": [{"method": "rpart"}]}`, testutil.Table(t, "penguins"))
	e, err := analytics.WhatIf(t.Context(), model, map[string]string{"island": "Atlantis", "body_mass_g": "6000"}, analysis.PredictOptions{})
	if err != nil || e.Target != "prob_Gentoo" || len(e.Warnings) != 1 {
		t.Fatal(e, err)
	}
	testutil.Near(t, "the contributions' sum", e.Contributions[0].Effect+e.Contributions[1].Effect, float64(e.Value-e.Typical), 1e-12)
}
