package prepare_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"testing/fstest"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/prepare"
	"github.com/foldwise/foldwise/analytics/table"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func try(t *testing.T, data *table.Table, fields string) (*analysis.Output, error) {
	spec := prepare.Kind().NewSpec()
	if err := codec.DecodeStrict([]byte(`{"seed": 1, `+fields+`}`), spec); err != nil {
		return nil, err
	}
	return spec.Run(t.Context(), &analysis.Input{Data: data, Limits: analysis.DefaultLimits(), Progress: func(analysis.Progress) {}})
}

// run gives the result as it comes back from JSON.
func run(t *testing.T, data *table.Table, fields string) (*analysis.Output, *prepare.Result) {
	t.Helper()
	out, result := must(try(t, data, fields)), &prepare.Result{}
	if err := json.Unmarshal(must(json.Marshal(out.Result)), result); err != nil {
		t.Fatal(err)
	}
	return out, result
}

func penguins(t *testing.T) *table.Table { return testutil.TableOfCSV(t, "../testdata/penguins.csv") }

// tally counts the rows with each combination of labels.
func tally(t *table.Table, names ...string) map[string]int {
	counts := map[string]int{}
	for row := range t.Rows() {
		var labels []string
		for _, name := range names {
			labels = append(labels, must(t.Column(name)).Label(row))
		}
		counts[strings.Join(labels, " ")]++
	}
	return counts
}

func withID(data *table.Table) *table.Table {
	ids := make([]float64, data.Rows())
	for i := range ids {
		ids[i] = float64(i + 1)
	}
	return &table.Table{Columns: append([]*table.Column{table.NewNumbers("id", ids)}, data.Columns...)}
}

func TestColumnsKeepTheirPlacesAndOthersPassThrough(t *testing.T) {
	data := withID(penguins(t))
	data.Columns = append(data.Columns, table.NewNumbers("flat", make([]float64, data.Rows())))
	out, r := run(t, data, `"columns_kept": ["species", "fold"], "preprocess": ["medianImpute", "zv", "dummy"]`)
	const want = "[id species islandDream islandTorgersen bill_length_mm bill_depth_mm flipper_length_mm body_mass_g sexmale fold]"
	if got := fmt.Sprint(out.Table.Names()); got != want || out.Table.Columns[0] != data.Columns[0] {
		t.Fatalf("got %s", got)
	}
	// R: median(body_mass_g, na.rm = TRUE) is 4050, and sum(is.na(penguins)) is 19.
	if out.Table.Columns[7].Numbers[3] != 4050 || r.Before.Gaps != 19 || r.After.Gaps != 0 || fmt.Sprint(r.Removed.ZV) != "[flat]" || !r.LearnedFromAllRows {
		t.Errorf("got %+v", r)
	}
}

func TestComponentsAreCarets(t *testing.T) {
	// caret 6.0.93: preProcess(vehicle, "pca", thresh = 0.9).
	out, r := run(t, testutil.TableOfCSV(t, "../testdata/vehicle.csv"), `"columns_kept": ["Class", "fold"], "preprocess": [{"step": "pca", "threshold": 0.9}]`)
	if first := must(out.Table.Column("PC1")).Numbers[0]; *r.Components != 5 || !scalar.EqualWithinAbs(math.Abs(first), 0.330086714514, 1e-9) {
		t.Errorf("%d components, and PC1 starts at %v", *r.Components, first)
	}
	if r.Variance[3].Cumulative > 0.9 || r.Variance[4].Cumulative <= 0.9 {
		t.Errorf("variance %v", r.Variance)
	}
}

func TestStepsLearnFromTheTrainingRowsAlone(t *testing.T) {
	out, r := run(t, penguins(t), `"formula": "species ~ . - fold", "preprocess": ["center"], "partition": {"p": 0.7}`)
	counts := tally(out.Table, "species", "partition")
	for _, class := range r.Classes {
		if got := counts[class.Label+" train"]; !scalar.EqualWithinAbs(float64(got), 0.7*float64(class.Before), 1) {
			t.Errorf("%d of the %d rows of %s are for training", got, class.Before, class.Label)
		}
	}
	if len(r.Classes) != 3 || r.LearnedFromAllRows || r.Split.Test != 103 {
		t.Errorf("got %+v", r)
	}
	mass, marks := must(out.Table.Column("body_mass_g")).Numbers, must(out.Table.Column("partition"))
	train := slices.DeleteFunc(stats.Sequence(len(mass)), func(row int) bool { return marks.Label(row) != "train" })
	if inside, all := stats.Mean(stats.Gather(mass, train)), stats.Mean(mass); !scalar.EqualWithinAbs(inside, 0, 1e-9) || math.Abs(all) < 1e-3 {
		t.Errorf("the mean is %v in training and %v in all", inside, all)
	}
}

func TestFoldsAreStratifiedAndKeepCopiesTogether(t *testing.T) {
	data := withID(penguins(t))
	out, r := run(t, data, `"formula": "species ~ .", "sampling": "down", "folds": {"number": 4}`)
	counts := tally(out.Table, "species", r.FoldColumn)
	for cell, count := range counts {
		if count != 17 || len(counts) != 12 || r.FoldColumn == "fold" {
			t.Errorf("%s of %s has %d rows", cell, r.FoldColumn, count)
		}
	}
	out, r = run(t, data, `"formula": "species ~ .", "sampling": "up", "folds": {"name": "k"}, "partition": {"p": 0.5}`)
	if pairs := tally(out.Table, "id", "k", "partition"); len(pairs) != 344 || r.Split.Train != 3*76 || r.Split.Test != 172 {
		t.Errorf("%d distinct rows, %+v", len(pairs), r.Split)
	}
}

func TestDissimilarRowsComeFromEveryCluster(t *testing.T) {
	values := make([]float64, 200)
	for i := range values {
		values[i] = float64(max(0, i-196))*100 + math.Sin(float64(i)) // one crowd and three loners
	}
	out, _ := run(t, &table.Table{Columns: []*table.Column{table.NewNumbers("x", values)}}, `"dissimilar": {"rows": 4}`)
	if got := out.Table.Columns[0].Numbers; len(got) != 4 || !slices.Equal(got[1:], values[197:]) {
		t.Errorf("picked %v", got)
	}
}

func TestASavedModelPreparesRowsAsTheRunDid(t *testing.T) {
	data := penguins(t)
	out, _ := run(t, data, `"formula": "species ~ . - fold", "preprocess": ["BoxCox", "knnImpute", "classDist"]`)
	files := fstest.MapFS{}
	for name, content := range must(out.Model.Save()) {
		files[name] = &fstest.MapFile{Data: content}
	}
	rows := []int{3, 200}
	answer := must(must(prepare.Kind().LoadModel(files)).Predict(t.Context(), data.Take(rows), analysis.PredictOptions{}))
	for _, name := range []string{"sex", "body_mass_g", "dist.Gentoo"} {
		for i, row := range rows {
			if got, want := must(answer.Column(name)).Label(i), must(out.Table.Column(name)).Label(row); got != want || got == "" {
				t.Errorf("%s: got %s, want %s", name, got, want)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	data := penguins(t)
	if _, err := try(t, data.Take([]int{0}), `"partition": {}`); !fault.Is(err, fault.Invalid) || !strings.Contains(err.Error(), "too few rows") {
		t.Errorf("one row: got %v", err)
	}
	for fields, want := range map[string]string{
		`"preprocess": []`: "nothing to do", `"preprocess": ["pca"]`: "medianImpute", `"preprocess": ["classDist", "medianImpute"]`: "needs an outcome",
		`"preprocess": ["zv"], "columns_kept": ["specie"]`: `"species"?`, `"sampling": "up"`: "Choose a column", `"sampling": "smote"`: "down or up",
		`"partition": {"p": 75}`: "between 0 and 1", `"folds": {"number": 1}`: "from 2",
		`"dissimilar": {"rows": 300}, "partition": {}`: "258", `"formula": "species ~ 1", "preprocess": ["zv"]`: "No column",
	} {
		if _, err := try(t, data, fields); !fault.Is(err, fault.Invalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", fields, err, want)
		}
	}
}

// Values are from caret 6.0.93 nearZeroVar(saveMetrics = TRUE).
func TestVariationIsCarets(t *testing.T) {
	_, r := run(t, testutil.TableOfCSV(t, "../testdata/churn.csv"), `"preprocess": ["nzv"]`)
	for i, want := range []prepare.Variation{
		{Column: "number_vmail_messages", FreqRatio: 44.313253012, PercentUnique: 0.96, Removed: true},
		{Column: "number_customer_service_calls", FreqRatio: 1.584738243, PercentUnique: 0.2},
	} {
		if v := r.Variation[i]; v.Column != want.Column || !scalar.EqualWithinAbs(float64(v.FreqRatio-want.FreqRatio), 0, 1e-8) || v.PercentUnique != want.PercentUnique || v.Removed != want.Removed {
			t.Errorf("got %+v, want %+v", v, want)
		}
	}
}
