package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// commandLine runs the program in this process.
func commandLine(t *testing.T, stdin string, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	code = execute(t.Context(), console{strings.NewReader(stdin), &out, &errs}, args)
	return code, out.String(), errs.String()
}

const concreteFile = "../../analytics/testdata/concrete.csv"

func TestRunThenPredict(t *testing.T) {
	model := filepath.Join(t.TempDir(), "model.zip")
	code, out, errs := commandLine(t, `{"kind": "train", "formula": "compressive_strength ~ age", "models": [{"method": "lm"}]}`,
		"run", "--threads", "1", "-", "--data", concreteFile, "--save", model)
	var result struct {
		Rows int
		Seed *int
	}
	if code != 0 || errs != "" || json.Unmarshal([]byte(out), &result) != nil || result.Rows != 1030 || result.Seed == nil {
		t.Fatalf("exit %d with %+v: %s", code, result, errs)
	}

	// R's lm gives 31.84659 + 0.08697285·age.
	rows := "who;AGE\n=cmd();28\n"
	for flag, want := range map[string]string{"--level=0.5": "'=cmd(),28,34.2818", "--raw": "=cmd(),28,34.2818"} {
		code, out, errs = commandLine(t, rows, "predict", model, "-", flag)
		if code != 0 || !strings.HasPrefix(strings.ReplaceAll(out, "\r", ""), "who,AGE,prediction,lower,upper,note\n"+want) {
			t.Errorf("%s: exit %d, %q %s", flag, code, out, errs)
		}
	}
}

func TestExportsFromABundle(t *testing.T) {
	model := filepath.Join(t.TempDir(), "model.zip")
	spec := `{"kind": "hbglm", "formula": "Reaction ~ Days + (1 | Subject)", "family": "gaussian", "sampler": {"chains": 2, "warmup": 100, "draws": 100}}`
	if code, _, errs := commandLine(t, spec, "run", "-", "--data", "../../analytics/testdata/sleepstudy.csv", "--save", model); code != 0 {
		t.Fatal(errs)
	}
	if code, out, errs := commandLine(t, "", "draws", model); code != 0 || strings.Count(out, "\n") != 201 || !strings.Contains(out, ".chain") {
		t.Errorf("draws: exit %d with %d lines: %s", code, strings.Count(out, "\n"), errs)
	}
	if code, out, errs := commandLine(t, "", "report", model, "--title", "<Sleep>"); code != 0 || !strings.Contains(out, "&lt;Sleep&gt;") || !strings.Contains(out, "Reaction") {
		t.Errorf("report: exit %d: %s", code, errs)
	}
}

func TestExitCodes(t *testing.T) {
	kept := filepath.Join(t.TempDir(), "kept.zip")
	if err := os.WriteFile(kept, []byte("earlier"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		args string
		code int
		want string
	}{
		{"--help", 0, "Examples:"},
		{"run --help", 0, "--max-fits"},
		{"version", 0, "bundle format 1"},
		{"inspect " + concreteFile, 0, `"rows": 1030`},
		{"inspct", exitUsage, `Did you mean "inspect"`},
		{"inspect", exitUsage, "FILE is missing"},
		{"run - --dta x", exitUsage, "dta"},
		{"run -", exitUsage, "--data is missing"},
		{"predict a b --level 90", exitUsage, "between 0 and 1"},
		{"inspect absent.csv", exitFailure, "Cannot read absent.csv"},
		{"inspect " + concreteFile + " --max-upload 1KB", exitFailure, "--max-upload"},
		{"run - --data " + concreteFile + " --save " + kept, exitFailure, `"strength"`},
		{"run - --data " + concreteFile + " --save absent/model.zip", exitFailure, "Cannot write absent/model.zip"},
		{"predict " + kept + " " + concreteFile, exitFailure, "kept.zip: This is not a Foldwise bundle"},
	} {
		code, out, errs := commandLine(t, `{"kind": "train", "formula": "strength ~ ."}`, strings.Fields(c.args)...)
		if code != c.code || !strings.Contains(out+errs, c.want) || (code != 0 && out != "") {
			t.Errorf("%s: exit %d, want %d and %q in: %.200s%s", c.args, code, c.code, c.want, out, errs)
		}
	}
	if text, err := os.ReadFile(kept); err != nil || string(text) != "earlier" {
		t.Errorf("a run that failed changed its --save file: %v", err)
	}
}
