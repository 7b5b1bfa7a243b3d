package analytics_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
)

func TestUnreadableSpecsSayWhere(t *testing.T) {
	for text, want := range map[string]string{
		"{\n  \"kind\": \"train\",\n}":     "line 3, column 1",
		"":                                 "not valid JSON",
		`[1]`:                              "is a JSON object",
		`{"formula": "y ~ x"}`:             `no "kind"`,
		`{"kind": "trian"}`:                `Did you mean "train"`,
		`{"kind": "train", "seed": -1}`:    "0 or more",
		`{"kind": "train", "Formula": ""}`: `Did you mean "formula"`,
		`{"kind": "train", "columns": {"a": {"typ": "date"}}}`: `"columns.a.typ". Did you mean "type"`,
		strings.Repeat("[", 1e5):                               "--max-nesting",
		strings.Repeat(" ", analytics.MaxSpecBytes+1):          "over 4 MB",
	} {
		if _, err := analytics.ParseSpec([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q gave %v, want %q", text, err, want)
		}
	}
}

func TestOneLimitGovernsTheNestingOfSpecsAndFormulas(t *testing.T) {
	for text, depth := range map[string]int{
		`{"kind": "train", "formula": "y ~ x", "models": [{"method": "[[[\"[[["}]}`: 3,
		`{"kind": "train", "formula": "y ~ (log((x)) + (z))"}`:                      3,
		`{"kind": "hbglm", "formula": "y ~ (1 | g)", "fixed": "((x))"}`:             2,
		"{\"kind\": \"train\", \"formula\": \"y ~ ((`(((\\\\`(((`))\"}":             2,
	} {
		if _, err := analytics.ParseSpecWithin([]byte(text), depth); err != nil {
			t.Errorf("%s at its depth: %v", text, err)
		}
		if _, err := analytics.ParseSpecWithin([]byte(text), depth-1); !fault.Is(err, fault.TooLarge) || !strings.Contains(err.Error(), "--max-nesting") {
			t.Errorf("%s past the limit: %v", text, err)
		}
	}
	deepest := "y ~ I(" + strings.Repeat("a < b + c * -d^(", analytics.MaxNesting-1) + "a" + strings.Repeat(")", analytics.MaxNesting)
	if _, err := formula.Parse(deepest); err != nil {
		t.Errorf("the deepest formula that the flag can allow: %v", err)
	}
}

func TestAnEmptyListOfStepsSurvivesStorage(t *testing.T) {
	spec, err := analytics.ParseSpec([]byte("\ufeff" + `{"kind": "train", "preprocess": [], "positive": 1, "prediction_bounds": [0, null]}`))
	if err != nil {
		t.Fatal(err)
	}
	if text, _ := json.Marshal(spec); string(text) != `{"kind":"train","positive":"1","preprocess":[],"prediction_bounds":[0,null]}` {
		t.Errorf("stored as %s", text)
	}
}

// FuzzSpec wants any spec to be refused for the user, or else to survive storage and a check.
func FuzzSpec(f *testing.F) {
	for _, kind := range analytics.Kinds() {
		f.Add([]byte(`{"kind": "` + kind.Name + `", "formula": "y ~ x1 + x2"}`))
	}
	f.Add([]byte(`{"kind": "train", "formula": "y ~ x1 * poly(x2, 2)", "holdout": {"fraction": 0.2}, "resampling": {"method": "timeslice", "initial_window": 9},
		"preprocess": [{"step": "pca", "components": 1}], "models": [{"method": "rf", "tune_length": 2, "search": "random", "grid": {"ntree": [1]}}]}`))
	f.Add([]byte(`{"kind": "select", "formula": "y ~ .", "search": {"method": "genetic", "elite": 1, "sizes": [1]}}`))
	f.Add([]byte(`{"kind": "ensemble", "formula": "y ~ .", "folds": 2, "grids": {"svm": {"C": [1]}}}`))
	data := testutil.Simulate(1, 30, 2, func(x []float64, noise float64) float64 { return x[0] + noise })
	f.Fuzz(func(t *testing.T, text []byte) {
		spec, err := analytics.ParseSpec(text)
		if err == nil {
			stored, _ := json.Marshal(spec)
			again, failure := analytics.ParseSpec(stored)
			if restored, _ := json.Marshal(again); failure != nil || !reflect.DeepEqual(stored, restored) {
				t.Fatalf("%s came back as %s: %v", stored, restored, failure)
			}
			_, err = analytics.Check(t.Context(), spec, analysis.Input{Data: data})
		}
		if _, forUser := fault.As(err); err != nil && !forUser {
			t.Fatal(err)
		}
	})
}
