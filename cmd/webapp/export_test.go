package main

import (
	"database/sql"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/foldwise/foldwise/analytics"
)

const keptBundles = "../../analytics/testdata/bundles/"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// inSQLite stores a CSV file as a table of text, as SQLite's own import does, and gives a query's columns by name.
func inSQLite(t *testing.T, file, query string) map[string][]string {
	t.Helper()
	database := must(sql.Open("sqlite", filepath.Join(t.TempDir(), "rows.db")))
	defer database.Close()
	records := must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(file))))).ReadAll())
	quoted := func(texts []string, mark string) string {
		out := make([]string, len(texts))
		for i, text := range texts {
			out[i] = mark + strings.ReplaceAll(text, mark, mark+mark) + mark
		}
		return "(" + strings.Join(out, ",") + ")"
	}
	script := `PRAGMA synchronous = OFF; BEGIN; CREATE TABLE "new rows" ` + quoted(records[0], `"`) + ";"
	for _, record := range records[1:] {
		script += `INSERT INTO "new rows" VALUES ` + quoted(record, "'") + ";"
	}
	must(database.Exec(script + "COMMIT"))
	rows, err := database.Query(query)
	if err != nil {
		t.Fatalf("%v in:\n%.2000s", err, query)
	}
	defer rows.Close()
	names, columns := must(rows.Columns()), map[string][]string{}
	for rows.Next() {
		cells := make([]any, len(names))
		for j := range cells {
			cells[j] = new(sql.NullString)
		}
		must(0, rows.Scan(cells...))
		for j, name := range names {
			columns[name] = append(columns[name], cells[j].(*sql.NullString).String)
		}
	}
	return must(columns, rows.Err())
}

// agreesInSQLite checks an export against predict, and gives the refusal if there is one.
func agreesInSQLite(t *testing.T, bundle, file, model string) (refusal string) {
	t.Helper()
	code, query, errs := commandLine(t, "", "export", bundle, "--dialect", "sqlite", "--table", "new rows", "--model", model)
	if code != 0 {
		return errs
	}
	code, out, errs := commandLine(t, "", "predict", bundle, file, "--model", model, "--raw")
	if code != 0 {
		t.Fatal(errs)
	}
	want, got := must(csv.NewReader(strings.NewReader(out)).ReadAll()), inSQLite(t, file, query)
	for j, name := range want[0][:len(want[0])-1] { // all but the note
		if len(got[name]) != len(want)-1 {
			t.Fatalf("%s: SQL gives %d rows of %s, and predict %d", model, len(got[name]), name, len(want)-1)
		}
		for i, record := range want[1:] {
			a, errA := strconv.ParseFloat(got[name][i], 64)
			b, errB := strconv.ParseFloat(record[j], 64)
			if got[name][i] != record[j] && (errA != nil || errB != nil || !scalar.EqualWithinAbsOrRel(a, b, 1e-6, 1e-6)) {
				t.Fatalf("%s: %s of row %d is %q in SQL, and %q from predict", model, name, i+1, got[name][i], record[j])
			}
		}
	}
	return ""
}

func modelsOf(bundle string) []string {
	text := string(must(os.ReadFile(bundle)))
	return must(must(analytics.OpenBundle(strings.NewReader(text), int64(len(text)))).Model()).Info().Models
}

// Every learner has a kept bundle for each kind of outcome. A method must be exported exactly, unless it is listed
// here. bench/exports.py runs the same bundles in other databases and in ONNX Runtime.
func TestEveryLearnerIsExportedOrRefused(t *testing.T) {
	onlyONNX := strings.Fields(`nnet avNNet pcaNNet mlp mlpWeightDecay brnn qrnn elm tabMLP svmPoly svmRadial svmSigmoid svmRadialWeights
		gaussprRadial gaussprPoly rvmPoly rvmRadial lssvmPoly lssvmRadial krlsRadial`)
	// The kept cubist has neighbours, and bart is exported only for a number.
	neither := strings.Fields("knn kknn nb less qrf WM ANFIS cubist bart")
	for _, bundle := range must(filepath.Glob(keptBundles + "learners_*.zip")) {
		t.Run(filepath.Base(bundle), func(t *testing.T) {
			for _, model := range modelsOf(bundle) {
				refusal := agreesInSQLite(t, bundle, keptBundles+"new.csv", model)
				if refusal != "" && (!slices.Contains(slices.Concat(onlyONNX, neither), model) || !strings.Contains(refusal, model+" cannot be exported")) {
					t.Errorf("%s: %s", model, refusal)
				}
				if code, out, errs := commandLine(t, "", "export", bundle, "--format", "onnx", "--model", model); (code != 0 || out == "") && !slices.Contains(neither, model) {
					t.Errorf("%s as ONNX: %s", model, errs)
				}
			}
		})
	}
}

// The specs in testdata/export between them use each step, function and correction that an export must carry.
func TestWholeWorkflowsAreExported(t *testing.T) {
	specs := must(filepath.Glob("testdata/export/*.json"))
	if len(specs) == 0 {
		t.Fatal("there are no specs")
	}
	for _, spec := range specs {
		t.Run(filepath.Base(spec), func(t *testing.T) {
			bundle := filepath.Join(t.TempDir(), "model.zip")
			if code, _, errs := commandLine(t, "", "run", spec, "--data", "testdata/export/train.csv", "--save", bundle); code != 0 {
				t.Fatal(errs)
			}
			for _, model := range modelsOf(bundle) {
				if refusal := agreesInSQLite(t, bundle, "testdata/export/new.csv", model); refusal != "" {
					t.Error(refusal)
				}
			}
		})
	}
}

func TestARefusedExportNamesTheNearestModel(t *testing.T) {
	for args, want := range map[string]string{
		"train_steps.zip --model pca --format onnx":   "knnImpute, which needs the training rows. The best of the run's models that can be is filters.",
		"hbglm.zip --format onnx":                     "its kind of analysis",
		"train.zip --dialect postgress --table rows":  `Did you mean "postgres"?`,
		"train.zip --dialect postgres":                "the name of the table",
		"train.zip --format pmml":                     "sql or onnx",
		"train.zip --format onnx --model nonexistent": "Choose from",
	} {
		code, out, errs := commandLine(t, "", strings.Fields("export "+keptBundles+args)...)
		if code != 1 || out != "" || !strings.Contains(errs, want) {
			t.Errorf("%s: exit %d, %d bytes, and %q", args, code, len(out), errs)
		}
	}
}
