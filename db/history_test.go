package db

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

// fillHistory stores n runs whose fields cycle with different periods, so that there are ties.
func fillHistory(t testing.TB, s *Store, n int) {
	t.Helper()
	d := must(tryDataset(t, s, "x\n1\n2\n"))
	check(t, s.write(t.Context(), func(t *tx) {
		t.exec(`PRAGMA cache_size = -400000`)
		t.exec(`WITH RECURSIVE count (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM count WHERE i < ?)
			INSERT INTO runs (id, deleted_at, status, kind, dataset_id, version_id, name, dataset_name, outcome, n_rows, score, seconds, created_at)
			SELECT i, iif(i % 50 = 0, 1, NULL), iif(i % 11 = 0, 'failed', 'done'), iif(i % 3 = 0, 'match', 'train'), ?, ?,
				concat(iif(i % 2, 'Churn', 'annual spend'), ' in region ', i * 7919 % 1009), 'Customers of last year', 'outcome', i % 13,
				iif(i % 11 = 0, NULL, i * 31 % 17), i % 19, i FROM count`, n, d.ID, d.Version.ID)
		t.exec(`INSERT INTO run_details (run_id, continues, data_hash, program, estimated_bytes, spec)
			SELECT id, 0, '', '', 0, x'7b7d' FROM runs`)
		t.exec(`INSERT INTO run_tags SELECT id, 'final' FROM runs WHERE id % 5 = 0`)
		t.exec(`INSERT INTO stars SELECT 0, id FROM runs WHERE id % 7 = 0`)
		t.setPredictors(1, "age tenure region")
		t.exec(`INSERT OR IGNORE INTO run_predictors SELECT id, 1 FROM runs`)
		t.indexRuns(`r.id > ?`, 0)
	}))
}

func everyPage(t *testing.T, s *Store, q RunQuery) (ids []int64) {
	t.Helper()
	for {
		page := must(s.Runs(t.Context(), q))
		for _, run := range page.Items {
			ids = append(ids, run.ID)
		}
		if q.After = page.Next; q.After == 0 {
			return ids
		}
	}
}

// The truth here is a plain sort and filter in Go.
func TestHistoryPagesThroughEverySortAndFilter(t *testing.T) {
	s := open(t)
	fillHistory(t, s, 150)
	everything := must(s.Runs(t.Context(), RunQuery{Page: Page{Limit: 500}})).Items
	if len(everything) != 147 {
		t.Fatalf("%d runs, want the 147 that are not deleted", len(everything))
	}
	orders := map[string]func(a, b RunSummary) int{
		"created": func(a, b RunSummary) int { return a.CreatedAt.Compare(b.CreatedAt) },
		"name":    func(a, b RunSummary) int { return cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) },
		"kind":    func(a, b RunSummary) int { return cmp.Compare(a.Kind, b.Kind) },
		"rows":    func(a, b RunSummary) int { return cmp.Compare(a.Rows, b.Rows) },
		"seconds": func(a, b RunSummary) int { return cmp.Compare(a.Seconds, b.Seconds) },
		"score":   func(a, b RunSummary) int { return cmp.Compare(a.Headline.Value, b.Headline.Value) },
	}
	picks := map[RunQuery]func(RunSummary) bool{
		{}:                              func(RunSummary) bool { return true },
		{Kind: "match", Starred: true}:  func(r RunSummary) bool { return r.ID%21 == 0 },
		{Status: Failed}:                func(r RunSummary) bool { return r.ID%11 == 0 },
		{Tag: "Final"}:                  func(r RunSummary) bool { return r.ID%5 == 0 },
		{Search: "CUSTOMERS churn fin"}: func(r RunSummary) bool { return r.ID%10 == 5 },
		{Search: "% _ \" ' *** \"\"\""}: func(RunSummary) bool { return false },
	}
	for sort, order := range orders {
		for q, keep := range picks {
			for _, sign := range []int{1, -1} {
				q.Sort, q.Ascending, q.Limit = sort, sign > 0, 13
				unscored := func(r RunSummary) float64 {
					if sort == "score" && !r.Headline.Value.Defined() {
						return math.Inf(1)
					}
					return 0
				}
				slices.SortFunc(everything, func(a, b RunSummary) int {
					return cmp.Or(cmp.Compare(unscored(a), unscored(b)), sign*cmp.Or(order(a, b), cmp.Compare(a.ID, b.ID)))
				})
				var want []int64
				for _, run := range everything {
					if keep(run) {
						want = append(want, run.ID)
					}
				}
				if got := everyPage(t, s, q); !slices.Equal(got, want) {
					t.Errorf("%+v:\n got %v\nwant %v", q, got, want)
				}
			}
		}
	}
}

func TestSearchFollowsChanges(t *testing.T) {
	s, ctx := open(t), t.Context()
	d := must(tryDataset(t, s, "x\n1\n2\n"))
	run := addRun(t, s, d, "First try")
	check(t, s.ChangeRun(ctx, run.ID, RunChange{Name: new("ÉTÉ 50%"), Description: new("For the board"), Tags: &[]string{"q3"}}))
	check(t, s.ChangeDataset(ctx, d.ID, DatasetChange{Name: new("Продажи")}))
	for search, want := range map[string]int{"été": 1, "50%": 1, "board q3": 1, "продажи": 1, "first": 0, "data": 0, "5_%": 0} {
		if got := len(everyPage(t, s, RunQuery{Search: search})); got != want {
			t.Errorf("%q finds %d runs, want %d", search, got, want)
		}
	}
	if tags := must(s.Tags(ctx)); !slices.Equal(tags, []string{"q3"}) {
		t.Errorf("tags: %v", tags)
	}
	check(t, s.DeleteRun(ctx, run.ID))
	if tags := must(s.Tags(ctx)); len(tags) != 0 {
		t.Errorf("a deleted run's tags are listed: %v", tags)
	}
}

// BenchmarkHistory reports the 95th percentile of each kind of query, at 100,000 runs.
func BenchmarkHistory(b *testing.B) {
	s := open(b)
	fillHistory(b, s, 100_000)
	for _, q := range []RunQuery{
		{},
		{Page: Page{After: 101}},
		{Sort: "name"},
		{Sort: "name", Page: Page{After: 2}},
		{Sort: "score", Page: Page{After: 17}},
		{Sort: "kind", Page: Page{After: 3}},
		{Search: "churn"},
		{Search: "churn", Sort: "score"},
		{Search: "churn 997", Sort: "name"},
		{Search: "tenure nowhere"},
		{Search: "nowhere"},
		{Search: "nowhere", Sort: "name"},
		{Search: "zq", Sort: "score"},
		{Search: "churn annual", Sort: "seconds"},
		{Kind: "train", Status: Done, Sort: "score"},
		{Kind: "dbr", Sort: "name"},
		{Tag: "final"},
		{Tag: "final", Sort: "name"},
		{DatasetID: 1, Sort: "name"},
		{Starred: true, Sort: "rows"},
	} {
		name := fmt.Sprint(q.Search, " ", q.Kind, " ", q.Tag, " dataset=", q.DatasetID, " starred=", q.Starred, " after=", q.After, " ", q.Sort)
		b.Run(oneLine("list "+strings.NewReplacer("dataset=0", "", "starred=false", "", "after=0", "").Replace(name)), func(b *testing.B) {
			var took []time.Duration
			for b.Loop() {
				start := time.Now()
				must(s.Runs(b.Context(), q))
				took = append(took, time.Since(start))
			}
			slices.Sort(took)
			b.ReportMetric(took[len(took)*95/100].Seconds()*1000, "p95-ms")
			b.ReportMetric(took[0].Seconds()*1000, "least-ms")
		})
	}
}
