// Package testutil helps tests to make tables, and to run specs as a user would write them.
package testutil

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Table reads a file of analytics/testdata, from a test at or beneath analytics.
func Table(t testing.TB, name string) *table.Table {
	t.Helper()
	path := filepath.Join("testdata", name+".csv")
	for range 3 {
		if _, err := os.Stat(path); err != nil {
			path = filepath.Join("..", path)
		}
	}
	data, _, err := table.ReadFile(t.Context(), path, table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Simulate makes standard normal columns x1, x2 … and a column y from each row and one more
// standard normal draw.
func Simulate(seed uint64, rows, columns int, y func(x []float64, noise float64) float64) *table.Table {
	random, data := task.Rand(seed), &table.Table{}
	for j := range columns {
		data.Columns = append(data.Columns, table.NewNumbers(fmt.Sprint("x", j+1), make([]float64, rows)))
	}
	outcome, x := make([]float64, rows), make([]float64, columns)
	for i := range rows {
		for j := range x {
			x[j] = random.NormFloat64()
			data.Columns[j].Numbers[i] = x[j]
		}
		outcome[i] = y(x, random.NormFloat64())
	}
	data.Columns = append(data.Columns, table.NewNumbers("y", outcome))
	return data
}

// Above is 1 where x exceeds the limit, and otherwise 0.
func Above(x, limit float64) float64 {
	if x > limit {
		return 1
	}
	return 0
}

// Try parses and runs a spec.
func Try(t testing.TB, text string, in analysis.Input) (analysis.Spec, *analysis.Output, error) {
	t.Helper()
	spec, err := analytics.ParseSpec([]byte(text))
	if err != nil {
		return nil, nil, err
	}
	out, err := analytics.Run(t.Context(), spec, in)
	return spec, out, err
}

// Run gives a spec's result and model as they come back from a bundle. The model may be nil.
func Run[R analysis.Result](t testing.TB, text string, data *table.Table) (R, analysis.Model) {
	t.Helper()
	spec, out, err := Try(t, text, analysis.Input{Data: data})
	if err != nil {
		t.Fatal(err)
	}
	bundle := Reopen(t, spec, out)
	result, err := bundle.Result()
	var model analysis.Model
	if err == nil && bundle.HasModel() {
		model, err = bundle.Model()
	}
	if err != nil {
		t.Fatal(err)
	}
	return result.(R), model
}

// Reopen writes a bundle and opens it.
func Reopen(t testing.TB, spec analysis.Spec, out *analysis.Output) *analytics.Bundle {
	t.Helper()
	var zip bytes.Buffer
	if err := analytics.WriteBundle(&zip, spec, out); err != nil {
		t.Fatal(err)
	}
	bundle, err := analytics.OpenBundle(bytes.NewReader(zip.Bytes()), int64(zip.Len()))
	if err != nil {
		t.Fatal(err)
	}
	return bundle
}

// Refuses checks that a spec fails with a message for the user that holds want.
func Refuses(t testing.TB, text string, data *table.Table, want string) {
	t.Helper()
	_, _, err := Try(t, text, analysis.Input{Data: data})
	if e, forUser := fault.As(err); !forUser || !strings.Contains(e.Message, want) {
		t.Errorf("%s\ngave %v, want a message with %q", text, err, want)
	}
}

// Predict answers a table's rows by way of a CSV file.
func Predict(t testing.TB, m analysis.Model, rows *table.Table, options analysis.PredictOptions) (answer *table.Table) {
	t.Helper()
	var file bytes.Buffer
	err := table.WriteCSV(&file, rows, table.WriteOptions{})
	if err == nil {
		err = analytics.PredictFile(t.Context(), m, bytes.NewReader(file.Bytes()), int64(file.Len()), table.ReadOptions{}, options, func(block *table.Table) error {
			answer = block
			return nil
		})
	}
	if err != nil || answer.Rows() != rows.Rows() {
		t.Fatalf("predicting %d rows in one block: %v", rows.Rows(), err)
	}
	return answer
}

// Column finds a column.
func Column(t testing.TB, data *table.Table, name string) *table.Column {
	t.Helper()
	column, err := data.Column(name)
	if err != nil {
		t.Fatal(err)
	}
	return column
}

// HasNote reports whether a note has the code.
func HasNote(notes []report.Note, code string) bool {
	return slices.ContainsFunc(notes, func(note report.Note) bool { return note.Code == code })
}

// Near checks a number.
func Near[T ~float64](t testing.TB, what string, got T, want, within float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= within) {
		t.Errorf("%s is %.12g, want %.12g within %g", what, float64(got), want, within)
	}
}
