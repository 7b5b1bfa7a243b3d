package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCodesThatASpecListsAreReadFromTheFile(t *testing.T) {
	data, model := filepath.Join(t.TempDir(), "codes.csv"), filepath.Join(t.TempDir(), "model.zip")
	noError(t, os.WriteFile(data, []byte("k,y\n250.1,1\n250.10,49\n250.1,3\n250.10,51\n401.9,99\n401.9,101\n"), 0o600))
	const spec = `{"kind": "train", "formula": "y ~ k", "models": [{"method": "lm"}], "resampling": {"method": "none"}, "columns": {"k": {"levels": ["250.1", "250.10", "401.9"]}}}`
	if code, _, errs := commandLine(t, spec, "run", "-", "--data", data, "--save", model); code != 0 {
		t.Fatal(errs)
	}
	// Least squares gives each code its mean.
	code, out, errs := commandLine(t, "id,k\na,250.10\nb,c,d\ne,401.9\n", "predict", model, "-", "--skip-ragged")
	if code != 0 || !strings.Contains(out, "a,250.10,50") && !strings.Contains(out, "a,250.10,49.99999") || !strings.Contains(errs, "got no answer, starting with line 3") {
		t.Errorf("exit %d, %q %q", code, out, errs)
	}
}

func TestFlagsChooseSingleRows(t *testing.T) {
	code, out, errs := commandLine(t, "k,n\na,1\nb,2\nc,4\nTotal,7\n", "inspect", "-", "--keep-rows", "5", "--skip-rows", "2, 3")
	if code != 0 || !strings.Contains(out, `"rows": 2,`) || !strings.Contains(out, `"label": "Total"`) || !strings.Contains(out, `"rows_left_out": 2`) {
		t.Errorf("exit %d, %s %s", code, out, errs)
	}
}
