package evaluate_test

import (
	"math"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/evaluate"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
)

// Values are from caret 6.0.93 confusionMatrix and calibration, and pROC 1.18.0 ci.auc.
func TestAgainstCaretAndPROC(t *testing.T) {
	r, _ := testutil.Run[*evaluate.Result](t, `{"kind": "evaluate", "outcome": "truth", "scores": ["Class1", "predicted"], "prevalence": 0.1}`, testutil.Table(t, "scores"))
	if r.Positive != "Class1" || r.Metric != "accuracy" {
		t.Fatalf("event %q by %s; want the class that the column is named for, by the measure that labels have", r.Positive, r.Metric)
	}
	for _, m := range r.Models {
		testutil.Near(t, "kappa", m.Confusion.Kappa, 0.674876372744, 1e-9)
		testutil.Near(t, "accuracy p", m.Confusion.AccuracyP, 1.11395203982e-51, 1e-57)
		testutil.Near(t, "McNemar p", m.Confusion.McNemarP, 0.0455002638964, 1e-9)
		testutil.Near(t, "PPV at a prevalence of 0.1", m.Confusion.PPV, 0.321187600126, 1e-9)
		testutil.Near(t, "NPV at a prevalence of 0.1", m.Confusion.NPV, 0.983451202887, 1e-9)
	}
	scored, labelled := r.Models[0], r.Models[1]
	testutil.Near(t, "area", scored.Metrics["roc_auc"], 0.93931385739, 1e-9)
	testutil.Near(t, "DeLong's lower limit", scored.ROC.Lower, 0.920265118886, 1e-9)
	testutil.Near(t, "the fourth bin", scored.Calibration[3].Observed, 0.473684210526, 1e-9)
	if labelled.Metrics["log_loss"].Defined() || labelled.ROC != nil {
		t.Error("labels were scored as if they were probabilities")
	}
}

func TestOtherScores(t *testing.T) {
	data := &table.Table{Columns: []*table.Column{
		table.NewNumbers("y", []float64{0, 0, 1, 1}), table.NewNumbers("points", []float64{10, 60, 50, 90}),
		table.NewNumbers("p", []float64{0.1, 0.6, 0.5, 0.9}), table.NewNumbers("n", []float64{3, 1, 0, 2}),
		table.NewLabels("pet", []string{"cat", "dog", "dog", "cat"}),
	}}
	run := func(fields string) *evaluate.Result {
		r, _ := testutil.Run[*evaluate.Result](t, `{"kind": "evaluate", `+fields+`}`, data)
		return r
	}
	if m := run(`"outcome": "y", "scores": ["points"]`).Models[0]; m.Metrics["roc_auc"] != 0.75 || m.Metrics["brier"].Defined() || m.Confusion != nil {
		t.Errorf("points out of 100 can only be ranked: %v", m.Metrics)
	}
	testutil.Near(t, "sensitivity from 0.7 up", run(`"outcome": "y", "scores": ["p"], "threshold": 0.7`).Models[0].Metrics["sens"], 0.5, 0)
	testutil.Near(t, "accuracy with counts", run(`"outcome": "y", "scores": ["p"], "weights": "n"`).Models[0].Metrics["accuracy"], 5.0/6, 1e-12)
	testutil.Near(t, "mean absolute error", run(`"outcome": "n", "scores": ["y"]`).Models[0].Metrics["mae"], 1.5, 0)
	if verdict := run(`"outcome": "y", "scores": ["p"]`).Verdict; !strings.Contains(verdict, "too few rows") {
		t.Errorf("four rows are too few for %q", verdict)
	}
	testutil.Refuses(t, `{"kind": "evaluate", "outcome": "y", "scores": ["pet"]}`, data, `"cat"`)
	testutil.Refuses(t, `{"kind": "evaluate", "outcome": "y", "scores": ["p"], "weights": "p"}`, data, "counts")
	testutil.Refuses(t, `{"kind": "evaluate", "outcome": "y"}`, data, "scores")
}

// Accuracies and areas are worked by hand.
func TestScoresAreReadAsTheyWereMeant(t *testing.T) {
	data := testutil.CSV(t, `y,prob_No,rf_prob_Yes,flag,unsure,animal,guess
Yes,0.2,0.8,TRUE,Yes,cat,cat
Yes,0.6,0.4,FALSE,Maybe,dog,wolf
No,0.5,0.5,FALSE,No,fox,fox
No,0.9,0.1,FALSE,No,fox,dog
`)
	for fields, want := range map[string]float64{
		`"outcome": "y", "scores": ["prob_No", "rf_prob_Yes"]`:     0.75,
		`"outcome": "y", "scores": ["prob_No"], "positive": "Yes"`: 0.75,
		`"outcome": "y", "scores": ["flag", "unsure"]`:             0.75,
		`"outcome": "animal", "scores": ["guess"]`:                 0.5,
	} {
		r, _ := testutil.Run[*evaluate.Result](t, `{"kind": "evaluate", `+fields+`}`, data)
		for _, m := range r.Models {
			testutil.Near(t, fields+": "+m.Name, m.Metrics[r.Metric], want, 1e-12)
		}
		if unseen := strings.Contains(fields, "unsure") || strings.Contains(fields, "guess"); testutil.HasNote(r.Notes, "unseen_label") != unseen {
			t.Errorf("%s: %v", fields, r.Notes)
		}
	}
}

func TestOneModelsProbabilitiesOfThreeClassesAreReadTogether(t *testing.T) {
	data := testutil.CSV(t, `y,prob_cat,prob_dog,prob_fox,guess
cat,0.5,0.25,0.25,cat
dog,0.25,0.5,0.25,cat
fox,0.25,0.25,0.5,cat
fox,0.5,0.25,0.25,cat
`)
	r, _ := testutil.Run[*evaluate.Result](t, `{"kind": "evaluate", "outcome": "y", "scores": ["prob_fox", "guess", "prob_cat", "prob_dog"]}`, data)
	if len(r.Models) != 2 || r.BestModel != "prob_*" {
		t.Fatalf("%d models, of which %s is best", len(r.Models), r.BestModel)
	}
	testutil.Near(t, "accuracy", r.Models[0].Metrics["accuracy"], 0.75, 0)
	testutil.Near(t, "log loss", r.Models[0].Metrics["log_loss"], 1.25*math.Ln2, 1e-12)
	testutil.Refuses(t, `{"kind": "evaluate", "outcome": "y", "scores": ["prob_cat", "prob_dog"]}`, data, `add "prob_fox"`)
}
