package web

import (
	"context"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/jobs"
)

func TestASmallRunEndsWhileALargeOneHoldsEveryThread(t *testing.T) {
	s := start(t, Config{Queue: jobs.Config{Budget: task.NewBudget(1)}})
	hog, colleague := s.join("hog", db.Member), s.join("colleague", db.Member)
	dataset := hog.upload()
	holding, release := make(chan struct{}), make(chan struct{})
	defer close(release)
	go func() {
		_ = task.Here(task.AsRun(task.WithBudget(context.Background(), s.queue.Budget())), 1, func(context.Context, int) error {
			close(holding)
			<-release
			return nil
		})
	}()
	<-holding
	colleague.run(dataset, lineSpec)
}

func TestManyJSONRowsAreAnsweredInOrder(t *testing.T) {
	c := start(t, Config{}).join("member", db.Member)
	run := c.run(c.upload(), lineSpec)
	// The last blocks never mention x.
	const rows = 25_000
	body := `{"rows": [{"x": 1}` + strings.Repeat(`, {"x": 3}`, 10_000) + strings.Repeat(`, {}`, rows-10_001) + `], "level": 0.5}`
	var answer struct {
		Rows []struct {
			Prediction float64
			Note       string
		}
	}
	must(0, json.Unmarshal([]byte(c.json("POST ~/runs/%d/predict", body, run).want(200).body), &answer))
	if len(answer.Rows) != rows {
		t.Fatalf("%d rows were answered", len(answer.Rows))
	}
	for row, want := range map[int]float64{0: 3, 9999: 7, 10_000: 7, 10_001: answer.Rows[rows-1].Prediction} {
		if got := answer.Rows[row].Prediction; !(math.Abs(got-want) < 1e-6) {
			t.Errorf("row %d: %v, want %v", row, got, want)
		}
	}
	c.json("POST ~/runs/%d/predict", strings.Replace(body, `{}]`, `{"x": []}]`, 1), run).problem(422, "a list or an object")
}
