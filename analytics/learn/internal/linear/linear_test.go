package linear

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/report"
)

func fit(t *testing.T, method string, d *learn.Data, p learn.Params) learn.Model {
	t.Helper()
	return learntest.Fit(t, Learners(), method, d, p)
}

func load(t *testing.T, name, outcome string, predictors ...string) *learn.Data {
	t.Helper()
	return learntest.Dummies(learntest.Load(t, name, outcome, predictors...))
}

func family(name string) learn.Params { return learn.Params{"family": learn.Choice(name)} }

// satisfaction is the housing data with its classes in the order Low, Medium, High.
func satisfaction(t *testing.T) *learn.Data {
	d := load(t, "housing", "Sat", "Infl", "Cont")
	for i, y := range d.Y {
		d.Y[i] = math.Mod(y+2, 3)
	}
	return d
}

// Wanted values are from R 4.2: lm, glm, MASS 7.3-58's rlm and polr, and nnet 7.3-18's multinom.
func TestCoefficientsAgainstR(t *testing.T) {
	concrete := load(t, "concrete", "compressive_strength", "cement", "water", "age")
	two := concrete.With(concrete.X.Select([]int{0, 1}))
	weighted := *two
	weighted.Weights, weighted.NoIntercept = concrete.X.Features[2].Values, true
	seizures := load(t, "epilepsy", "seizures", "treatment", "log_base")
	use := load(t, "contraception", "use", "age", "livch", "urban")
	logit := []float64{-1.568043744, -0.0239951239, 1.059185819, 1.287805014, 1.216384661, 0.7971813783}
	logitErrors := []float64{0.1262291504, 0.007536396953, 0.1519537564, 0.1672412787, 0.1705929163, 0.1051861437}
	poisson, noDecay := []float64{1.76757211, -0.103245577, 1.176462566}, learn.Params{"decay": learn.Number(0)}
	for _, c := range []struct {
		method               string
		data                 *learn.Data
		params               learn.Params
		estimates, stdErrors []float64
		tolerance            float64
	}{
		{"lm", concrete, nil, []float64{63.09639507, 0.06967805378, -0.284347491, 0.1042118903},
			[]float64{3.646503993, 0.003729492592, 0.01893484572, 0.006401002981}, 1e-9},
		{"lm", &weighted, nil, []float64{0.09037983138, 0.08485890516}, []float64{0.00390112809, 0.006330989746}, 1e-9},
		{"glm", use, nil, logit, logitErrors, 1e-8},
		{"glm", seizures, family("poisson"), poisson, []float64{0.03820415553, 0.04532091307, 0.03086141339}, 1e-8},
		{"glm", seizures, family("quasipoisson"), poisson, []float64{0.08431463309, 0.1000209559, 0.06810957369}, 1e-5},
		{"glm", two, family("Gamma"), []float64{3.809094246, 0.002091016038, -0.004682279226},
			[]float64{0.1168308809, 0.0001217890037, 0.0005960286476}, 1e-5},
		{"rlm", concrete, nil, []float64{63.63166105, 0.06795236791, -0.2892720666, 0.1174059715},
			[]float64{3.664749046, 0.003748152872, 0.01902958503, 0.006433029995}, 1e-6},
		{"polr", satisfaction(t), nil, []float64{-1.2873671, -0.7079550, -0.2696550, -1.5891062, -0.4346221},
			[]float64{0.12581393, 0.12272272, 0.09341185, 0.11643824, 0.11019425}, 1e-5},
		{"multinom", load(t, "housing", "Sat", "Cont"), noDecay, []float64{-0.258574, 0.2174467, -0.3878988, -0.03978941},
			[]float64{0.07622555, 0.1152828, 0.07913905, 0.1246755}, 1e-5},
		{"multinom", use, noDecay, logit, logitErrors, 1e-5},
	} {
		t.Run(c.method+" "+c.params.String(), func(t *testing.T) {
			estimates, stdErrors := learntest.Estimates(fit(t, c.method, c.data, c.params))
			learntest.Near(t, "estimate", estimates, c.estimates, c.tolerance)
			learntest.Near(t, "standard error", stdErrors, c.stdErrors, c.tolerance)
		})
	}
	cement, age := fit(t, "lm", concrete, nil).(learn.Linear).Coefficients()[1], fit(t, "glm", use, nil).(learn.Linear).Coefficients()[1]
	learntest.Near(t, "interval and p", report.Floats([]report.Num{cement.Lower, cement.Upper, age.P}),
		[]float64{0.06235974944, 0.07699635811, 0.001453058904}, 1e-9)
}

// Wanted values are from MASS's polr, and nnet's multinom with reltol = 1e-15.
func TestProbabilitiesAgainstR(t *testing.T) {
	d := satisfaction(t)
	learntest.Near(t, "polr", learntest.Predict(t, fit(t, "polr", d, nil), d.X, 0), []float64{0.4919796802, 0.2624539428, 0.2455663769}, 1e-6)
	d = load(t, "vehicle", "Class", "Comp", "Circ", "Elong")
	learntest.Near(t, "multinom", learntest.Predict(t, fit(t, "multinom", d, learn.Params{"decay": learn.Number(0.1)}), d.X, 0, 1),
		[]float64{0.3126477, 0.2287741, 0.1873619, 0.2712164, 0.2523558, 0.2065628, 0.2513337, 0.2897476}, 1e-5)
}

func TestCoefficientsDescribeTheEvent(t *testing.T) {
	d := load(t, "contraception", "use", "urban")
	other := *d
	other.Positive = 0
	for _, method := range []string{"glm", "bayesglm", "multinom"} {
		m, flipped := fit(t, method, d, nil), fit(t, method, &other, nil)
		want, _ := learntest.Estimates(m)
		got, _ := learntest.Estimates(flipped)
		floats.Scale(-1, got)
		learntest.Near(t, method+" estimate", got, want, 1e-7)
		learntest.Near(t, method+" probability", learntest.Predict(t, flipped, d.X), learntest.Predict(t, m, d.X), 1e-7)
	}
}

func TestNotices(t *testing.T) {
	x := []float64{1, 2, 3, 4, 5, 6}
	separable := &learn.Data{X: learntest.Frame(x), Y: []float64{0, 0, 0, 1, 1, 1}, Classes: 2, Positive: 1}
	twice := &learn.Data{X: learntest.Frame(x, x), Y: []float64{1, 3, 2, 5, 4, 7}}
	seizures := load(t, "epilepsy", "seizures", "log_base")
	for _, c := range []struct {
		method string
		data   *learn.Data
		params learn.Params
		want   string
	}{
		{"glm", separable, nil, "separation:x1"},
		{"polr", separable, nil, "separation"},
		{"multinom", separable, learn.Params{"decay": learn.Number(0)}, "separation"},
		{"multinom", separable, learn.Params{"decay": learn.Number(0.1)}, ""},
		{"bayesglm", separable, nil, ""},
		{"lm", twice, nil, "aliased"},
		{"lm", twice.Take([]int{0, 1}), nil, "saturated"},
		{"glm", seizures, family("poisson"), "overdispersion"},
		{"glm", seizures, family("quasipoisson"), ""},
	} {
		if got := strings.Join(learntest.Noticed(fit(t, c.method, c.data, c.params)), " "); got != c.want {
			t.Errorf("%s %v: notices %q, want %q", c.method, c.params, got, c.want)
		}
	}
	if c := fit(t, "glm", separable, nil).(learn.Linear).Coefficients()[1]; c.P.Defined() || c.Upper.Defined() {
		t.Errorf("a diverging estimate has an interval: %+v", c)
	}
	if c := fit(t, "lm", twice, nil).(learn.Linear).Coefficients()[2]; c.Estimate.Defined() || c.StdError.Defined() {
		t.Errorf("an aliased term has an estimate: %+v", c)
	}
}

func TestImpossibleFamiliesAreRefused(t *testing.T) {
	d := &learn.Data{X: learntest.Frame([]float64{1, 2, 3}), Y: []float64{-1, 0, 2}}
	for _, name := range []string{"binomial", "poisson", "quasipoisson", "Gamma"} {
		if _, err := fitGLM(t.Context(), d, family(name), 1); !fault.Is(err, fault.Invalid) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func uses(m learn.Model, d *learn.Data) string {
	var terms []string
	for j, used := range m.(learn.Sparse).Uses() {
		if used {
			terms = append(terms, d.X.Features[j].Term)
		}
	}
	return strings.Join(slices.Compact(terms), " ")
}

// Wanted terms are from MASS's stepAIC; for the leaps, with a penalty that forces every step.
func TestSearchesAgainstR(t *testing.T) {
	earnings, sonar := load(t, "lalonde", "re78"), load(t, "sonar", "Class")
	for _, c := range []struct {
		method string
		data   *learn.Data
		params learn.Params
		want   string
	}{
		{"lmStepAIC", earnings, nil, "educ black re74 treat"},
		{"glmStepAIC", sonar.With(sonar.X.Select(stats.Sequence(25))), nil, "V1 V3 V4 V8 V9 V12 V18 V19 V20 V22"},
		{"glmStepAIC", load(t, "churn", "churn"), nil, "state international_plan voice_mail_plan number_vmail_messages total_day_minutes " +
			"total_eve_minutes total_night_minutes total_intl_calls total_intl_charge number_customer_service_calls"},
		{"leapBackward", earnings, learn.Params{"nvmax": learn.Integer(6)}, "age educ black re74 u75 treat"},
		{"leapBackward", earnings, learn.Params{"nvmax": learn.Integer(2)}, "black treat"},
		{"leapForward", load(t, "concrete", "compressive_strength"), learn.Params{"nvmax": learn.Integer(5)},
			"cement blast_furnace_slag water superplasticizer age"},
	} {
		if got := uses(fit(t, c.method, c.data, c.params), c.data); got != c.want {
			t.Errorf("%s kept %s, want %s", c.method, got, c.want)
		}
	}
}

func TestStepwiseKeepsThePartsOfAnInteraction(t *testing.T) {
	a, b := []float64{-1, -1, 1, 1, -1, -1, 1, 1}, []float64{-1, 1, -1, 1, -1, 1, -1, 1}
	both := floats.MulTo(make([]float64, 8), a, b)
	d := &learn.Data{X: learntest.Frame(a, b, both), Y: []float64{5.1, -5, -5, 5, 5, -5.2, -5, 5.3}}
	if got := uses(fit(t, "lmStepAIC", d, nil), d); strings.Contains(got, "x2") {
		t.Fatalf("kept %s, of which x2 is noise", got)
	}
	d.X.Features[2].Term = "x1:x2"
	if got := uses(fit(t, "lmStepAIC", d, nil), d); got != "x1 x2 x1:x2" {
		t.Errorf("kept %s", got)
	}
}

// Wanted values are from arm 1.13-1's bayesglm.
func TestBayesAgainstR(t *testing.T) {
	separable := &learn.Data{X: learntest.Frame([]float64{1, 2, 3, 4, 5, 6}), Y: []float64{0, 0, 0, 1, 1, 1}, Classes: 2, Positive: 1}
	for name, c := range map[string]struct {
		data                 *learn.Data
		estimates, stdErrors []float64
	}{
		"logistic":  {load(t, "sonar", "Class", "V1", "V11", "V36"), []float64{1.227365, -20.73014, -7.218696, 2.196464}, []float64{0.4577917, 8.919222, 1.61878, 0.6498969}},
		"separable": {separable, []float64{-4.219153, 1.205472}, []float64{2.684185, 0.6976227}},
		"linear":    {load(t, "lalonde", "re78", "educ", "treat").Take(stats.Sequence(200)), []float64{-1671.929, 673.0403, 1057.241}, []float64{3185.866, 265.4238, 2047.639}},
	} {
		estimates, stdErrors := learntest.Estimates(fit(t, "bayesglm", c.data, nil))
		floats.Sub(estimates, c.estimates)
		floats.Div(estimates, c.stdErrors)
		learntest.Near(t, name+" residual, in standard errors", estimates, make([]float64, len(estimates)), 0.01)
		learntest.Near(t, name+" standard error", stdErrors, c.stdErrors, 0.005)
	}
}
