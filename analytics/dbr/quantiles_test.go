package dbr_test

import (
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
)

// A coefficient's posterior is nearly normal here, so its 84.13% quantile is one deviation above its mean.
func TestAnyQuantilesOfTheParameters(t *testing.T) {
	data := testutil.File(t, "housing")
	fit := kind.Fit(t, analysis.Input{Data: data}, housing+`, "quantiles": [0.025, 0.8413]`)
	quantiles := fit.Result.(*dbr.Result).Quantiles
	for p, parameter := range fit.Parameters {
		testutil.NearAll(t, parameter.Name, quantiles[0].Values[p], float64(parameter.Lower), 1e-12)
	}
	slope := fit.Parameters[1]
	testutil.NearAll(t, "deviations above the mean", (quantiles[1].Values[1]-slope.Mean)/slope.SD, 1, 0.15)
	testutil.Refuses(t, `{"kind": "dbr", `+housing+`, "quantiles": [90]}`, data, "from 0 to 1")
}
