package web

import (
	"fmt"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

func TestASavedThresholdTravelsInTheBundle(t *testing.T) {
	s := start(t, Config{})
	c := s.stranger()
	run := c.run(c.upload(), classSpec)
	exported := func(run int64, threshold float64, want string) string {
		t.Helper()
		file := c.do("GET ~/runs/%d/bundle", run).want(200).body
		model := must(must(analytics.OpenBundle(strings.NewReader(file), int64(len(file)))).Model())
		answer := must(analytics.PredictRecords(t.Context(), model, []map[string]string{{"x": "3"}}, analysis.PredictOptions{Threshold: threshold}))
		if got := answer.Columns[0].Label(0); got != want {
			t.Errorf("the bundle of run %d predicts %s, want %s", run, got, want)
		}
		return file
	}
	const row = `{"rows": [{"x": 3}]}`
	exported(run, 0, "false")
	c.json("PATCH ~/runs/%d", `{"threshold": 0.01}`, run).want(200)
	exported(run, 0.9, "false")

	imported := c.file("POST ~/runs/import", "model.zip", exported(run, 0, "true")).want(201).has("threshold", "0.01").id()
	c.json("POST ~/runs/%d/predict", row, imported).has("rows.0.prediction", "true")
	c.json("PATCH ~/runs/%d", `{"threshold": 0}`, imported).want(200)
	c.json("POST ~/runs/%d/predict", row, imported).has("rows.0.prediction", "false")
	exported(imported, 0, "false")
	eventually(t, func() bool { return s.countFiles("staging") == 0 })
}

func TestAWorkbookOfPredictionsJoinsItsBlocks(t *testing.T) {
	s := start(t, Config{})
	c := s.stranger()
	route := fmt.Sprintf("POST ~/runs/%d/predict?format=xlsx", c.run(c.upload(), classSpec))
	// Long comments make several blocks of few rows, and each block has labels of its own.
	rows := "x,remark\n"
	for _, x := range []string{"0", "19"} {
		rows += strings.Repeat(x+","+strings.Repeat("at "+x, 5000)+"\n", 80)
	}
	book := c.send(route, "text/csv", rows).want(200).body
	got, _, err := table.Read(t.Context(), strings.NewReader(book), int64(len(book)), table.ReadOptions{})
	predicted := must(must(got, err).Column("prediction"))
	if got.Rows() != 160 || predicted.Label(79) != "false" || predicted.Label(80) != "true" {
		t.Errorf("%d rows, with %s and %s in the middle", got.Rows(), predicted.Label(79), predicted.Label(80))
	}
	c.send(route, "text/csv", rows+"1,"+strings.Repeat("a", 40_000)).problem(422, "longer than an Excel cell")
	eventually(t, func() bool { return s.countFiles("staging") == 0 })
}
