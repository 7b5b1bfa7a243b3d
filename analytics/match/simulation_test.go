package match

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	knownEffect = 2
	knownRisk   = 0.15
)

// confounded makes covariates that raise both the chance of treatment and the outcomes: y, a
// number, and event, a yes/no. With rare, the covariates are mostly 0, so that rows share cells.
func confounded(seed uint64, rows, covariates int, rare bool) *table.Table {
	random, data, index := task.Rand(seed), &table.Table{}, make([]float64, rows)
	for j := range covariates {
		x := make([]float64, rows)
		for row := range x {
			if x[row] = random.NormFloat64(); rare && j > 1 {
				x[row] = math.Floor(random.Float64() + 0.03)
			}
			index[row] += x[row] / math.Sqrt(float64(covariates))
		}
		data.Columns = append(data.Columns, table.NewNumbers(fmt.Sprint("x", j+1), x))
	}
	treat, y, event := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for row, z := range index {
		treat[row] = math.Floor(random.Float64() + stats.Logistic(z-0.8))
		y[row] = knownEffect*treat[row] + 1.5*z + random.NormFloat64()
		event[row] = math.Floor(random.Float64() + knownRisk*treat[row] + 0.6*stats.Logistic(2*z-1))
	}
	data.Columns = append(data.Columns, table.NewNumbers("treat", treat), table.NewNumbers("y", y), table.NewNumbers("event", event))
	return data
}

func input(data *table.Table) *analysis.Input {
	return &analysis.Input{Data: data, Limits: analysis.DefaultLimits(), Progress: func(analysis.Progress) {}}
}

// estimate is Run without the tests of balance, whose bootstrap would take most of the time.
func estimate(t *testing.T, s *Spec, data *table.Table) (e *Effect) {
	st, err := s.newStudy(t.Context(), input(data))
	r := &run{study: st}
	if err == nil {
		err = r.fitAndMatch(t.Context())
	}
	if err == nil {
		err = r.augment(t.Context())
	}
	if err == nil {
		e, err = r.effect(t.Context(), 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// FOLDWISE_LONG=1 takes 2,000 runs of each design, and -v prints the rates.
func TestBothIntervalsHoldAKnownEffect(t *testing.T) {
	runs := 150
	if os.Getenv("FOLDWISE_LONG") == "1" {
		runs = 2000
	}
	for name, design := range map[string]Spec{
		"defaults":       {Outcome: "y"},
		"two breaks":     {Outcome: "y", Breaks: 2},
		"reuse, ratio 2": {Outcome: "y", Breaks: 5, Matching: &Matching{Replace: true, Ratio: 2}},
		"Mahalanobis":    {Outcome: "y", Matching: &Matching{Distance: byMahalanobis}},
		"yes/no":         {Outcome: "event", Breaks: 5},
	} {
		truth := map[string]report.Num{"y": knownEffect, "event": knownRisk}[design.Outcome]
		holds := func(i Interval, x report.Num) float64 {
			if i.Lower <= x && x <= i.Upper {
				return 1 / float64(runs)
			}
			return 0
		}
		var matched, augmented, raw float64
		for seed := range uint64(runs) {
			design.Formula, design.Seed, design.Samples = "treat ~ x1 + x2 + x3", &seed, 20
			e := estimate(t, &design, confounded(seed, 800, 3, false))
			matched, augmented = matched+holds(e.Matched, truth), augmented+holds(e.Augmented, truth)
			raw += holds(e.Matched, e.Unadjusted)
		}
		t.Logf("%s: matched %.3f, augmented %.3f", name, matched, augmented)
		if matched < 0.92 || augmented < 0.92 {
			t.Errorf("%s: the intervals held the effect in %.3f and %.3f of runs", name, matched, augmented)
		}
		if raw > 0.2 {
			t.Errorf("%s: the interval is so wide that it held the confounded difference in %.3f of runs", name, raw)
		}
	}
}

func TestLargeTablesKeepTheirSamplesCompact(t *testing.T) {
	uses := []int32{0, 2, 1}
	made := &table.Table{Columns: []*table.Column{table.NewNumbers("x", []float64{7, 8, 9}), numberColumn("match", uses), codedColumn("sample_1", uses)}}
	r := &Result{Samples: 1, Comparison: Comparison{Matched: Sizes{1, 2}}}
	for sample := range 2 {
		if rows, err := r.Pick(made, sample); err != nil || fmt.Sprint(rows.Columns[0].Numbers) != "[8 8 9]" {
			t.Errorf("sample %d gave %v, %v", sample, rows, err)
		}
	}
}

// With smooth covariates nearly every row has a cell to itself. With rare ones the samples differ,
// and each has its balance measured. The heap's size includes the data and the table made.
func BenchmarkMillionRows(b *testing.B) {
	for _, kind := range []string{"smooth", "rare"} {
		b.Run(kind, func(b *testing.B) {
			in := input(confounded(1, 1_000_000, 30, kind == "rare"))
			s := &Spec{Common: analysis.Common{Formula: "treat ~ . - event", Seed: new(uint64(1))}, Outcome: "y"}
			for b.Loop() {
				if _, err := s.Run(b.Context(), in); err != nil {
					b.Fatal(err)
				}
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/(1<<20), "peak-MB")
		})
	}
}
