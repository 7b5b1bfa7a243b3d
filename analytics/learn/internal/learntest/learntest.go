// Package learntest gives learners' tests their data and a few assertions.
package learntest

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// Load reads a file of analytics/testdata, such as "concrete", to predict one column from the
// named predictors, or else from all others but "fold". Text becomes a category with its labels
// in byte order, and an empty or NA cell a missing value. Of two classes, the second is the event.
func Load(t testing.TB, name, outcome string, predictors ...string) *learn.Data {
	t.Helper()
	records := read(t, name+".csv")
	header := records[0]
	column := func(name string) learn.Feature {
		j := slices.Index(header, name)
		if j < 0 {
			t.Fatalf("there is no column %q", name)
		}
		return parse(name, records[1:], j)
	}
	if predictors == nil {
		predictors = slices.DeleteFunc(slices.Clone(header), func(name string) bool { return name == outcome || name == "fold" })
	}
	y := column(outcome)
	d := &learn.Data{X: &learn.Frame{Rows: len(y.Values)}, Y: y.Values, Classes: len(y.Levels), Positive: 1}
	for _, name := range predictors {
		d.X.Features = append(d.X.Features, column(name))
	}
	return d
}

// read finds the file in the nearest testdata folder at or above the test's own.
func read(t testing.TB, name string) [][]string {
	t.Helper()
	for dir, depth := ".", 0; depth < 6; dir, depth = filepath.Join(dir, ".."), depth+1 {
		file, err := os.Open(filepath.Join(dir, "testdata", name))
		if err != nil {
			continue
		}
		records, err := csv.NewReader(file).ReadAll()
		file.Close()
		if err != nil {
			t.Fatal(err)
		}
		return records
	}
	t.Fatalf("no testdata folder holds %s", name)
	return nil
}

func parse(name string, records [][]string, j int) learn.Feature {
	f := learn.Feature{Name: name, Term: name, Values: make([]float64, len(records))}
	for i, record := range records {
		var err error
		if record[j] == "" || record[j] == "NA" {
			f.Values[i] = math.NaN()
		} else if f.Values[i], err = strconv.ParseFloat(record[j], 64); err != nil {
			f.Levels = []string{}
		}
	}
	if !f.Categorical() {
		return f
	}
	for i, record := range records {
		if !math.IsNaN(f.Values[i]) && !slices.Contains(f.Levels, record[j]) {
			f.Levels = append(f.Levels, record[j])
		}
	}
	slices.Sort(f.Levels)
	for i, record := range records {
		if !math.IsNaN(f.Values[i]) {
			f.Values[i] = float64(slices.Index(f.Levels, record[j]))
		}
	}
	return f
}

// Dummies codes each category against its first level, as R's model.matrix does. A category's
// missing value counts as its first level.
func Dummies(d *learn.Data) *learn.Data {
	x := &learn.Frame{Rows: d.X.Rows}
	for _, f := range d.X.Features {
		if !f.Categorical() {
			x.Features = append(x.Features, f)
		}
		for level := 1; level < len(f.Levels); level++ {
			dummy := learn.Feature{Name: f.Name + f.Levels[level], Term: f.Term, Values: make([]float64, x.Rows)}
			for i, v := range f.Values {
				if v == float64(level) {
					dummy.Values[i] = 1
				}
			}
			x.Features = append(x.Features, dummy)
		}
	}
	return d.With(x)
}

// Frame makes numeric features named x1, x2 and so on.
func Frame(columns ...[]float64) *learn.Frame {
	x := &learn.Frame{Rows: len(columns[0])}
	for j, values := range columns {
		x.Features = append(x.Features, feature(j, values))
	}
	return x
}

// Standardised centres and scales every feature.
func Standardised(t testing.TB, x *learn.Frame) *learn.Frame {
	t.Helper()
	_, x, err := affine.FitScaledFrame(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	return x
}
