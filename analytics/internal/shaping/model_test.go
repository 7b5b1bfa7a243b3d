package shaping_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
)

func customers(t *testing.T) analysis.Input {
	rows := []string{"id|age|income|region|tags|q|y"}
	for i := range 80 {
		income := fmt.Sprint(1000 + 37*i%500)
		if i%9 == 0 {
			income = "-999"
		}
		rows = append(rows, fmt.Sprintf("c%d|%d|%s|%s|%s|%s|%.3f", i, 12+i*7%60, income, []string{"N.", "North", "South"}[i%3],
			[]string{"a", "a+b", "b", "b+a", "a"}[i%5], []string{"bad", "good", "fair", "good"}[i/3%4], 5+math.Sin(float64(i))))
	}
	return analysis.Input{Data: sheet(t, strings.Join(rows, ";")), Tables: map[string]*table.Table{"regions": sheet(t, "area|size;North|3;South|8")}}
}

const cleaning = `{"step":"missing","columns":["income"],"values":[-999]},{"step":"recode","column":"region","map":{"N.":"North"}},
	{"step":"rename","map":{"region":"area"}},{"step":"split","column":"tags","at":"+"},{"step":"derive","column":"income","as":"log(income)"},
	{"step":"scale","columns":["q"],"levels":["bad","fair","good"],"column":"score"},{"step":"filter","where":"y > 0"},{"step":"sort","by":["y"]}`

// train gives a run's model as it is loaded from its bundle.
func train(t *testing.T, formula, steps string, in analysis.Input) (analysis.Model, *analysis.Summary) {
	t.Helper()
	spec, out, err := testutil.Try(t, `{"kind":"train","seed":1,"models":[{"method":"lm"}],"formula":"`+formula+`","shape":[`+steps+`]}`, in)
	testutil.Must(t, err)
	model, err := testutil.Reopen(t, spec, out).Model()
	testutil.Must(t, err)
	return model, out.Result.Shared()
}

func needs(m analysis.Model) string {
	var names []string
	for _, field := range m.Info().Fields {
		names = append(names, field.Name)
	}
	return fmt.Sprint(names, m.Info().Optional)
}

func TestAModelPredictsRawRowsAsItWouldShapedOnes(t *testing.T) {
	const formula = "y ~ income + area + tags_a + tags_b + score"
	in := customers(t)
	shaped, err := apply(t, cleaning, in)
	testutil.Must(t, err)
	lineage, err := shaped.Lineage()
	testutil.Must(t, err)
	plain, _ := train(t, formula, "", analysis.Input{Data: shaped.Table})
	bySpec, _ := train(t, formula, cleaning, in)
	byLineage, _ := train(t, formula, "", analysis.Input{Data: shaped.Table, Lineage: lineage})

	sorted, err := apply(t, `{"step":"sort","by":["y"]}`, in)
	testutil.Must(t, err)
	want := testutil.Predict(t, plain, shaped.Table, analysis.PredictOptions{})
	for _, m := range []analysis.Model{bySpec, byLineage} {
		got := testutil.Predict(t, m, sorted.Table, analysis.PredictOptions{})
		if needs(m) != "[income region tags q] []" || !slices.Equal(testutil.Column(t, got, "prediction").Numbers, testutil.Column(t, want, "prediction").Numbers) {
			t.Errorf("the model needs %s, and predicts %v", needs(m), lines(got)[:3])
		}
	}
}

func TestAFilteredRowIsAnsweredWithANote(t *testing.T) {
	model, _ := train(t, "y ~ income", `{"step":"derive","column":"adult","as":"age >= 18"},{"step":"filter","where":"adult"}`, customers(t))
	answer, err := analytics.PredictRecords(t.Context(), model, []map[string]string{
		{"income": "1200", "age": "15"}, {"income": "1200", "age": "40"}, {"income": "1200"},
	}, analysis.PredictOptions{})
	testutil.Must(t, err)
	notes, predictions := testutil.Column(t, answer, "note"), testutil.Column(t, answer, "prediction")
	if needs(model) != "[age income] [age]" || !strings.Contains(notes.Label(0), "only from rows where adult") || !notes.Missing(1) || !notes.Missing(2) ||
		predictions.Numbers[0] != predictions.Numbers[1] {
		t.Errorf("needs %s, and answers %q", needs(model), lines(answer))
	}
}

func TestAnUnseenAnswerToAConditionSpoilsOnlyItsRow(t *testing.T) {
	in := customers(t)
	shaped, err := apply(t, `{"step":"split","column":"tags","at":"+"}`, in)
	testutil.Must(t, err)
	model, _ := train(t, "y ~ both", `{"step":"derive","column":"both","as":"tags_a + tags_b"}`, analysis.Input{Data: shaped.Table})
	answer, err := analytics.PredictRecords(t.Context(), model, []map[string]string{
		{"tags_a": "yes", "tags_b": "no"}, {"tags_a": "perhaps", "tags_b": "no"},
	}, analysis.PredictOptions{})
	testutil.Must(t, err)
	if notes := testutil.Column(t, answer, "note"); !notes.Missing(0) || notes.Missing(1) {
		t.Errorf("got %q", lines(answer))
	}
}

func TestNewRowsAreDescribedAfterASummaryOrAJoin(t *testing.T) {
	for _, c := range []struct{ formula, steps, needs, says string }{
		{"y ~ income + big", cleaning + `,{"step":"join","table":"regions","by":"area"},{"step":"derive","column":"big","as":"size > 5"}`,
			"[income size] []", `does not keep "regions", so new rows must bring its size`},
		{"y ~ half", `{"step":"summarise","by":"age","columns":{"y":"mean(y)","top":"max(income)"}},{"step":"derive","column":"half","as":"top / 2"}`,
			"[top] []", "to one row for each age, and have top"},
	} {
		model, summary := train(t, c.formula, c.steps, customers(t))
		if needs(model) != c.needs || !strings.Contains(model.Info().NewRows, c.says) || !testutil.HasNote(summary.Notes, "new_rows") {
			t.Errorf("%s needs %s: %q", c.formula, needs(model), model.Info().NewRows)
		}
	}
}

func TestAPredictorMadeFromTheOutcomeIsALeak(t *testing.T) {
	for expression, leaks := range map[string]bool{"y / age": true, "income / age": false} {
		_, summary := train(t, "y ~ rate", `{"step":"derive","column":"rate","as":"`+expression+`"}`, customers(t))
		if testutil.HasNote(summary.Notes, "leak") != leaks {
			t.Errorf("%s: notes are %v", expression, summary.Notes)
		}
	}
}

func TestTheRemedyForAMissingValueCodeAddsItsStep(t *testing.T) {
	_, summary := train(t, "y ~ income", `{"step":"filter","where":"age >= 18"}`, customers(t))
	var patch struct{ Shape json.RawMessage }
	for _, note := range summary.Notes {
		if note.Code == "gap_code" {
			testutil.Must(t, json.Unmarshal(note.Remedy.Patch, &patch))
		}
	}
	_, after := train(t, "y ~ income", strings.Trim(string(patch.Shape), "[]"), customers(t))
	if len(after.Shape) != 2 || after.Rows != summary.Rows || testutil.HasNote(after.Notes, "gap_code") {
		t.Errorf("after the remedy %s: %+v", patch.Shape, after.Shape)
	}
}
