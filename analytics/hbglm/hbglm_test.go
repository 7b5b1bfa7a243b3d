package hbglm_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/hbglm"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

const (
	kind  = testutil.Kind("hbglm")
	sleep = `"formula": "Reaction ~ Days + (1 + Days | Subject)", "variance": "common"`
	short = `"sampler": {"chains": 2, "warmup": 100, "draws": 100}`
)

func file(t *testing.T, name string) analysis.Input {
	return analysis.Input{Data: testutil.File(t, name)}
}

func csv(t *testing.T, text string) analysis.Input {
	return analysis.Input{Data: testutil.CSV(t, text)}
}

// The values are from rstanarm 2.21.3's stan_glmer, whose priors differ a little.
func TestSleepStudyMatchesRstanarm(t *testing.T) {
	fit := kind.Fit(t, file(t, "sleepstudy"), sleep)
	days := fit.Parameter(t, "theta[(Intercept),Days]")
	testutil.NearAll(t, "slope", days.Mean, 10.52, 0.3)
	testutil.NearAll(t, "its SD", days.SD, 1.74, 0.2)
	testutil.NearAll(t, "noise", fit.Parameter(t, "tau").Median, 670.9, 25)

	answer := fit.Predict(t, "", map[string]string{"Days": "9", "Subject": "308.0"}, map[string]string{"Days": "9", "Subject": "newcomer"})
	for name, want := range map[string][2]float64{"prediction": {430.1, 346.7}, "lower": {381.2, 224.1}, "upper": {479.9, 468.0}} {
		testutil.NearAll(t, name+" of a known group", answer[name].Numbers[0], want[0], 6)
		testutil.NearAll(t, name+" of a new group", answer[name].Numbers[1], want[1], 18)
	}
	if answer["note"].Label(0) != "" || !strings.Contains(answer["note"].Label(1), "new group") {
		t.Errorf("notes %q", answer["note"].Levels)
	}

	r := fit.Result.(*hbglm.Result)
	if !strings.HasPrefix(r.Verdict, "In an average group, a rise of 1 in Days") || len(r.Notes) > 1 {
		t.Errorf("verdict %q, notes %v", r.Verdict, r.Notes)
	}
	lowest := r.Varying[1].Groups[0]
	testutil.NearAll(t, "subject 335 alone, by lm", lowest.Alone, -2.881, 1e-3)
	if lowest.Group != "335" || lowest.Mean < lowest.Alone {
		t.Errorf("no shrinkage in %+v", lowest)
	}
}

func TestUnitsAndOriginsDoNotMatter(t *testing.T) {
	in := file(t, "sleepstudy")
	plain := kind.Fit(t, in, sleep)
	moved := kind.Fit(t, in, `"formula": "I(Reaction/1000 + 1e5) ~ I(Days*50 + 2e4) | 1 | Subject", "variance": "common"`)
	want, got := plain.Parameter(t, "beta[335,Days]"), moved.Parameters[slices.IndexFunc(plain.Parameters, func(p mcmc.Parameter) bool { return p.Name == "beta[335,Days]" })]
	testutil.NearAll(t, "slope", got.Mean*5e4, float64(want.Mean), 0.25)
	testutil.NearAll(t, "noise", moved.Parameter(t, "tau").Mean*1e6, float64(plain.Parameter(t, "tau").Mean), 10)
}

// Under a flat prior a Poisson rate is Gamma(Σy, Σ exposure), and a binomial chance is
// Beta(successes, failures). Their links have digamma means and trigamma variances.
func TestUnpooledCountsMatchClosedForms(t *testing.T) {
	in := csv(t, "y,n,o,g;1,4,0.5,a;2,5,-0.5,a;20,30,0,b;31,40,0.1,b")
	const long = `"formula": "y ~ 1 | 0 | g", "sampler": {"draws": 4000}`
	rate := kind.Fit(t, in, long+`, "family": "poisson", "offset": "o"`).Parameter(t, "beta[a,(Intercept)]")
	testutil.NearAll(t, "log rate", rate.Mean, mathext.Digamma(3)-math.Log(2*math.Cosh(0.5)), 0.025)
	testutil.NearAll(t, "its SD", rate.SD, math.Sqrt(mathext.Zeta(2, 3)), 0.025)
	odds := kind.Fit(t, in, long+`, "trials": "n"`).Parameter(t, "beta[a,(Intercept)]")
	testutil.NearAll(t, "log odds", odds.Mean, mathext.Digamma(3)-mathext.Digamma(6), 0.03)
	testutil.NearAll(t, "its SD", odds.SD, math.Sqrt(mathext.Zeta(2, 3)+mathext.Zeta(2, 6)), 0.03)

	bounded := kind.Fit(t, in, long+`, "family": "poisson", "constraints": [{"term": "(Intercept)", "group": "b", "upper": 3}]`)
	gamma := distuv.Gamma{Alpha: 51, Beta: 2}
	testutil.NearAll(t, "bounded median", bounded.Parameter(t, "beta[b,(Intercept)]").Median, math.Log(gamma.Quantile(gamma.CDF(math.Exp(3))/2)), 0.003)
}

// θ is from JAGS 4.3.1. Subject 25's intercept is from quadrature at JAGS's θ and Σ. JAGS's base
// samplers agree with it; its glm module, which approximates the Poisson likelihood, gives 3.581.
func TestConjugatePoissonMatchesJAGS(t *testing.T) {
	fit := kind.Fit(t, file(t, "epilepsy"), `"formula": "seizures ~ visit | treatment + log_base | subject", "family": "poisson", "prior": "conjugate"`)
	testutil.NearAll(t, "treatment", fit.Parameter(t, "theta[treatmentprogabide,(Intercept)]").Mean, -0.340, 0.02)
	testutil.NearAll(t, "variance", fit.Parameter(t, "Sigma[visit,visit]").Median, 0.642, 0.04)
	testutil.NearAll(t, "subject 25", fit.Parameter(t, "beta[25,(Intercept)]").Mean, 3.536, 0.01)
}

// simulated has 8 groups of 12 rows with a weight of 1 or 2. With repeat, rows are doubled instead.
func simulated(repeat bool) string {
	text := "y,k,x,u,w,g"
	for i := range 96 {
		j, x, w := i/12, math.Sin(float64(i)), 1+i%2
		row := fmt.Sprintf(";%.3f,%d,%.3f,%d,%d,g%d", float64(j%3)+x+math.Sin(float64(i*i)), (i*i+j)%5+j%3, x, j%2, w, j)
		if text += row; repeat && w == 2 {
			text += row
		}
	}
	return text
}

func TestAWeightOfTwoIsARepeatedRow(t *testing.T) {
	for _, spec := range []string{`"formula": "y ~ x | u | g"`, `"formula": "k ~ x + (1 | g)", "family": "poisson", "prior": "conjugate"`} {
		kind.Fit(t, csv(t, simulated(false)), spec+`, "weights": "w"`).Agree(t, kind.Fit(t, csv(t, simulated(true)), spec))
	}
}

func TestASecondTableGivesTheUpperLevel(t *testing.T) {
	in := csv(t, simulated(false))
	want := kind.Fit(t, in, `"formula": "y ~ x | u | g", `+short)
	in.Groups = testutil.CSV(t, "v,g;1,g7;0,g6;1,g5;0,g4;5,spare;1,g3;0,g2;1,g1;0,g0")
	got := kind.Fit(t, in, `"formula": "y ~ x | v | g", `+short)
	testutil.NearAll(t, "θ", got.Parameter(t, "theta[v,x]").Mean, float64(want.Parameter(t, "theta[u,x]").Mean), 0)

	answer := got.Predict(t, "link", map[string]string{"x": "0", "g": "new", "v": "0"}, map[string]string{"x": "0", "g": "new", "v": "1"}, map[string]string{"x": "0", "g": "g1"})
	testutil.NearAll(t, "effect on a new group", answer["prediction"].Numbers[1]-answer["prediction"].Numbers[0], float64(got.Parameter(t, "theta[v,(Intercept)]").Mean), 1e-12)
	if note := answer["note"].Label(2); note != "" {
		t.Errorf("a known group needs no upper-level value, but got %q", note)
	}
}

func TestPredictionTypes(t *testing.T) {
	fit := kind.Fit(t, csv(t, simulated(false)), `"formula": "k ~ x | 1 | g", "family": "poisson", "constraints": [{"term": "x", "lower": 0.1}], `+short)
	rows := []map[string]string{{"x": "0", "g": "new"}, {"x": "1", "g": "new"}, {"x": "0", "g": "other"}, {"x": "", "g": "g0"}}
	link, response, means, outcomes := fit.Predict(t, "link", rows...), fit.Predict(t, "response", rows...), fit.Predict(t, "ppp.mean", rows...), fit.Predict(t, "ppp.dist", rows...)
	testutil.NearAll(t, "response", response["prediction"].Numbers[1], math.Exp(link["prediction"].Numbers[1]), 1e-12)
	for draw := range 100 {
		name := fmt.Sprint("draw_", draw+1)
		if m := means[name].Numbers; m[1]/m[0] < math.Exp(0.1) || m[0] == m[2] {
			t.Fatalf("a new group's rows must share a draw of its own, within the bounds: %v", m)
		}
		if y := outcomes[name].Numbers[0]; y != math.Floor(y) {
			t.Fatalf("%g is no count", y)
		}
	}
	if means["upper"].Numbers[3] >= response["upper"].Numbers[3] || !strings.Contains(response["note"].Label(3), "average stands in") {
		t.Errorf("upper limits %v and %v, notes %q", means["upper"].Numbers, response["upper"].Numbers, response["note"].Levels)
	}
	unpooled := kind.Fit(t, csv(t, simulated(false)), `"formula": "y ~ x | 0 | g", `+short).Predict(t, "", rows[0])
	if !unpooled["prediction"].Missing(0) || !strings.Contains(unpooled["note"].Label(0), "without pooling") {
		t.Errorf("got %v", unpooled["prediction"].Numbers)
	}
}

func TestLOOPrefersVaryingSlopes(t *testing.T) {
	in := file(t, "sleepstudy")
	levels, slopes := kind.Fit(t, in, `"formula": "Reaction ~ Days + (1 | Subject)", "variance": "common"`), kind.Fit(t, in, sleep)
	c, err := bayes.Compare(levels.Bundle.Extras(), slopes.Bundle.Extras())
	testutil.Must(t, err)
	if second := c.Ranking[1]; second.Run != 0 || second.Difference > -15 {
		t.Errorf("got %+v", c.Ranking)
	}
	testutil.NearAll(t, "coverage", bayes.Coverage90(slopes.Posterior), 0.9, 0.06)
}

func TestChainsThatDisagreeComeFirst(t *testing.T) {
	r := kind.Fit(t, file(t, "sleepstudy"), sleep+`, "sampler": {"warmup": 0, "draws": 10}, "initial": {"tau": 1e9}`).Result.Shared()
	if !strings.HasPrefix(r.Verdict, "The chains disagree") || r.Notes[0].Code != "chains_disagree" {
		t.Errorf("got %q", r.Verdict)
	}
}

func TestTheVerdictQualifiesAnEffectThatInteracts(t *testing.T) {
	r := kind.Fit(t, csv(t, simulated(false)), `"formula": "y ~ x*w + (x | g)", `+short).Result.Shared()
	if !strings.Contains(r.Verdict, "where the other terms that hold x are zero") {
		t.Errorf("got %q", r.Verdict)
	}
}

func TestMissingValuesAreLeftOutWithNotes(t *testing.T) {
	r := kind.Fit(t, csv(t, simulated(false)+";,1,1,0,1,g0;1,1,,0,1,g0;1,1,1,0,1,;1,1,1,,1,g0"), `"formula": "y ~ x | u | g", "initial": "regression", `+short).Result.Shared()
	left := slices.DeleteFunc(r.Notes, func(n report.Note) bool { return !strings.HasPrefix(n.Message, "Left out: 1 row") })
	if r.Rows != 97 || len(left) != 3 {
		t.Errorf("%d rows, notes %v", r.Rows, left)
	}
}

func TestWorkersGiveTheSameNumbers(t *testing.T) {
	kind.SameOnAWorker(t, csv(t, simulated(false)), `"formula": "k ~ x | u | g", "family": "poisson", "sampler": {"chains": 1, "warmup": 50}`)
}

func TestCancellingStopsTheChains(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	in := file(t, "sleepstudy")
	in.Progress = func(analysis.Progress) { cancel() }
	if _, err := analytics.Run(ctx, kind.Spec(t, sleep), in); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDamagedModelsAreRefused(t *testing.T) {
	kind.Fit(t, file(t, "sleepstudy"), sleep+", "+short).RefusesDamage(t, hbglm.Kind(), [][2]string{
		{"format", "2"}, {"family", `"poisson"`}, {"noises", "-1"}, {"draws", "[]"}, {"means", `""`}, {"limits", `""`},
		{"varying", "null"}, {"upper", "{}"}, {"group", `{"type": "category", "levels": ["a"]}`}, {"offset", `{"type": "category"}`},
	})
}

func TestBadInputIsNamed(t *testing.T) {
	in := csv(t, "y,k,n,x,u,e,c,g;1.5,0,3,1,1,N,p,a;2.5,0,3,2,1,N,q,a;2,0,3,3,1,N,r,a;4,4,3,1,2,Y,p,b;3,2,3,2,2,N,p,b;1,1,3,4,2,Y,q,b;1,1,3,400,3,Y,p,lone")
	const pooled = `"formula": "y ~ x | 1 | g", `
	for _, c := range [][2]string{
		{`"formula": "y ~ 1 | x | g"`, `"x" must have one value in each group, and group "a"`},
		{`"formula": "y ~ x | 1 | group"`, `no column named "group"`},
		{`"formula": "y ~ x | 0 | g"`, `group "lone" has 1`},
		{`"formula": "y ~ x | 1 | n"`, "no groups"},
		{`"formula": "y ~ 0 | 1 | g"`, "No effect varies"},
		{`"formula": "y ~ x + I(2*x) | 1 | g"`, "follows from"},
		{`"formula": "y ~ x | u + I(-u) | g"`, "cannot be told"},
		{`"formula": "n ~ x | 1 | g"`, "nothing to explain"},
		{`"formula": "c ~ x | 1 | g"`, `"c" has 3`},
		{`"formula": "k ~ 1 | 1 | g", "trials": "n"`, "Row 4 has more successes"},
		{`"formula": "k ~ 1 | 0 | g", "family": "poisson"`, `group "a" have no finite estimate`},
		{`"formula": "k ~ 1 | 0 | g", "family": "poisson", "fixed": "~ u"`, "constant within each group"},
		{`"formula": "k ~ 1 | 1 | g", "family": "poisson", "offset": "x"`, "logarithm"},
		{`"formula": "e ~ 1 | 1 | g", "prior": "conjugate", "fixed": "~ c"`, "separates"},
		{pooled + `"family": "poisson"`, `"y" must hold counts`},
		{pooled + `"family": "gausian"`, `"gaussian"`},
		{pooled + `"constraints": [{"term": "x", "lower": 1}, {"term": "x", "group": "b", "upper": 0}]`, `"x" in group "b" cannot hold`},
		{pooled + `"constraints": [{"term": "z", "lower": 1}]`, `no term "z"`},
		{pooled + `"initial": {"beta[a,z]": 1}`, "no parameter"},
		{pooled + `"initial": {"Sigma[x,x]": -1}`, "covariance matrix"},
		{pooled + `"sampler": {"draws": 900000}`, "--max-draws"},
	} {
		kind.Refuses(t, in, c[0], c[1])
	}
	for second, want := range map[string]string{"g,v;a,1;b,2": `"g" is lone`, "g,v;a,1;b,2;lone,3;a,4": `"a" has more than one`, "g,v;a,1;b,;lone,3": `Group "b" has no value`, "h,v;a,1": `a column "g"`} {
		kind.Refuses(t, analysis.Input{Data: in.Data, Groups: testutil.CSV(t, second)}, `"formula": "y ~ 1 | v | g"`, want)
	}
	kind.Refuses(t, analysis.Input{Data: in.Data, Limits: analysis.Limits{Memory: 100}}, pooled+short, "--max-memory")
}
