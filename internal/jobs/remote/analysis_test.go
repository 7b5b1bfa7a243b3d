package remote

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

// simulated has two numbers that decide y and a grade, in six groups.
func simulated(rows int) *table.Table {
	rng := rand.New(rand.NewPCG(1, 2))
	var csv strings.Builder
	csv.WriteString("a,b,site,y,grade\n")
	for i := range rows {
		a, b := rng.NormFloat64(), rng.NormFloat64()
		y := a - b/2 + float64(i%6)/3 + rng.NormFloat64()
		fmt.Fprintf(&csv, "%.4f,%.4f,s%d,%.4f,%d\n", a, b, i%6, y, min(5, max(1, int(y+2))))
	}
	return readCSV(csv.String())
}

var timings = regexp.MustCompile(`seconds":[^,}]+`)

func resultOf(t testing.TB, spec analysis.Spec, in analysis.Input) string {
	t.Helper()
	out, err := analytics.Run(t.Context(), spec, in)
	if err != nil {
		t.Fatal(err)
	}
	return timings.ReplaceAllString(string(must(json.Marshal(out.Result))), "")
}

func tasksDone(workers ...testWorker) (n int64) {
	for _, w := range workers {
		n += w.finished.Load()
	}
	return n
}

func TestWorkersGiveTheNumbersOfALocalRun(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	one, two := c.hire("one", 1, nil), c.hire("two", 2, nil)
	small := analysis.Input{Data: simulated(90)}
	grouped := analysis.Input{Data: small.Data, Groups: readCSV("site,size\ns0,1\ns1,3\ns2,2\ns3,5\ns4,4\ns5,7\n")}
	for name, run := range map[string]struct {
		in   analysis.Input
		spec string
	}{
		"train, with no seed": {small, `"kind": "train", "formula": "grade ~ a + b", "columns": {"grade": {"type": "category"}}, "explain": false,
			"models": [{"method": "rf", "params": {"ntree": 20}}, {"method": "knn", "preprocess": []}]`},
		"ensemble": {small, `"kind": "ensemble", "formula": "y ~ a + b", "learners": ["knn", "penreg"], "explain": false, "seed": 1`},
		"select":   {small, `"kind": "select", "formula": "y ~ a + b + site", "model": {"method": "lm"}, "seed": 1`},
		"hbglm":    {grouped, `"kind": "hbglm", "formula": "y ~ a | size | site", "sampler": {"draws": 100, "warmup": 100}, "seed": 1`},
		"dbr":      {small, `"kind": "dbr", "formula": "grade ~ a", "sampler": {"draws": 100, "warmup": 100}, "seed": 1`},
		// Its table takes 1.9 MB, and each half's predictions and rows come to over 1 MB.
		"large": {analysis.Input{Data: simulated(54_000)}, `"kind": "train", "formula": "grade ~ a + b", "task": "classification", "explain": false,
			"models": [{"method": "lda"}], "resampling": {"method": "cv", "number": 2}, "seed": 1`},
	} {
		t.Run(name, func(t *testing.T) {
			spec, err := analytics.ParseSpec([]byte("{" + run.spec + "}"))
			if err != nil {
				t.Fatal(err)
			}
			before, in := tasksDone(one, two), run.in
			release := must(c.pool.Dispatch(t.Context(), spec, &in))
			remote := resultOf(t, spec, in)
			release()
			if tasksDone(one, two) == before {
				t.Error("no task reached a worker")
			}
			if local := resultOf(t, spec, run.in); remote != local {
				at := 0
				for at < min(len(remote), len(local)) && remote[at] == local[at] {
					at++
				}
				t.Errorf("after %s the results differ:\n%.100s\n%.100s", remote[max(0, at-100):at], remote[at:], local[at:])
			}
		})
	}
	c.wantNothingLeft()
	if tasksDone(one) == 0 || tasksDone(two) == 0 {
		t.Error("a worker did nothing")
	}
}
