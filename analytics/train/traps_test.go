package train_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
)

// withClasses replaces the outcome with the given labels, and "common" for all other rows.
func withClasses(rows int, labels ...string) *table.Table {
	data := testutil.Simulate(1, rows, 2, line)
	data.Columns[2] = table.NewLabels("y", append(labels, slices.Repeat([]string{"common"}, rows-len(labels))...))
	return data
}

func TestAwkwardOutcomesAreAnsweredWithANote(t *testing.T) {
	copied := testutil.Simulate(1, 100, 2, func(x []float64, _ float64) float64 { return 2 * x[0] })
	for _, c := range []struct {
		data            *table.Table
		fields          string
		note, inVerdict string
	}{
		{withClasses(100, "<rare> 1", "<rare> 1", "<rare> 1"), `"models": [{"method": "glm"}]`, "undefined_metric", "only 3 rows"},
		{withClasses(100, "a", "b", "b", "b", "b"), `"models": [{"method": "lda"}, {"method": "rpart"}]`, "rare_class", "Nothing here"},
		{withClasses(100, "", "", "a", "a"), `"models": [{"method": "glm"}]`, "missing_outcome", "Beware"},
		{withClasses(200, slices.Repeat([]string{"a"}, 20)...), `"models": [{"method": "glm"}], "metric": "accuracy"`, "common_class", "says little"},
		{withClasses(100, slices.Repeat([]string{"a"}, 40)...), `"models": [{"method": "glm"}], "resampling": {"method": "timeslice", "initial_window": 30, "horizon": 10, "skip": 9}`, "nothing_to_learn", "Nothing here"},
		{testutil.Simulate(1, 8, 2, line), `"models": [{"method": "lm"}]`, "fewer_folds", "only 8 rows"},
		{copied, `"models": [{"method": "lm"}]`, "too_good", `"x1" seems to give the answer away`},
	} {
		r, _ := run(t, c.data, `"formula": "y ~ .", "explain": true, `+c.fields)
		if !testutil.HasNote(r.Notes, c.note) || !strings.Contains(r.Verdict, c.inVerdict) {
			t.Errorf("want a %s note and %q in: %s\n%v", c.note, c.inVerdict, r.Verdict, r.Notes)
		}
	}
}

func TestVerdictNamesOnlyAWinnerThatIsShown(t *testing.T) {
	data := testutil.Simulate(1, 300, 2, line)
	for rival, want := range map[string]string{"rlm": "too close to call against", "rpart": "clearly better than every other"} {
		if r, _ := run(t, data, `"formula": "y ~ .", "models": [{"method": "lm"}, {"method": "`+rival+`"}]`); !strings.Contains(r.Verdict, want) {
			t.Errorf("against %s: %s", rival, r.Verdict)
		}
	}
}

func TestAFailedModelSaysWhyAndSparesTheOthers(t *testing.T) {
	r, model := run(t, testutil.Simulate(1, 100, 2, line), `"formula": "y ~ .", "models": [{"method": "glm", "params": {"family": "poisson"}}, {"method": "lm"}]`)
	if r.Models[0].Error == "" || !testutil.HasNote(r.Notes, "model_failed") || !slices.Equal(model.Info().Models, []string{"lm"}) {
		t.Errorf("a Poisson model of negative numbers gave %q and %v", r.Models[0].Error, r.Notes)
	}
}

func TestEveryNewRowIsAnswered(t *testing.T) {
	_, model := run(t, testutil.Table(t, "penguins"), `"formula": "sex ~ island + body_mass_g", "models": [{"method": "glm"}, {"method": "rpart"}, {"method": "knn"}]`)
	rows := &table.Table{Columns: []*table.Column{
		table.NewLabels("body_mass_g", []string{"4000", "", "heavy"}), table.NewLabels("note", []string{"a", "b", "c"}), table.NewLabels("island", []string{"Atlantis", "Dream", "Dream"}),
	}}
	for _, name := range model.Info().Models {
		answer := testutil.Predict(t, model, rows, analysis.PredictOptions{Model: name, Threshold: 0.001})
		for row := range 3 {
			if prediction := testutil.Column(t, answer, "prediction").Label(row); prediction == "" || (name == "glm" && prediction != model.Info().Positive) ||
				testutil.Column(t, answer, "note").Missing(row) || testutil.Column(t, answer, "note_input").Missing(row) {
				t.Errorf("%s, row %d: %s %q", name, row, testutil.Column(t, answer, "prediction").Label(row), testutil.Column(t, answer, "note").Label(row))
			}
		}
	}
}

func TestBadSpecsNameTheirCause(t *testing.T) {
	data := testutil.Simulate(1, 60, 2, line)
	for fields, want := range map[string]string{
		`"modles": []`: `Did you mean "models"`,
		`"models": [{"method": "rf", "tunelength": 2}]`:                                          `"models[0].tunelength". Did you mean "tune_length"`,
		`"resampling": {"number": "ten"}`:                                                        `"resampling.number" must be a whole number`,
		`"resampling": {"number": 1}`:                                                            "2 or more folds",
		`"resampling": {"method": "column"}`:                                                     "holds the folds",
		`"resampling": {"method": "oob"}, "models": [{"method": "lm"}]`:                          "no out-of-bag",
		`"resampling": {"method": "none"}, "models": [{"method": "knn", "grid": {"k": [1, 2]}}]`: "nothing can choose",
		`"resampling": {"method": "boot", "number": 900000}`:                                     "--max-fits",
		`"models": [{"method": "rf", "params": {"ntre": 5}}]`:                                    `Did you mean "ntree"`,
		`"models": [{"method": "lda"}]`:                                                          "cannot predict",
		`"models": [{"method": "bag", "params": {"learner": "lda"}}, {"method": "lm"}]`:          "which lda cannot do",
		`"metric": "roc_auc"`:                                                                    "not a metric for a number",
		`"sampling": "up"`:                                                                       "is a number",
		`"weights": "x1"`:                                                                        "must be 0 or more",
		`"holdout": {"fraction": 2}`:                                                             "between 0 and 1",
		`"prediction_bounds": [3, 1]`:                                                            "must be below",
		`"task": "classification"`:                                                               "too many to predict as classes",
	} {
		testutil.Refuses(t, spec(`"formula": "y ~ .", `+fields), data, want)
	}
	testutil.Refuses(t, spec(`"formula": "y ~ ."`), withClasses(50, "churned"), `"churned"`)
	for _, method := range []string{"gam", "lmStepAIC", "glmStepAIC", "leapBackward"} {
		testutil.Refuses(t, spec(`"formula": "y ~ .", "models": [{"method": "`+method+`"}]`), testutil.Simulate(1, 30, 40, line), "glmnet")
	}
	testutil.Refuses(t, spec(`"formula": "I(y * 1e200) ~ ."`), data, "too large")
	testutil.Refuses(t, spec(`"formula": "y ~ ."`), withClasses(50), "nothing to predict")
	testutil.Refuses(t, spec(`"formula": "y ~ .", "models": [{"method": "gaussprRadial"}]`), testutil.Simulate(1, 200_000, 2, line), "--max-memory")
}
