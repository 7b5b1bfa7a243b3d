package web

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/foldwise/foldwise/db"
)

// flatSpec needs another column than lineSpec, which predicts 2x + 1.
const flatSpec = `{"kind": "train", "formula": "y ~ big", "models": [{"method": "lm"}], "explain": false}`

func (c *client) serve(name string, run int64) *reply {
	return c.json("PUT ~/models/%s", fmt.Sprintf(`{"run": %d}`, run), name)
}

func (r *reply) near(path string, want float64) bool {
	got, err := strconv.ParseFloat(r.text(path), 64)
	return err == nil && math.Abs(got-want) < 1e-9
}

func TestANameOutlivesSwapsAndRestarts(t *testing.T) {
	dir := t.TempDir()
	s := start(t, Config{Dir: dir})
	member := s.join("member", db.Member)
	dataset := member.upload()
	line, other := member.run(dataset, lineSpec), member.run(dataset, flatSpec)
	member.serve("no name", line).want(422)
	member.serve("price", line).want(200)
	member.do("DELETE ~/runs/%d", line).problem(409, "price")
	member.do("GET ~/models/price/swap?run=%d", other).want(200, `It needs \"big\"`, `no longer uses \"x\"`).has("rows", "40")

	const row = `{"rows": [{"x": 7, "big": true}]}`
	fromOther := member.json("POST ~/runs/%d/predict", row, other).want(200).text("rows.0.prediction")
	var callers sync.WaitGroup
	for range 3 {
		callers.Go(func() {
			for range 40 {
				r := member.with("Accept", "*/*")
				r.cookies = map[string]string{}
				answer := r.json("POST ~/models/price/predict", row)
				byLine := answer.header.Get("Foldwise-Run") == fmt.Sprint(line)
				if byLine && !answer.near("rows.0.prediction", 15) || !byLine && answer.text("rows.0.prediction") != fromOther {
					t.Errorf("run %s answered %d %s", answer.header.Get("Foldwise-Run"), answer.status, answer.body)
				}
			}
		})
	}
	for range 5 {
		member.serve("price", other).want(200)
		member.serve("price", line).want(200)
	}
	callers.Wait()
	member.do("GET /metrics").want(200, `foldwise_model_requests_total{model="price"} 120`)

	s.stop()
	member.site = start(t, Config{Dir: dir})
	if answer := member.json("POST ~/models/price/predict", oneRow).want(200); !answer.near("rows.0.prediction", 15) {
		t.Errorf("after a restart: %s", answer.body)
	}
	member.do("GET /models/price").want(200, "member")
	member.do("DELETE ~/models/price").want(204)
	member.json("POST ~/models/price/predict", oneRow).want(404)
	member.do("DELETE ~/runs/%d", line).want(204)
}

func TestATokenForOneNameDoesNothingElse(t *testing.T) {
	s := start(t, Config{})
	member := s.join("member", db.Member)
	run := member.run(member.upload(), lineSpec)
	member.serve("price", run).want(200)
	member.serve("cost", run).want(200)
	_, secret, err := s.store.AddToken(t.Context(), member.user.ID, "shop", "price")
	shop := member.with("Authorization", "Bearer "+must(secret, err))

	shop.json("POST ~/models/price/predict", oneRow).want(200)
	for _, route := range []string{"POST ~/models/cost/predict", "GET ~/models/price", "GET ~/runs", fmt.Sprintf("POST ~/runs/%d/predict", run)} {
		if r := shop.json(route, oneRow); r.status != 401 && r.status != 403 {
			t.Errorf("%s: status %d", route, r.status)
		}
	}
}

func TestANameNoticesDriftAndIsScoredByOutcomes(t *testing.T) {
	s := start(t, Config{})
	member := s.join("member", db.Member)
	run := member.run(member.upload(), lineSpec)
	member.json("PUT ~/models/price", fmt.Sprintf(`{"run": %d, "key": "order"}`, run)).want(200)
	file := func(header string, value func(x int) int) string {
		var csv strings.Builder
		csv.WriteString(header + "\n")
		for i := range 200 {
			fmt.Fprintf(&csv, "%04d,%d\n", i, value(i%20))
		}
		return csv.String()
	}

	member.file("POST ~/models/price/predict", "new.csv", file("order,x", func(x int) int { return 1000 * x })).want(200)
	member.do("GET ~/models/price").has("batches.0.drifted", "true").has("batches.0.columns.0.name", "x")
	member.do("GET /metrics").want(200, `foldwise_model_drifted{model="price"} 1`)
	member.file("POST ~/models/price/predict", "new.csv", file("order,x", func(x int) int { return x })).want(200)
	member.do("GET ~/models/price").has("batches.0.drifted", "false").has("batches.0.rows", "200")

	// Every outcome is 3 above the line, so the RMSE is 3.
	member.file("POST ~/models/price/outcomes", "seen.csv", file("order,y", func(x int) int { return 2*x + 4 })).want(200).has("matched", "200")
	if record := member.do("GET ~/models/price"); !record.near("periods.0.metrics.rmse", 3) {
		t.Errorf("the weeks are %s", record.text("periods"))
	}
	member.file("POST ~/models/price/outcomes", "seen.csv", "order,y\n7,1\n").problem(422, "matches a prediction")

	again := member.do("POST ~/models/price/retrain").want(202).text("run")
	member.await(must(strconv.ParseInt(again, 10, 64)), db.Done)
	member.do("GET /models/price/swap?run=%s", again).want(200)
}
