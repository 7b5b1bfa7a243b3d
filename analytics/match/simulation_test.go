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
		e = r.comparisons[0].Effect
		err = r.addSamples(t.Context(), r.contrasts[0], e)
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
		"optimal":        {Outcome: "y", Matching: &Matching{Method: byOptimal}},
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
		var matched, augmented, adjusted, raw float64
		for seed := range uint64(runs) {
			design.Formula, design.Seed, design.Samples = "treat ~ x1 + x2 + x3", &seed, 20
			e := estimate(t, &design, confounded(seed, 800, 3, false))
			matched, augmented = matched+holds(e.Matched, truth), augmented+holds(e.Augmented, truth)
			adjusted += holds(*e.Adjusted, truth)
			raw += holds(e.Matched, e.Unadjusted)
		}
		t.Logf("%s: matched %.3f, augmented %.3f, adjusted %.3f", name, matched, augmented, adjusted)
		if !nominal(adjusted, runs) {
			t.Errorf("%s: the adjusted interval held the effect in %.3f of runs", name, adjusted)
		}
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

// nominal reports whether a 95% interval's coverage is within 93% to 97%, give or take Monte Carlo error.
func nominal(coverage float64, runs int) bool {
	return math.Abs(coverage-0.95) < 0.02+2*math.Sqrt(0.05*0.95/float64(runs))
}

// misspecified has a constant effect. A square enters the treatment's or the outcome's true model,
// and the formula leaves it out.
func misspecified(seed uint64, inTreatment, inOutcome float64) *table.Table {
	const rows = 800
	random := task.Rand(seed)
	columns := [4][]float64{}
	for range rows {
		x1, x2 := random.NormFloat64(), 4*random.Float64()-2
		treat := math.Floor(random.Float64() + stats.Logistic(0.4*x1+0.4*x2+inTreatment*(x2*x2-1)-0.4))
		for j, x := range []float64{x1, x2, treat, knownEffect*treat + x1 + x2 + inOutcome*x2*x2 + random.NormFloat64()} {
			columns[j] = append(columns[j], x)
		}
	}
	data := &table.Table{}
	for j, name := range []string{"x1", "x2", "treat", "y"} {
		data.Columns = append(data.Columns, table.NewNumbers(name, columns[j]))
	}
	return data
}

func TestWeightedIntervalsHoldAKnownEffect(t *testing.T) {
	runs := 80
	if os.Getenv("FOLDWISE_LONG") == "1" {
		runs = 1000
	}
	for wrong, squares := range map[string][2]float64{"neither": {0, 0}, "the treatment's": {0.5, 0}, "the outcome's": {0, 1}} {
		for _, estimand := range []string{"ATT", "ATE", "ATO"} {
			var weighted, robust float64
			for seed := range uint64(runs) {
				s := &Spec{Common: analysis.Common{Formula: "treat ~ x1 + x2", Seed: &seed}, Outcome: "y", Samples: 1, Estimand: estimand}
				e := estimate(t, s, misspecified(seed, squares[0], squares[1]))
				if e.Weighted.Lower < knownEffect && knownEffect < e.Weighted.Upper {
					weighted += 1 / float64(runs)
				}
				if e.DoublyRobust.Lower < knownEffect && knownEffect < e.DoublyRobust.Upper {
					robust += 1 / float64(runs)
				}
			}
			t.Logf("%s with %s model wrong: weighted %.3f, doubly robust %.3f", estimand, wrong, weighted, robust)
			if !nominal(robust, runs) || squares[0] == 0 && !nominal(weighted, runs) {
				t.Errorf("%s with %s model wrong: coverage was %.3f and %.3f", estimand, wrong, weighted, robust)
			}
		}
	}
}

// At the Γ found, the bounding normal deviate of Rosenbaum (2002, section 4.3) is 1.96.
func TestGammaSolvesRosenbaumsBound(t *testing.T) {
	differences := []float64{0, 1, -2, 3, 4, 5, -6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
	const positive, sum, squares = 112, 120, 1240
	gamma := signedRankGamma(differences)
	p := gamma / (1 + gamma)
	if z := (positive - p*sum) / math.Sqrt(p*(1-p)*squares); !(math.Abs(z-1.959964) < 1e-5) {
		t.Errorf("at Γ = %g the deviate is %g", gamma, z)
	}
	// VanderWeele and Ding (2017) give 7.26 for a risk ratio of 3.9.
	if e := eValue(1 / 3.9); !(math.Abs(float64(e)-7.26) < 0.005) {
		t.Errorf("the E-value is %v", e)
	}
}
