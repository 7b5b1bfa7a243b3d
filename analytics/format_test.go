package analytics_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
)

// keptFolder has bundles as earlier releases wrote them, each beside what it then predicted for
// new.csv. Every release must read them: see docs/formats.md.
const keptFolder = "testdata/bundles"

// keptTolerance allows for processors that fuse or reorder arithmetic.
const keptTolerance = 1e-7

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func keptBundles() []string { return must(filepath.Glob(keptFolder + "/*.zip")) }

func predictionsFile(bundle string) string { return strings.TrimSuffix(bundle, ".zip") + ".csv" }

func openKept(t *testing.T, path string) *analytics.Bundle {
	t.Helper()
	bundle, err := verify(must(os.ReadFile(path)))
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return bundle
}

func TestKeptBundlesCoverEveryKindAndLearner(t *testing.T) {
	for _, missing := range missingBundles(t) {
		if *record {
			recordBundle(t, missing)
			continue
		}
		t.Errorf("No kept bundle has %s. Add one with: go test ./analytics -run Kept -record", missing.holds)
	}
}

func TestKeptBundlesOpenAndPredictTheSame(t *testing.T) {
	for _, path := range keptBundles() {
		t.Run(filepath.Base(path), func(t *testing.T) {
			bundle := openKept(t, path)
			var stored, loaded any
			must(0, json.Unmarshal(unzip(t, must(os.ReadFile(path)))["result.json"], &stored))
			must(0, json.Unmarshal(must(json.Marshal(must(bundle.Result()))), &loaded))
			keepsFields(t, "result", stored, loaded)
			if bundle.HasModel() {
				recorded := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(predictionsFile(path))))).ReadAll())
				samePredictions(t, predictions(t, must(bundle.Model())), recorded)
			}
		})
	}
}

// keepsFields checks that loading lost nothing of a JSON value. It may have gained fields.
func keepsFields(t *testing.T, path string, stored, loaded any) {
	t.Helper()
	switch stored := stored.(type) {
	case map[string]any:
		fields, _ := loaded.(map[string]any)
		for name, value := range stored {
			keepsFields(t, path+"."+name, value, fields[name])
		}
	case []any:
		items, _ := loaded.([]any)
		if len(items) != len(stored) {
			t.Fatalf("%s had %d items and now has %d", path, len(stored), len(items))
		}
		for i := range stored {
			keepsFields(t, path+"."+strconv.Itoa(i), stored[i], items[i])
		}
	default:
		if stored != loaded {
			t.Fatalf("%s was %v and is now %v", path, stored, loaded)
		}
	}
}

// keyCells is how many cells of a line of predictions name it: the model, the type and the column.
const keyCells = 3

// simulatedTypes add random noise to each row, which is not the same on every processor.
var simulatedTypes = []string{"sample", "ppp.dist"}

// predictions answers new.csv with each model and type, and gives a line for each column of the
// answer. Notes are left out, as their wording may improve, and so are the columns of single draws.
func predictions(t *testing.T, model analysis.Model) (lines [][]string) {
	t.Helper()
	rows, info := testutil.Table(t, "bundles/new"), model.Info()
	orDefault := func(names []string) []string { return append(slices.Clone(names), "")[:max(1, len(names))] }
	for _, name := range orDefault(info.Models) {
		for _, kind := range orDefault(info.Types) {
			if slices.Contains(simulatedTypes, kind) {
				continue
			}
			answer := testutil.Predict(t, model, rows, analysis.PredictOptions{Model: name, Type: kind})
			for _, column := range answer.Columns[len(rows.Columns):] {
				if column.Name == "note" || strings.HasPrefix(column.Name, "draw_") {
					continue
				}
				line := []string{name, kind, column.Name}
				for row := range column.Len() {
					line = append(line, rounded(column.Label(row)))
				}
				lines = append(lines, line)
			}
		}
	}
	return lines
}

func rounded(cell string) string {
	if x, err := strconv.ParseFloat(cell, 64); err == nil {
		return strconv.FormatFloat(x, 'g', 10, 64)
	}
	return cell
}

func samePredictions(t *testing.T, got, recorded [][]string) {
	t.Helper()
	if len(recorded) == 0 {
		t.Error("no predictions were recorded")
	}
	for _, want := range recorded {
		i := slices.IndexFunc(got, func(line []string) bool { return slices.Equal(line[:keyCells], want[:keyCells]) })
		if i < 0 {
			t.Errorf("%q is no longer predicted", want[:keyCells])
		} else if !slices.EqualFunc(got[i], want, sameCell) {
			t.Errorf("got  %q\nwant %q", got[i], want)
		}
	}
}

func sameCell(got, want string) bool {
	x, errX := strconv.ParseFloat(got, 64)
	y, errY := strconv.ParseFloat(want, 64)
	return got == want || errX == nil && errY == nil && math.Abs(x-y) <= keptTolerance*max(1, math.Abs(y))
}
