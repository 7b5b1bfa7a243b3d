package testutil

import (
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

// TableOfCSV reads a file.
func TableOfCSV(t testing.TB, path string) *table.Table {
	t.Helper()
	data, _, err := table.ReadFile(t.Context(), path, table.ReadOptions{})
	check(t, err)
	return data
}

// TrainingData applies a formula, whose "." leaves out the column "fold". The outcome must have no gaps.
func TrainingData(t testing.TB, data *table.Table, text string) (*learn.Data, *design.Design) {
	t.Helper()
	f, err := formula.Parse(text)
	check(t, err)
	y, err := design.Outcome(f, data)
	check(t, err)
	des, _, err := design.New(t.Context(), f, data, design.Options{Exclude: []string{"fold"}})
	check(t, err)
	x, _, err := des.Frame(t.Context(), data)
	check(t, err)
	d := &learn.Data{X: x, Y: y.Numbers, Classes: len(y.Levels), NoIntercept: !des.Intercept()}
	for _, code := range y.Codes {
		d.Y = append(d.Y, float64(code))
	}
	return d, des
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
