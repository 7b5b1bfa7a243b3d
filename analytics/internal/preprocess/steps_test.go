package preprocess_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/prep"
	"github.com/foldwise/foldwise/analytics/task"
)

func simulate(n int, value func(i int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

func TestDummiesAreTheModelMatrix(t *testing.T) {
	churn := testutil.TableOfCSV(t, "../../testdata/churn.csv")
	for _, text := range []string{"churn ~ .", "churn ~ account_length + area_code * voice_mail_plan - 1"} {
		d, des := testutil.TrainingData(t, churn, text)
		want, _, _ := des.Matrix(t.Context(), churn)
		_, got := fit(t, d, preprocess.Plan{Needs: linear})
		if !slices.EqualFunc(got.Features, want.Features, func(a, b learn.Feature) bool {
			return a.Name == b.Name && a.Term == b.Term && slices.Equal(a.Values, b.Values)
		}) {
			t.Errorf("%s: got %v", text, namesOf(got))
		}
	}
}

func TestNewMissingValuesAndUnseenLevelsGetAFallback(t *testing.T) {
	shop := func(values ...float64) learn.Feature {
		return learn.Feature{Name: "shop", Levels: []string{"a", "b", "c", "d"}, Values: values}
	}
	d := &learn.Data{X: frameOf(shop(0, 1, 1, 2), number("x", 1, 2, 4, 100))}
	for want, plan := range map[string]preprocess.Plan{
		"shopb[0.5 0.5] shopc[0.25 0.25] x[3 7] ":                  {Needs: linear},
		"shopb[1 1] shopc[0 0] x[3 7] ":                            {Needs: linear, Steps: steps(`["medianImpute"]`)},
		"shopa[0.25 0.25] shopb[0.5 0.5] shopc[0.25 0.25] x[3 7] ": {Needs: linear, Steps: steps(`[{"step": "dummy", "full_rank": false}]`)},
		"shop[1 3] x[3 7] ":                                        {Needs: learn.Needs{Complete: true}},
		"shop[NaN 3] x[NaN 7] ":                                    {Automatic: true},
	} {
		p, _ := fit(t, d, plan)
		got := ""
		for _, f := range must(p.Apply(t.Context(), frameOf(shop(nan, 3), number("x", nan, 7)))).Features {
			got += fmt.Sprintf("%s%v ", f.Name, f.Values)
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestRareLevelsArePooled(t *testing.T) {
	f := learn.Feature{Name: "zip", Values: simulate(1000, func(i int) float64 { return float64(max(i%2, i-500)) })}
	for level := range 500 {
		f.Levels = append(f.Levels, fmt.Sprint(level))
	}
	if p, x := fit(t, &learn.Data{X: frameOf(f)}, preprocess.Plan{Needs: linear}); fmt.Sprint(namesOf(x)) != "[zip0 zip1]" || p.Notes()[0].Code != "pooled_levels" {
		t.Errorf("got %v", namesOf(x))
	}
}

// The answers maximise each likelihood by R's optimize, in testdata/caret.R.
func TestPowersMaximiseTheLikelihood(t *testing.T) {
	d := load(t, "concrete", "compressive_strength ~ cement + superplasticizer + I(age - 28)")
	for _, c := range []struct {
		step, column string
		want         float64
	}{
		{"YeoJohnson", "cement", 0.1695440697}, {"YeoJohnson", "I(age - 28)", 0.7010668982},
		{"expoTrans", "superplasticizer", -0.0558563153}, {"expoTrans", "I(age - 28)", -0.0175850497},
	} {
		p, _ := fit(t, d, preprocess.Plan{Steps: []prep.Step{{Name: c.step}}})
		if got := p.Learned().Lambdas[c.column]; !scalar.EqualWithinAbs(got/c.want, 1, 1e-4) {
			t.Errorf("%s of %s: got %v, want %v", c.step, c.column, got, c.want)
		}
	}
}

func TestICARecoversMixedSources(t *testing.T) {
	const n = 3000
	random := task.Rand(1)
	a, b := simulate(n, func(int) float64 { return random.Float64() }), simulate(n, func(int) float64 { return random.ExpFloat64() / 3 })
	mix := func(name string, p, q float64) learn.Feature {
		return number(name, simulate(n, func(i int) float64 { return p*a[i] + q*b[i] })...)
	}
	_, x := fit(t, &learn.Data{X: frameOf(mix("u", 1, 1), mix("v", 2, 1), mix("w", -1, 3))}, preprocess.Plan{Steps: steps(`["ica"]`)})
	for _, source := range [][]float64{a, b} {
		if len(x.Features) != 2 || !slices.ContainsFunc(x.Features, func(f learn.Feature) bool { return 0.995 < math.Abs(stat.Correlation(source, f.Values, nil)) }) {
			t.Errorf("none of %v is the source", namesOf(x))
		}
	}
}

func TestBaggedTreesRecoverHiddenValues(t *testing.T) {
	d := load(t, "vehicle", "Class ~ .")
	values := d.X.Features[6].Values
	truth, hidden := slices.Clone(values), stats.Stratified(len(values), 100)
	for _, row := range hidden {
		values[row] = nan
	}
	_, x := fit(t, d, preprocess.Plan{Steps: steps(`["bagImpute"]`)})
	if r := stat.RSquaredFrom(stats.Gather(x.Features[6].Values, hidden), stats.Gather(truth, hidden), nil); !(r > 0.98) {
		t.Errorf("the filled values explain %v of the hidden ones", r)
	}
}

func TestRebalanceEvensOutTheClassesThatHaveRows(t *testing.T) {
	d := load(t, "penguins", "species ~ .") // 152, 68 and 124 rows
	d.Classes, d.Weights = 4, simulate(d.X.Rows, func(i int) float64 { return 1 + d.Y[i] })
	for method, each := range map[string]int{"down": 68, "up": 152, "smote": 152, "rose": 115} {
		out, counts := must(preprocess.Rebalance(t.Context(), d, method, 1)), [4]int{}
		for i, y := range out.Y {
			counts[int(y)]++
			// Chinstraps, the second class, all live on Dream, the second island.
			if out.Weights[i] != 1+y || y == 1 && out.X.Features[0].Values[i] != 1 {
				t.Fatalf("%s: row %d does not belong to its class", method, i)
			}
		}
		if counts != [4]int{each, each, each, 0} || out.X.Rows != 3*each || len(out.X.Features[1].Values) != 3*each {
			t.Errorf("%s: counts %v", method, counts)
		}
	}
}

func TestSMOTEStaysBetweenNeighbours(t *testing.T) {
	// The rare class is two clusters, 0 to 9 and 1000 to 1009. Nothing new may fall between them.
	d := &learn.Data{Classes: 2, Y: simulate(300, func(i int) float64 { return float64(min(1, i/20)) }),
		X: frameOf(number("x", simulate(300, func(i int) float64 { return float64(i%10 + i/10*1000) })...))}
	for _, x := range must(preprocess.Rebalance(t.Context(), d, "smote", 1)).X.Features[0].Values[300:] {
		if x == math.Floor(x) || !(x < 9 || x > 1000 && x < 1009) {
			t.Fatalf("a new row has %v", x)
		}
	}
}

func BenchmarkSteps(b *testing.B) {
	random, x := task.Rand(1), &learn.Frame{Rows: 100_000}
	for j := range 20 {
		x.Features = append(x.Features, number(fmt.Sprint("x", j), simulate(x.Rows, func(int) float64 { return random.ExpFloat64() })...))
	}
	for _, row := range stats.Stratified(x.Rows, 1000) {
		x.Features[0].Values[row] = nan
	}
	d := &learn.Data{X: x, Y: x.Features[1].Values}
	for _, s := range prep.Steps() {
		b.Run(s.Name, func(b *testing.B) {
			for b.Loop() {
				fit(b, d, preprocess.Plan{Steps: []prep.Step{{Name: s.Name}}, Automatic: true, Needs: linear})
			}
		})
	}
}
