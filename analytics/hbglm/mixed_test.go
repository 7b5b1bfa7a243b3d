package hbglm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/hbglm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// classrooms has 20 schools of 3 classes of 8 pupils. Classes are A, B and C in every school, and room
// tells them all apart. The SDs are 2 between schools, 1.5 between classes and 1 between pupils.
func classrooms(t *testing.T) analysis.Input {
	var text strings.Builder
	text.WriteString("y,x,track,school,class,room")
	rng := task.Rand(1)
	var school, class float64
	for row := range 480 {
		if row%24 == 0 {
			school = 2 * rng.NormFloat64()
		}
		if row%8 == 0 {
			class = 1.5 * rng.NormFloat64()
		}
		x, track := rng.NormFloat64(), rng.IntN(3)
		fmt.Fprintf(&text, ";%.3f,%.3f,%c,s%d,%c,r%d", 10+x+float64(track)+school+class+rng.NormFloat64(), x, 'p'+track, row/24, 'A'+row/8%3, row/8)
	}
	return csv(t, text.String())
}

func noteOf(t *testing.T, r analysis.Result, code string) report.Note {
	t.Helper()
	notes := r.Shared().Notes
	at := slices.IndexFunc(notes, func(n report.Note) bool { return n.Code == code })
	if at < 0 {
		t.Fatalf("no note %s in %v", code, notes)
	}
	return notes[at]
}

// remedied gives the fields of a spec that is a note's remedy alone.
func remedied(t *testing.T, r analysis.Result, code string) string {
	t.Helper()
	return strings.Trim(string(noteOf(t, r, code).Remedy.Patch), "{}") + ", " + short
}

// The values are from lme4 1.1.31 on the same rows, by restricted likelihood.
func TestNestedGroupsMatchLme4(t *testing.T) {
	in := classrooms(t)
	fit := kind.Fit(t, in, `"formula": "y ~ x + track + (1 | school/class)"`)
	testutil.NearAll(t, "the slope", fit.Parameter(t, "alpha[x]").Mean, 0.9205, 0.01)
	testutil.NearAll(t, "the intercept's SD", fit.Parameter(t, "alpha[(Intercept)]").SD, 0.450, 0.06)
	testutil.NearAll(t, "schools", fit.Parameter(t, "sd[school,(Intercept)]").Median, 1.735, 0.12)
	testutil.NearAll(t, "classes", fit.Parameter(t, "sd[class:school,(Intercept)]").Median, 1.637, 0.08)
	r := fit.Result.(*hbglm.Result)
	if !r.Convergence.Agree || r.Convergence.Draws > 1000 || r.Groupings[1].Within != "school" || len(r.Notes) > 1 {
		t.Errorf("%+v, %+v, %v", r.Convergence, r.Groupings, r.Notes)
	}
	var total report.Num
	for _, v := range r.Variation {
		total += v.Share.Mean
	}
	testutil.NearAll(t, "the shares of the variation", total, 1, 1e-9)
	last := r.Effects[len(r.Effects)-1]
	testutil.NearAll(t, last.Level+" against "+last.Reference, last.Mean, float64(fit.Parameter(t, "alpha[trackr]").Mean-fit.Parameter(t, "alpha[trackq]").Mean), 1e-9)

	row := func(school, class string) map[string]string {
		return map[string]string{"x": "0", "track": "p", "school": school, "class": class}
	}
	answer := fit.Predict(t, "link", row("s0", "A"), row("s0", "D"), row("new", "A"))
	intercept, school := fit.Parameter(t, "alpha[(Intercept)]").Mean, fit.Parameter(t, "b[school,s0,(Intercept)]").Mean
	for i, want := range []report.Num{intercept + school + fit.Parameter(t, "b[class:school,A:s0,(Intercept)]").Mean, intercept + school, intercept} {
		testutil.NearAll(t, "a prediction", answer["prediction"].Numbers[i], float64(want), 1e-9)
	}
	testutil.NearAll(t, "a new school's 90% interval", answer["upper"].Numbers[2]-answer["lower"].Numbers[2], 2*1.645*math.Sqrt(1.735*1.735+1.637*1.637+0.45*0.45), 1)
	if answer["note"].Label(0) != "" || !strings.Contains(answer["note"].Label(1), `"D:s0"`) {
		t.Errorf("notes %q", answer["note"].Levels)
	}
	fit.RefusesDamage(t, hbglm.Kind(), [][2]string{{"groupings", "[]"}, {"groupings", "[null]"}, {"family", `"poisson"`}, {"fixed", "null"}, {"draws", "[]"}})
}

func TestNestingIsNoticed(t *testing.T) {
	in := classrooms(t)
	crossed := kind.Fit(t, in, `"formula": "y ~ 1 | 1 | school + class", "fixed": "~ x + track", `+short)
	if mended := kind.Fit(t, in, remedied(t, crossed.Result, "nested_groups")); testutil.HasNote(mended.Result.Shared().Notes, "nested_groups") {
		t.Error("the remedy did not help")
	}
	rooms := kind.Fit(t, in, `"formula": "y ~ x + (1 | room)", `+short)
	both := kind.Fit(t, in, remedied(t, rooms.Result, "nested_column")).Result.(*hbglm.Result)
	if both.Groupings[0].Within != "school" {
		t.Errorf("got %+v", both.Groupings)
	}
}

// With one grouping, (1 | g) and (1 || g) are the same model, fitted by different samplers.
func TestBothSamplersAgree(t *testing.T) {
	for family, y := range map[string]func(*rand.Rand, int, float64) float64{
		"gaussian": line, "poisson": counts(0), "negbinomial": counts(0.3),
		"binomial": func(rng *rand.Rand, group int, x float64) float64 { return testutil.Above(line(rng, group, x), 1.5) },
	} {
		in, fields := grouped(t, 1, y), `"family": "`+family+`", "variance": "common", "sampler": {"chains": 2}`
		two, many := kind.Fit(t, in, `"formula": "y ~ 1 | g", "fixed": "~ x", `+fields), kind.Fit(t, in, `"formula": "y ~ x + (1 || g)", `+fields)
		names := []string{"alpha[x]", "sd[g,(Intercept)]"}
		if family == "negbinomial" {
			names = append(names, "dispersion")
			testutil.NearAll(t, "the dispersion", many.Parameter(t, "dispersion").Mean, 0.3, 0.08)
		}
		for _, name := range names {
			p, q := two.Parameter(t, name), many.Parameter(t, name)
			testutil.NearAll(t, family+" "+name, p.Mean, float64(q.Mean), 4.5*math.Hypot(float64(p.MCSE), float64(q.MCSE)))
			testutil.NearAll(t, family+" SD of "+name, p.SD/q.SD, 1, 0.15)
		}
		testutil.NearAll(t, family+" LOO", two.LOO.ELPD, float64(many.LOO.ELPD), 1)
	}
}

func TestOverdispersionHasARemedy(t *testing.T) {
	in := grouped(t, 1, counts(0.3))
	const formula = `"formula": "y ~ x + (1 | g)", `
	poisson := kind.Fit(t, in, formula+`"family": "poisson", `+short)
	mended := kind.Fit(t, in, formula+remedied(t, poisson.Result, "overdispersed"))
	if mended.LOO.ELPD < poisson.LOO.ELPD+50 {
		t.Errorf("LOO went from %v to %v", poisson.LOO.ELPD, mended.LOO.ELPD)
	}
	// With a log link, a rise of 1 multiplies the mean count by exp(α).
	y := testutil.Column(t, in.Data, "y").Numbers
	want := stats.Mean(y) * math.Expm1(float64(mended.Parameter(t, "alpha[x]").Mean))
	testutil.NearAll(t, "the effect in counts", mended.Result.(*hbglm.Result).Effects[0].Mean, want, 0.05*want)
}

func TestOffsetAndCbindAreTheFieldsInOtherWords(t *testing.T) {
	text := "k,n,rest,log_n,x,g"
	for i := range 60 {
		n := 5 + i%7
		text += fmt.Sprintf(";%d,%d,%d,%v,%d,g%d", i*i%5, n, n-i*i%5, math.Log(float64(n)), i%4, i%6)
	}
	in, row := csv(t, text), map[string]string{"x": "1", "g": "g1", "n": "8", "log_n": fmt.Sprint(math.Log(8))}
	for _, pair := range [][2]string{
		{`"formula": "cbind(k, rest) ~ x + (1 | g)"`, `"formula": "k ~ x + (1 | g)", "trials": "n"`},
		{`"formula": "cbind(k, n - k) ~ x + (1 || g)"`, `"formula": "k ~ x + (1 || g)", "trials": "n"`},
		{`"formula": "k ~ x + offset(log(n)) + (1 | g)", "family": "poisson"`, `"formula": "k ~ x + (1 | g)", "offset": "log_n", "family": "poisson"`},
	} {
		got, want := kind.Fit(t, in, pair[0]+", "+short), kind.Fit(t, in, pair[1]+", "+short)
		testutil.NearAll(t, pair[0], got.Predict(t, "", row)["prediction"].Numbers[0], want.Predict(t, "", row)["prediction"].Numbers[0], 1e-6)
	}
}

func TestAVaryingSlopeIsFoundAndItsRemedyWorks(t *testing.T) {
	in := grouped(t, 1, func(rng *rand.Rand, group int, x float64) float64 {
		return (float64(group%3)-1)*0.6*x + rng.NormFloat64()
	})
	shared := kind.Fit(t, in, `"formula": "y ~ x + (1 | g)", `+short)
	if !strings.Contains(shared.Result.Shared().Verdict, `Beware: the effect of "x" differs`) {
		t.Errorf("got %q", shared.Result.Shared().Verdict)
	}
	mended := kind.Fit(t, in, remedied(t, shared.Result, "varying_slope"))
	if mended.Parameter(t, "theta[(Intercept),x]").SD < 2*shared.Parameter(t, "alpha[x]").SD {
		t.Error("the interval did not widen")
	}
}

func TestGroupsThatDoNotDifferGetAnUpperLimit(t *testing.T) {
	in := grouped(t, 1, func(rng *rand.Rand, _ int, x float64) float64 { return x + rng.NormFloat64() })
	r := kind.Fit(t, in, `"formula": "y ~ x + (1 | g)"`).Result.Shared()
	if !strings.Contains(r.Verdict, "at most") || testutil.HasNote(r.Notes, "varying_slope") || r.Headline[0].Value != r.Estimate.Value {
		t.Errorf("got %q, with %+v", r.Verdict, r.Estimate)
	}
}

func TestAnIdleConstraintChangesNothing(t *testing.T) {
	in := file(t, "sleepstudy")
	free := kind.Fit(t, in, sleep).Result.Shared().Estimate
	r := kind.Fit(t, in, sleep+`, "constraints": [{"term": "(Intercept)", "lower": 0}, {"term": "Days", "group": "335", "lower": 1}]`).Result.(*hbglm.Result)
	testutil.NearAll(t, "the interval's width", r.Estimate.Upper-r.Estimate.Lower, float64(free.Upper-free.Lower), 0.8)
	if idle, binding := r.Constraints[0], r.Constraints[1]; idle.Binds != 0 || idle.Of != 18 || !slices.Equal(binding.Groups, []string{"335"}) {
		t.Errorf("got %+v", r.Constraints)
	}
}

func TestANewGroupIsPredictedFromItsRowInTheSecondTable(t *testing.T) {
	in := csv(t, simulated(false))
	in.Groups = testutil.CSV(t, "v,size,g;1,big,g7;0,big,g6;1,small,g5;0,small,g4;5,small,spare;1,big,g3;0,big,g2;1,small,g1;0,small,g0")
	fit := kind.Fit(t, in, `"formula": "y ~ x | v + size | g", `+short)
	answer := fit.Predict(t, "link", map[string]string{"x": "1", "g": "spare"}, map[string]string{"x": "1", "g": "other", "v": "5", "size": "small"})
	testutil.NearAll(t, "the listed group", answer["prediction"].Numbers[0], answer["prediction"].Numbers[1], 1e-9)

	origin := kind.Fit(t, in, `"formula": "y ~ x | 0 + v | g", `+short)
	kind.Fit(t, in, remedied(t, origin.Result, "upper_origin")).Parameter(t, "theta[(Intercept),x]")
}

func TestSurveyWeightsAreRescaled(t *testing.T) {
	const formula = `"formula": "y ~ x + (1 | g)", `
	weighted := kind.Fit(t, grouped(t, 812.5, line), formula+`"survey": {"weights": "w", "cluster": "g"}, `+short)
	testutil.NearAll(t, "the slope's SD", weighted.Parameter(t, "alpha[x]").SD, float64(kind.Fit(t, grouped(t, 1, line), formula+short).Parameter(t, "alpha[x]").SD), 0.01)
	if n := noteOf(t, weighted.Result, "survey_design"); n.Warning || !strings.Contains(n.Message, "rescaled") {
		t.Errorf("got %+v", n)
	}
}

func TestSeveralGroupingsOnAWorkerAndWithBadInput(t *testing.T) {
	in := classrooms(t)
	kind.SameOnAWorker(t, in, `"formula": "I(y > 11) ~ x + (x | school) + (1 | class)", `+short)
	for fields, want := range map[string]string{
		`"formula": "y ~ (1 | room) + (1 | school:class)"`:                             "the same groups",
		`"formula": "y ~ x | 0 | school/class"`:                                        "treated as unrelated",
		`"formula": "y ~ 0 + (1 | school/class)"`:                                      "no mean to vary around",
		`"formula": "y ~ (1 | school/clas)"`:                                           `no column named "clas"`,
		`"formula": "y ~ (1 | school/class)", "variance": "group"`:                     "noise variance each",
		`"formula": "y ~ offset(x) + (1 | school)", "offset": "x"`:                     "already has an offset",
		`"formula": "y ~ (x || school)", "constraints": [{"term": "x", "lower": 0.5}]`: "Constraints can be set only",
	} {
		kind.Refuses(t, in, fields, want)
	}
}
