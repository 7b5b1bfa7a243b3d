package hbglm_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/task"
)

// schools simulates groups within which the effect of x is −0.5. A group's level rises by across
// for each unit of its usual x. The outcomes are a measurement y, a count k and a yes or no b.
func schools(t *testing.T, groups, size int, across float64) analysis.Input {
	var text strings.Builder
	text.WriteString("y,k,b,x,mean_x,g")
	rng := task.Rand(1)
	for g := range groups {
		usual, xs := rng.NormFloat64(), make([]float64, size)
		level := across*usual + 0.5*rng.NormFloat64()
		for i := range xs {
			xs[i] = usual + 0.7*rng.NormFloat64()
		}
		for _, x := range xs {
			eta := level - 0.5*x
			count := distuv.Poisson{Lambda: math.Exp(eta - 1.5), Src: rng}.Rand()
			fmt.Fprintf(&text, ";%g,%g,%g,%g,%g,g%d", eta+rng.NormFloat64(), count, testutil.Above(stats.Logistic(eta), rng.Float64()), x, stats.Mean(xs), g)
		}
	}
	return csv(t, text.String())
}

func TestWarnsWhereTheTrendAcrossGroupsLeaksIntoAnEffect(t *testing.T) {
	for _, fields := range []string{
		`"formula": "y ~ x + (1 | g)"`,
		`"formula": "y ~ x + (1 + x | g)", "variance": "common"`,
		`"formula": "k ~ x + (1 | g)", "family": "poisson"`,
		`"formula": "b ~ x + (1 | g)"`,
	} {
		for _, across := range []float64{0, 1.5} {
			r := kind.Fit(t, schools(t, 150, 4, across), fields+", "+short).Result.Shared()
			if warned := strings.Contains(r.Verdict, "within groups alone it is clearly lower"); warned != (across > 0) || warned != strings.Contains(r.Verdict, "With the groups pooled") {
				t.Errorf("%s with a trend of %g: %s", fields, across, r.Verdict)
			}
		}
	}
}

func TestTheEffectWithinGroupsIsFoundWithoutAWarning(t *testing.T) {
	for name, c := range map[string]struct {
		groups, size int
		formula      string
	}{
		"with the groups' means": {150, 4, `"y ~ x + mean_x + (1 | g)"`},
		"without pooling":        {150, 4, `"y ~ 1 | 0 | g", "fixed": "~ x"`},
		"in large groups":        {20, 100, `"y ~ x + (1 | g)"`},
	} {
		fit := kind.Fit(t, schools(t, c.groups, c.size, 1.5), `"variance": "common", "formula": `+c.formula+", "+short)
		effect := fit.Parameter(t, "alpha[x]")
		testutil.NearAll(t, name, effect.Mean, -0.5, 3*float64(effect.SD))
		if r := fit.Result.Shared(); testutil.HasNote(r.Notes, "mixed_levels") {
			t.Errorf("%s: %s", name, r.Verdict)
		}
	}
}
