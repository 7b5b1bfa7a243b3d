package preprocess_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"pgregory.net/rapid"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/prep"
	"github.com/foldwise/foldwise/analytics/task"
)

var (
	nan    = math.NaN()
	linear = learn.Needs{Numeric: true, Complete: true}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func load(t testing.TB, name, text string) *learn.Data {
	d, _ := testutil.TrainingData(t, testutil.TableOfCSV(t, "../../testdata/"+name+".csv"), text)
	return d
}

func steps(text string) (list []prep.Step) {
	err := json.Unmarshal([]byte(text), &list)
	return must(list, err)
}

func fit(t testing.TB, d *learn.Data, plan preprocess.Plan) (*preprocess.Pipeline, *learn.Frame) {
	t.Helper()
	p, x, err := preprocess.Fit(t.Context(), d, plan, 1)
	if err != nil {
		t.Fatal(err)
	}
	return p, x
}

func frameOf(features ...learn.Feature) *learn.Frame {
	return &learn.Frame{Rows: len(features[0].Values), Features: features}
}

func number(name string, values ...float64) learn.Feature {
	return learn.Feature{Name: name, Term: name, Values: values}
}

func namesOf(x *learn.Frame) (names []string) {
	for _, f := range x.Features {
		names = append(names, f.Name)
	}
	return names
}

// The answers are caret's, from testdata/caret.R: learned on the first rows, applied to the rest.
// Each column is summed in absolute value, since the sign of a component is arbitrary.
func TestStepsAreCarets(t *testing.T) {
	var cases []struct {
		Data, Outcome string
		Steps         []prep.Step
		Rows          int
		Missing       bool `json:"gaps"`
		Names         []string
		Sums          []any // "NA" for a column with missing values
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/caret.json")), &cases); err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		d := load(t, c.Data, c.Outcome+" ~ .")
		for j := 0; c.Missing && j < 3; j++ {
			for row := (j+1)*7 - 1; row < d.X.Rows; row += 29 {
				d.X.Features[j].Values[row] = nan
			}
		}
		rows := stats.Sequence(d.X.Rows)
		p, _ := fit(t, d.Take(rows[:c.Rows]), preprocess.Plan{Steps: c.Steps, Classes: []string{"bus", "opel", "saab", "van"}})
		x := must(p.Apply(t.Context(), d.X.Take(rows[c.Rows:])))
		if !slices.Equal(namesOf(x), c.Names) {
			t.Errorf("%v:\n got %v\nwant %v", c.Steps, namesOf(x), c.Names)
			continue
		}
		for j, f := range x.Features {
			sum := 0.0
			for i, v := range f.Values {
				sum += math.Abs(v) * math.Sqrt(float64(i+1))
			}
			if want, defined := c.Sums[j].(float64); defined == math.IsNaN(sum) || (defined && !scalar.EqualWithinAbs(sum, want, 1e-8*want)) {
				t.Errorf("%v: %s sums to %v, want %v", c.Steps, f.Name, sum, c.Sums[j])
			}
		}
	}
}

// awkward draws a small frame with missing values, constants, repeats and levels without rows.
func awkward(t *rapid.T, rows, numbers int) *learn.Frame {
	cell := rapid.OneOf(rapid.SampledFrom([]float64{nan, 0, 1, 1, 1e6}), rapid.Map(rapid.IntRange(-5000, 5000), func(i int) float64 { return float64(i) / 100 }))
	x := frameOf(learn.Feature{Name: "g", Term: "g", Levels: []string{"a", "b", "c"},
		Values: rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, 2, nan}), rows, rows).Draw(t, "g")})
	for j := range numbers {
		x.Features = append(x.Features, number(fmt.Sprint("x", j), rapid.SliceOfN(cell, rows, rows).Draw(t, "x")...))
	}
	return x
}

func TestAnyPlanGivesFiniteRowsOrAClearError(t *testing.T) {
	ctx, alone := t.Context(), task.WithBudget(t.Context(), task.NewBudget(1))
	rapid.Check(t, func(t *rapid.T) {
		rows, numbers := rapid.IntRange(1, 40).Draw(t, "rows"), rapid.IntRange(0, 4).Draw(t, "numbers")
		d := &learn.Data{X: awkward(t, rows, numbers), Classes: 2, Y: rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1}), rows, rows).Draw(t, "y")}
		plan := preprocess.Plan{Automatic: true, Needs: learn.Needs{Complete: true, Numeric: rapid.Bool().Draw(t, "numeric")}}
		for _, s := range rapid.SliceOfNDistinct(rapid.SampledFrom(prep.Steps()), 0, 4, func(s prep.Description) string { return s.Name }).Draw(t, "steps") {
			plan.Steps = append(plan.Steps, prep.Step{Name: s.Name})
		}
		input := fmt.Sprint(d.X)
		p, x, err := preprocess.Fit(ctx, d, plan, 1)
		if _, forUser := fault.As(err); forUser {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		loaded, fresh := must(preprocess.Load(must(json.Marshal(p)), len(d.X.Features))), awkward(t, 5, numbers)
		_, single, _ := preprocess.Fit(alone, d, plan, 1)
		switch text := fmt.Sprint(x, must(p.Apply(ctx, fresh))); {
		case strings.Contains(text, "NaN"), strings.Contains(text, "Inf"):
			t.Fatalf("not finite: %s", text)
		case text != fmt.Sprint(must(loaded.Apply(ctx, d.X)), must(loaded.Apply(ctx, fresh))):
			t.Fatal("the loaded pipeline differs")
		case fmt.Sprint(single) != fmt.Sprint(x):
			t.Fatal("one thread differs")
		case input != fmt.Sprint(d.X), loaded.Width() != len(x.Features):
			t.Fatal("the input changed, or the width is wrong")
		}
	})
}

func TestNothingToDoCopiesNothing(t *testing.T) {
	d := load(t, "sonar", "Class ~ .")
	shared := func(x *learn.Frame) bool {
		return slices.EqualFunc(x.Features, d.X.Features, func(a, b learn.Feature) bool { return &a.Values[0] == &b.Values[0] })
	}
	for _, needs := range []learn.Needs{{}, linear} {
		if p, x := fit(t, d, preprocess.Plan{Automatic: true, Needs: needs}); !shared(x) || !shared(must(p.Apply(t.Context(), d.X))) {
			t.Errorf("%+v made a copy", needs)
		}
	}
}

func TestMissingValuesInTrainingNeedAStep(t *testing.T) {
	for _, text := range []string{"species ~ sex", "species ~ body_mass_g"} {
		d := load(t, "penguins", text)
		_, _, err := preprocess.Fit(t.Context(), d, preprocess.Plan{Needs: linear}, 1)
		if !fault.Is(err, fault.Invalid) || !strings.Contains(err.Error(), d.X.Features[0].Name) || !strings.Contains(err.Error(), "medianImpute") {
			t.Errorf("%s: got %v", text, err)
		}
		if p, _ := fit(t, d, preprocess.Plan{Automatic: true, Needs: linear}); len(p.Notes()) != 1 || p.Notes()[0].Code != "imputed" {
			t.Errorf("%s: notes %v", text, p.Notes())
		}
	}
}

func TestBadStepsAreExplained(t *testing.T) {
	for text, want := range map[string]string{
		`["centre"]`: `Did you mean "center"?`, `[{"step": "pca", "thresh": 0.9}]`: `"threshold"`, `[{"step": "corr", "cutoff": 2}]`: "from 0 to 1",
		`[{"k": 2}]`: "as a name", `[3]`: "as a name", `[{"step": "range", "lower": 1}]`: "less than upper",
		`["zv", "zv"]`: "twice", `["knnImpute", "bagImpute"]`: "Choose one",
	} {
		var list []prep.Step
		err := json.Unmarshal([]byte(text), &list)
		if err == nil {
			err = preprocess.Check(list)
		}
		if !fault.Is(err, fault.Invalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	const text = `["center",{"step":"pca","threshold":0.9}]`
	if got := string(must(json.Marshal(steps(text)))); got != text {
		t.Errorf("steps came back as %s", got)
	}
}

const everyStage = `["dummy", "corr", "YeoJohnson", "%s", "pca", "classDist", "spatialSign"]`

func TestCancellingStopsAFit(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	d := load(t, "vehicle", "Class ~ .")
	for _, s := range prep.Steps()[1:] { // dummy has nothing to do here
		if _, _, err := preprocess.Fit(ctx, d, preprocess.Plan{Steps: []prep.Step{{Name: s.Name}}}, 1); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", s.Name, err)
		}
	}
}

// A damaged pipeline is refused or runs. It never panics.
func FuzzLoad(f *testing.F) {
	d := load(f, "penguins", "species ~ sex + bill_length_mm + flipper_length_mm + body_mass_g").Take(stats.Stratified(344, 60))
	d.X.Features[1].Values[0] = nan
	for _, imputer := range []string{"knnImpute", "bagImpute"} {
		p, _ := fit(f, d, preprocess.Plan{Steps: steps(fmt.Sprintf(everyStage, imputer))})
		saved := string(must(json.Marshal(p)))
		f.Add(saved)
		f.Add(strings.Replace(saved, `"features":[0`, `"features":[9`, 1))
		f.Add(strings.Replace(saved, `"k":5`, `"k":500`, 1))
	}
	f.Fuzz(func(t *testing.T, saved string) {
		if p, err := preprocess.Load([]byte(saved), 4); err == nil {
			if x, err := p.Apply(t.Context(), d.X); err == nil && len(x.Features) != p.Width() || err != nil && !errors.Is(err, learn.ErrDamaged) {
				t.Fatalf("it loaded, and then: %v", err)
			}
		}
	})
}
