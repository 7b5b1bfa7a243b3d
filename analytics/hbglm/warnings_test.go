package hbglm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// grouped simulates 12 groups of 30 rows, with a standard normal x and a column w of weights.
func grouped(t *testing.T, weight float64, y func(rng *rand.Rand, group int, x float64) float64) analysis.Input {
	var text strings.Builder
	text.WriteString("y,x,w,g")
	rng := task.Rand(1)
	for row := range 360 {
		x := rng.NormFloat64()
		fmt.Fprintf(&text, ";%g,%g,%g,g%d", y(rng, row%12, x), x, weight, row%12)
	}
	return csv(t, text.String())
}

func line(rng *rand.Rand, group int, x float64) float64 {
	return float64(group)/4 + 0.3*x + rng.NormFloat64()
}

// counts are Poisson, times a gamma variable with mean 1 and the given variance.
func counts(variance float64) func(*rand.Rand, int, float64) float64 {
	return func(rng *rand.Rand, group int, x float64) float64 {
		mean := math.Exp(1.5 + float64(group)/20 + 0.3*x)
		if variance > 0 {
			mean *= distuv.Gamma{Alpha: 1 / variance, Beta: 1 / variance, Src: rng}.Rand()
		}
		return distuv.Poisson{Lambda: mean, Src: rng}.Rand()
	}
}

func firstGroupUnvarying(rng *rand.Rand, group int, x float64) float64 {
	if group == 0 {
		return 3
	}
	return line(rng, group, x)
}

func TestDoubtsAreRaisedOnlyWhereTheyAreDue(t *testing.T) {
	doubts := []string{"overdispersed", "separation", "no_noise", "uneven_noise", "weights_total"}
	coin := func(slope float64) func(*rand.Rand, int, float64) float64 {
		return func(rng *rand.Rand, _ int, x float64) float64 {
			return max(0, math.Copysign(1, slope*x+rng.NormFloat64()))
		}
	}
	for name, c := range map[string]struct {
		weight       float64
		y            func(*rand.Rand, int, float64) float64
		fields, want string
	}{
		"Poisson counts":             {1, counts(0), `"family": "poisson"`, ""},
		"negative binomial counts":   {1, counts(0.3), `"family": "poisson"`, "overdispersed"},
		"classes that overlap":       {1, coin(1), `"family": "binomial"`, ""},
		"classes that x tells apart": {1, coin(1e9), `"family": "binomial"`, "separation"},
		"an exact line":              {1, func(_ *rand.Rand, g int, x float64) float64 { return float64(g) + 2*x }, `"variance": "common"`, "no_noise"},
		"a group without noise":      {1, firstGroupUnvarying, `"variance": "group"`, "uneven_noise"},
		"weights about 1":            {1.1, line, `"weights": "w"`, ""},
		"weights that are counts":    {3, line, `"weights": "w"`, ""},
		"survey weights":             {812.5, line, `"weights": "w"`, "weights_total"},
	} {
		t.Run(name, func(t *testing.T) {
			r := kind.Fit(t, grouped(t, c.weight, c.y), `"formula": "y ~ x + (1 | g)", `+c.fields+", "+short).Result.Shared()
			var raised []string
			for _, note := range r.Notes {
				if note.Warning && slices.Contains(doubts, note.Code) {
					raised = append(raised, note.Code)
				}
			}
			if got := strings.Join(raised, " "); got != c.want {
				t.Errorf("got warnings %q, want %q: %v", got, c.want, r.Notes)
			}
		})
	}
}

// Eleven groups have a slope of 0.3 and one has 0, so least squares gives 0.3·11/12 ± 0.05. With a
// variance of its own, the unvarying group would pull the slope to 0.
func TestAnUnvaryingGroupDoesNotDecideTheFixedEffects(t *testing.T) {
	fit := kind.Fit(t, grouped(t, 1, firstGroupUnvarying), `"formula": "y ~ x + (1 | g)", `+short)
	testutil.NearAll(t, "slope", fit.Parameter(t, "alpha[x]").Mean, 0.3*11/12, 0.15)
	if notes := fit.Result.Shared().Notes; !slices.ContainsFunc(notes, func(n report.Note) bool { return n.Code == "common_noise" }) {
		t.Errorf("notes %v", notes)
	}
}
