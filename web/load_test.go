package web

import (
	"fmt"
	"log/slog"
	"net/http"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/jobs"
)

func reportTimes(b *testing.B, took []time.Duration) {
	slices.Sort(took)
	b.ReportMetric(took[len(took)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(took[len(took)*95/100].Seconds()*1000, "p95-ms")
}

// BenchmarkBrowsingDuringFits has people open a page about once a second, and comment, while
// fits use every core. Any error fails it.
func BenchmarkBrowsingDuringFits(b *testing.B) {
	for _, people := range []int{1, 50} {
		b.Run(fmt.Sprint(people, " people"), func(b *testing.B) {
			budget := task.NewBudget(0)
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(budget.Size() + SpareThreads))
			s := start(b, Config{Queue: jobs.Config{Budget: budget}})
			analyst := s.join("analyst", db.Member)
			dataset := analyst.upload()
			done := analyst.run(dataset, classSpec)
			fitting := analyst.queue(dataset, slowSpec).id()
			for range 20 {
				analyst.queue(dataset, slowSpec).want(202)
			}
			pages := []string{
				"/", "/runs", fmt.Sprint("/datasets/", dataset), fmt.Sprint("/runs/", done), fmt.Sprint("/runs/", fitting), fmt.Sprintf("/runs/%d/predict", done),
			}
			clients := make([]*client, people)
			for i := range clients {
				clients[i] = s.join(fmt.Sprint("person ", i), db.Member)
			}
			eventually(b, func() bool { return budget.Busy() == budget.Size() })
			var mu sync.Mutex
			var took []time.Duration
			for b.Loop() {
				var browsing sync.WaitGroup
				for i, c := range clients {
					browsing.Go(func() {
						time.Sleep(time.Duration(i) * time.Second / time.Duration(people))
						for _, page := range pages {
							began := time.Now()
							got := c.do("GET %s", page)
							mu.Lock()
							took = append(took, time.Since(began))
							mu.Unlock()
							if got.status != http.StatusOK {
								b.Errorf("%s: status %d: %.200s", page, got.status, got.body)
							}
							time.Sleep(time.Until(began.Add(time.Second)))
						}
						if got := c.json("POST ~/runs/%d/comments", `{"text": "Seen."}`, done); got.status != http.StatusCreated {
							b.Errorf("comment: status %d: %.200s", got.status, got.body)
						}
					})
				}
				browsing.Wait()
			}
			reportTimes(b, took)
		})
	}
}

// BenchmarkPredictOneRow asks a default forest over HTTP, with a token.
func BenchmarkPredictOneRow(b *testing.B) {
	c := start(b, Config{}).join("script", db.Member)
	dataset := c.do("POST ~/samples/concrete").want(201)
	last := len(must(c.site.store.Profile(b.Context(), 1)).Columns) - 1
	row := ""
	for j := range last {
		row += fmt.Sprintf(",%q: %s", dataset.text(fmt.Sprintf("profile.columns.%d.name", j)), dataset.text(fmt.Sprintf("profile.columns.%d.mean", j)))
	}
	run := c.run(dataset.id(), fmt.Sprintf(`{"kind": "train", "formula": "%s ~ .", "models": [{"method": "rf", "params": {"mtry": 3}}], "resampling": {"method": "none"}, "explain": false}`,
		dataset.text(fmt.Sprintf("profile.columns.%d.name", last))))
	var took []time.Duration
	for b.Loop() {
		began := time.Now()
		c.json("POST ~/runs/%d/predict", `{"rows": [{`+row[1:]+`}]}`, run).want(200)
		took = append(took, time.Since(began))
	}
	reportTimes(b, took)
}

// BenchmarkPredictByName asks boosted trees by name, one row to a request: from one caller, and from several at once.
func BenchmarkPredictByName(b *testing.B) {
	c := start(b, Config{Log: slog.New(slog.DiscardHandler)}).join("script", db.Member)
	c.serve("price", c.run(c.upload(), `{"kind": "train", "formula": "y ~ x", "models": [{"method": "gbm", "params": {"n.minobsinnode": 2}}], "explain": false}`)).want(200)
	b.Run("alone", func(b *testing.B) {
		var took []time.Duration
		for b.Loop() {
			began := time.Now()
			c.json("POST ~/models/price/predict", oneRow).want(200)
			took = append(took, time.Since(began))
		}
		reportTimes(b, took)
	})
	b.Run("together", func(b *testing.B) {
		b.RunParallel(func(turns *testing.PB) {
			for turns.Next() {
				if r := c.json("POST ~/models/price/predict", oneRow); r.status != 200 {
					b.Error(r.body)
				}
			}
		})
		b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "rows/s")
	})
}
