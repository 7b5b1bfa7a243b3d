package runcompare_test

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"testing/fstest"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/train"
	"github.com/foldwise/foldwise/internal/runcompare"
	"github.com/foldwise/foldwise/internal/samples"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// runAll numbers its runs from 1.
func runAll(t *testing.T, sampleID string, specs ...string) (runs []runcompare.Run) {
	t.Helper()
	sample, _ := samples.Find(sampleID)
	data, _, err := table.Read(t.Context(), bytes.NewReader(sample.CSV()), int64(len(sample.CSV())), table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for i, text := range specs {
		out := must(analytics.Run(t.Context(), must(analytics.ParseSpec([]byte(text))), analysis.Input{Data: data}))
		extras := fstest.MapFS{}
		for name, contents := range out.Extras {
			extras[name] = &fstest.MapFile{Data: contents}
		}
		runs = append(runs, runcompare.Run{ID: int64(i + 1), Spec: json.RawMessage(text), Result: out.Result, Extras: extras})
	}
	return runs
}

func scoring(id int64, scores ...report.Num) runcompare.Run {
	var mean report.Num
	for _, score := range scores {
		mean += score / report.Num(len(scores))
	}
	return runcompare.Run{ID: id, Spec: json.RawMessage(`{}`), Result: &train.Result{Board: scorecard.Board{
		Classes: []string{"a", "b"}, Metric: "roc_auc", BestModel: "m", Splits: scorecard.Splits{TestShare: 0.25},
		Models: []scorecard.Model{{Name: "m", Label: "M", Metrics: metric.Scores{"roc_auc": mean}, Resamples: map[string][]report.Num{"roc_auc": scores}}},
	}}}
}

// From R, with d the differences: 2*pt(-abs(mean(d))/(sd(d)*sqrt(1/5 + 0.25)), 4), and t.test(d).
func TestAWinnerNeedsTheCorrectedTest(t *testing.T) {
	best, near, far := scoring(2, .81, .84, .79, .86, .83), scoring(1, .80, .81, .80, .82, .80), scoring(3, .61, .63, .60, .66, .62)
	g := must(runcompare.New([]runcompare.Run{near, best, far}, runcompare.Options{})).Groups[0]
	d := g.Differences[0]
	if d.A != "2/m" || d.B != "1/m" || !scalar.EqualWithinAbs(float64(d.PCorrected), 0.2102953831, 1e-9) || !scalar.EqualWithinAbs(float64(d.P), 0.08900934, 1e-8) {
		t.Errorf("the first difference is %+v", d)
	}
	if !strings.HasSuffix(g.Verdict, "but M (run 1) is too close to call.") {
		t.Error(g.Verdict)
	}
	if g = must(runcompare.New([]runcompare.Run{far, best}, runcompare.Options{})).Groups[0]; !strings.Contains(g.Verdict, "ahead of every rival") {
		t.Error(g.Verdict)
	}
}

func TestManyRunsArePairedWithTheLeaderOnly(t *testing.T) {
	var runs []runcompare.Run
	for i := range 100 {
		shift := report.Num(i) / 1000
		runs = append(runs, scoring(int64(i), .7+shift, .8-shift/2, .75+shift))
	}
	if g := must(runcompare.New(runs, runcompare.Options{})).Groups[0]; len(g.Differences) != 99 || g.Differences[98].A != "99/m" || len(g.Verdict) > 250 {
		t.Errorf("%d differences, and the verdict %q", len(g.Differences), g.Verdict)
	}
}

const mass = `"formula":"body_mass_g ~ flipper_length_mm"`

func TestARerunLandsOnTheSameSplits(t *testing.T) {
	specs := []string{
		`{"kind":"train",` + mass + `,"seed":1,"models":[{"method":"lm"}]}`,
		`{"kind":"train",` + mass + `,"seed":2,"models":[{"method":"lm"}]}`,
		`{"kind":"train",` + mass + `,"seed":1,"models":[{"method":"lm"}],"resampling":{"method":"boot","number":4}}`,
		`{"kind":"ensemble",` + mass + `,"seed":1,"learners":["penreg"],"folds":3,"partitions":2}`,
		`{"kind":"ensemble",` + mass + `,"seed":3,"learners":["penreg"]}`,
	}
	runs := runAll(t, "penguins", specs...)
	for _, pair := range [][2]int{{0, 1}, {0, 2}, {2, 0}, {0, 3}, {3, 0}, {4, 0}} {
		reference := runs[pair[0]]
		g := must(runcompare.New([]runcompare.Run{reference, runs[pair[1]]}, runcompare.Options{})).Groups[0]
		odd := g.Entries[1]
		if odd.Unpaired == "" || len(g.Differences) > 0 {
			t.Fatalf("runs %v were paired", pair)
		}
		again := runAll(t, "penguins", string(odd.Rerun))[0]
		again.ID = 9
		if g = must(runcompare.New([]runcompare.Run{reference, again}, runcompare.Options{})).Groups[0]; len(g.Paired()) != 2 {
			t.Errorf("runs %v: after %s: %s", pair, odd.Rerun, g.Entries[1].Unpaired)
		}
	}
}

func TestWhatMeasuresSomethingElseStandsApart(t *testing.T) {
	const rest = `,"kind":"train","seed":1,"models":[{"method":"lm"}]}`
	runs := runAll(t, "penguins", `{`+mass+rest, `{"formula":"bill_depth_mm ~ island"`+rest,
		`{"weights":"bill_depth_mm",`+mass+rest, `{"holdout":{"fraction":0.2},`+mass+rest, `{"kind":"prepare","preprocess":["center"]}`)
	l := must(runcompare.New(runs, runcompare.Options{}))
	for i, cause := range []string{"", `The outcome is "bill_depth_mm" here and "body_mass_g" there`, "The case weights differ", "Different rows were set aside"} {
		if len(l.Groups) != 4 || !strings.Contains(l.Groups[i].Apart, cause) {
			t.Fatalf("group %d of %d should say %q: %+v", i, len(l.Groups), cause, l.Groups[min(i, len(l.Groups)-1)].Apart)
		}
	}
	if !reflect.DeepEqual(l.Unranked, []int64{5}) {
		t.Errorf("unranked: %v", l.Unranked)
	}
}

func TestSettingsListOnlyWhatDiffers(t *testing.T) {
	a, b := scoring(1), scoring(2)
	a.Spec = json.RawMessage(`{"seed":1,"preprocess":[],"models":[{"method":"lm"},{"method":"knn","grid":{"k":[1,3]}}]}`)
	b.Spec = json.RawMessage(`{"seed":1,"resampling":{"number":5},"models":[{"method":"knn","grid":{"k":[5]}},{"method":"lm"}]}`)
	want := []runcompare.Setting{
		{Path: "models.knn.grid.k", Values: []string{"1, 3", "5"}},
		{Path: "preprocess", Values: []string{"none", ""}},
		{Path: "resampling.number", Values: []string{"", "5"}},
	}
	if got := must(runcompare.New([]runcompare.Run{a, b}, runcompare.Options{})).Settings; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}

// Slopes differ between subjects (Belenky et al. 2003), so the model that lets them must lead.
func TestBayesianRunsAreRankedOnlyOnTheSameOutcome(t *testing.T) {
	const start = `{"kind":"hbglm","seed":1,"variance":"common","sampler":{"chains":2,"warmup":200,"draws":400},"formula":`
	l := must(runcompare.New(runAll(t, "sleepstudy", start+`"log(Reaction) ~ Days + (1 | Subject)"}`,
		start+`"Reaction ~ Days + (1 | Subject)"}`, start+`"Reaction ~ Days + (1 + Days | Subject)"}`), runcompare.Options{}))
	if len(l.Bayesian) != 2 || !strings.Contains(l.Bayesian[0].Verdict, "Run 3 predicts left-out rows best") || !strings.Contains(l.Bayesian[1].Apart, "differ in their rows, outcome") {
		t.Errorf("got %+v", l.Bayesian)
	}
}

func TestOutsidePredictionsAreNotSaidToHaveAHoldout(t *testing.T) {
	runs := runAll(t, "concrete", `{"kind":"train","formula":"compressive_strength ~ age","models":[{"method":"lm"}]}`,
		`{"kind":"evaluate","outcome":"compressive_strength","scores":["age"]}`)
	if groups := must(runcompare.New(runs, runcompare.Options{})).Groups; len(groups) != 2 || !strings.Contains(groups[1].Apart, "made elsewhere") {
		t.Errorf("%d groups, the last because: %s", len(groups), groups[len(groups)-1].Apart)
	}
}

func TestEveryRunIsRankedByTheFigureOnItsPage(t *testing.T) {
	const start = `{` + mass + `,"seed":1,"explain":false,`
	for _, spec := range []string{
		start + `"kind":"train","models":[{"method":"knn"},{"method":"lm"}]}`,
		start + `"kind":"train","models":[{"method":"lm"}],"resampling":{"method":"none"},"holdout":{"fraction":0.3}}`,
		start + `"kind":"ensemble","learners":["knn","penreg"]}`,
	} {
		runs := runAll(t, "penguins", spec, spec)
		older := runs[1].Result.Shared()
		older.Estimate = nil
		want := runs[0].Result.Shared().Estimate
		entries := must(runcompare.New(runs, runcompare.Options{})).Groups[0].Entries
		if e := entries[0]; e.Score != want.Value || e.Lower != want.Lower || e.Upper != want.Upper || entries[1].Score != want.Value {
			t.Errorf("%s: the page says %+v, and the comparison %v and %v", spec, want, e.Score, entries[1].Score)
		}
	}
}

// The first run's mean is better than any of its splits' scores, as the .632 rule can make it.
func TestALeaderThatLosesOnEverySplitIsNotCalledAhead(t *testing.T) {
	flattered, honest := scoring(1, .61, .63, .60, .66, .62), scoring(2, .81, .84, .79, .86, .83)
	flattered.Result.(*train.Result).Models[0].Metrics["roc_auc"] = 0.9
	if g := must(runcompare.New([]runcompare.Run{flattered, honest}, runcompare.Options{})).Groups[0]; !strings.HasSuffix(g.Verdict, "puts it behind M (run 2).") {
		t.Error(g.Verdict)
	}
}

func TestOutsidePredictionsOfDifferentOutcomesStandApart(t *testing.T) {
	runs := runAll(t, "concrete", `{"kind":"evaluate","outcome":"compressive_strength","scores":["age"]}`, `{"kind":"evaluate","outcome":"water","scores":["age"]}`)
	if groups := must(runcompare.New(runs, runcompare.Options{})).Groups; len(groups) != 2 {
		t.Errorf("%d groups", len(groups))
	}
}
