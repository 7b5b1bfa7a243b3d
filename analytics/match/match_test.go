package match_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const lalonde = `"formula": "treat ~ age + educ + black + hisp + married + nodegr + re74 + re75", "outcome": "re78"`

func spec(fields string) string { return `{"kind": "match", "seed": 1, ` + fields + `}` }

// run gives the result as it comes back from JSON, and the table.
func run(t testing.TB, data *table.Table, fields string) (*match.Result, *table.Table) {
	t.Helper()
	parsed, out, err := testutil.Try(t, spec(fields), analysis.Input{Data: data})
	if err != nil {
		t.Fatal(err)
	}
	result, err := testutil.Reopen(t, parsed, out).Result()
	if err != nil {
		t.Fatal(err)
	}
	return result.(*match.Result), out.Table
}

func with(data *table.Table, columns ...*table.Column) *table.Table {
	return &table.Table{Columns: slices.Concat(data.Columns, columns)}
}

func numbers(name string, rows int, value func(row int) float64) *table.Column {
	values := make([]float64, rows)
	for row := range values {
		values[row] = value(row)
	}
	return table.NewNumbers(name, values)
}

func wantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, want := range words {
		if !strings.Contains(text, want) {
			t.Errorf("%q lacks %q", text, want)
		}
	}
}

func TestLaLondeAgreesWithR(t *testing.T) {
	r, _ := run(t, testutil.Table(t, "lalonde"), lalonde+`, "breaks": 2`)
	age, educ := r.Balance[0].Before, r.Balance[1].Before
	testutil.Near(t, "stats::glm's coefficient of age", r.Propensity.Coefficients[1].Estimate, 4.69815135824e-03, 1e-9)
	testutil.Near(t, "its standard error", r.Propensity.Coefficients[1].StdError, 1.43268313109e-02, 1e-7)
	testutil.Near(t, "the difference over sd()", age.SMD, 0.106550385553, 1e-10)
	testutil.Near(t, "the ratio of var()", age.VarianceRatio, 1.02775528464, 1e-10)
	testutil.Near(t, "stats::t.test", age.TP, 0.265944346989, 1e-9)
	testutil.Near(t, "stats::ks.test", age.KS, 0.0651767151767, 1e-10)
	testutil.Near(t, "Matching::ks.boot for age", age.KSP, 0.52, 0.06)
	testutil.Near(t, "Matching::ks.boot for educ", educ.KSP, 0.012, 0.012)
	testutil.Near(t, "the unadjusted difference", r.Effect.Unadjusted, 1794.34308488, 1e-6)
	testutil.Near(t, "Matching::Match's count in this caliper", float64(r.Matched.Treated), 166, 3)
	if c := r.Coverage; !(c.Original < c.Augmented && c.Augmented <= c.Reachable) || !slices.IsSorted(c.Curve) || c.Curve[0] != c.Original {
		t.Errorf("coverage is %+v", c)
	}
	if m, a := r.Effect.Matched, r.Effect.Augmented; a.Upper-a.Lower <= m.Upper-m.Lower {
		t.Errorf("the augmented interval %v is no wider than the match's %v", a, m)
	}
	wantWords(t, r.Verdict, "of 185 treated rows", "found none", "not in the table")
}

func TestAMatchOfEveryRowHasWelchsInterval(t *testing.T) {
	data := testutil.Table(t, "lalonde")
	data = with(data, table.NewLabels("kept", slices.Repeat([]string{"yes"}, data.Rows())))
	r, _ := run(t, data, lalonde+`, "samples": 2, "matching": {"column": "kept"}`)
	for _, interval := range []match.Interval{r.Effect.Matched, r.Effect.Augmented} {
		testutil.Near(t, "stats::t.test's lower limit", interval.Lower, 474.010789185, 1e-5)
		testutil.Near(t, "its upper limit", interval.Upper, 3114.675380566, 1e-5)
	}
	if !strings.HasPrefix(r.Verdict, "Balance is poor") || !testutil.HasNote(r.Notes, "poor_balance") {
		t.Errorf("nodegr differs by 0.28, and the verdict is %q", r.Verdict)
	}
}

func TestTheTableReproducesTheResult(t *testing.T) {
	data := testutil.Table(t, "lalonde")
	for _, matching := range []string{`{}`, `{"ratio": 3, "replace": true}`, `{"distance": "mahalanobis", "ratio": 2}`, `{"exact": ["u74", "black"], "caliper": 0}`} {
		r, made := run(t, data, `"formula": "treat ~ age + educ + re75", "outcome": "re78", "samples": 3, "matching": `+matching)
		if names := made.Names()[len(data.Columns):]; !slices.Equal(names, []string{"match", "sample_1", "sample_2", "sample_3"}) {
			t.Fatalf("the new columns are %v", names)
		}
		for sample, want := range slices.Insert(r.Effect.Samples, 0, r.Effect.Matched.Estimate) {
			rows, err := r.Pick(made, sample)
			if err != nil || rows.Rows() != r.Matched.Treated+r.Matched.Control || len(rows.Columns) != len(data.Columns) {
				t.Fatalf("%s, sample %d: %v", matching, sample, err)
			}
			testutil.Near(t, matching, want, meanDifference(t, rows, "re78"), 1e-6)
			if strings.Contains(matching, "exact") {
				testutil.Near(t, "the difference in an exact column", meanDifference(t, rows, "u74"), 0, 1e-12)
			}
		}
	}
}

// meanDifference is the treated rows' mean less the others'.
func meanDifference(t *testing.T, rows *table.Table, name string) float64 {
	var sums, counts [2]float64
	for row, group := range testutil.Column(t, rows, "treat").Numbers {
		sums[int(group)] += testutil.Column(t, rows, name).Numbers[row]
		counts[int(group)]++
	}
	return sums[1]/counts[1] - sums[0]/counts[0]
}

func TestMissingValuesAreKeptInCovariatesAndLeftOutElsewhere(t *testing.T) {
	data := testutil.Table(t, "penguins")
	r, made := run(t, data, `"formula": "I(bill_length_mm > 45) ~ sex + bill_depth_mm", "outcome": "body_mass_g", "samples": 2`)
	if r.Rows != 342 || made.Rows() != 344 || testutil.Column(t, made, "match").Numbers[3] != 0 {
		t.Errorf("%d rows were used, and the table has %d", r.Rows, made.Rows())
	}
	var messages string
	for _, note := range r.Notes {
		messages += note.Message
	}
	wantWords(t, messages, `2 rows with no value of`, `"sex" has no value in 9 rows`)
	if last := r.Balance[len(r.Balance)-1]; last.Term != "is.na(sex)" || !r.Balance[0].After.SMD.Defined() {
		t.Errorf("balance is %+v", r.Balance)
	}
}

func TestEachOfSeveralLevelsIsMatchedToTheTreated(t *testing.T) {
	const rows = 3000
	random := task.Rand(4)
	x, arms := numbers("x", rows, func(int) float64 { return random.NormFloat64() }), make([]string, rows)
	y := numbers("y", rows, func(row int) float64 {
		arm := int(min(max(x.Numbers[row]/2+random.NormFloat64()+1.2, 0), 2))
		arms[row] = []string{"none", "low", "high"}[arm]
		return float64(arm) + x.Numbers[row] + random.NormFloat64()/4
	})
	data := with(&table.Table{}, x, y, table.NewLabels("dose", arms))
	r, _ := run(t, data, `"formula": "dose ~ x", "treated": "high", "outcome": "y", "samples": 5, "matching": {"caliper": 0.05}`)
	for i, want := range []float64{1, 2} {
		c := r.Comparisons[i]
		testutil.Near(t, "the effect against "+c.Control, c.Effect.Matched.Estimate, want, 0.08)
		testutil.Near(t, "the samples' effect against "+c.Control, c.Effect.Augmented.Estimate, want, 0.12)
		if c.Matched.Control != r.Matched.Treated {
			t.Errorf("%s has %+v", c.Control, c.Matched)
		}
	}
	wantWords(t, r.Verdict, `matched "low"`, `matched "none"`)
	testutil.Refuses(t, spec(`"formula": "dose ~ x"`), data, "which is the treated group")
}

func TestAYesNoOutcomeIsADifferenceInShares(t *testing.T) {
	data := testutil.Table(t, "lalonde")
	const fields = `"formula": "treat ~ age", "outcome": "married", "samples": 2`
	r, _ := run(t, data, fields)
	other, _ := run(t, data, fields+`, "positive": 0`)
	testutil.Near(t, "35/185 - 40/260", r.Effect.Unadjusted, 35.0/185-40.0/260, 1e-12)
	testutil.Near(t, "the other event's lower limit", other.Effect.Matched.Lower, -float64(r.Effect.Matched.Upper), 1e-12)
	wantWords(t, r.Verdict, `share with "married" equal to "1"`, "points")
}

func TestPeopleWithSeveralRowsQualifyTheInterval(t *testing.T) {
	data := testutil.Table(t, "lalonde")
	data = with(data, numbers("patient_id", data.Rows(), func(row int) float64 { return float64(row / 5) }))
	r, _ := run(t, data, `"formula": "treat ~ age", "outcome": "re78", "samples": 2`)
	wantWords(t, r.Verdict, `Beware: "patient_id" has 89 values in 445 rows`)
}

func TestAnAnswerThatLeansOnTheAdjustmentSaysSo(t *testing.T) {
	const rows = 40_000
	random := task.Rand(1)
	treat := numbers("treat", rows, func(row int) float64 { return float64(row % 2) })
	x := numbers("x", rows, func(row int) float64 { return random.NormFloat64() + 0.07*treat.Numbers[row] })
	data := with(&table.Table{}, treat, x, numbers("y", rows, func(row int) float64 { return x.Numbers[row] + 1e-9*random.NormFloat64() }), numbers("all", rows, func(int) float64 { return 1 }))
	r, _ := run(t, data, `"formula": "treat ~ x", "outcome": "y", "samples": 1, "matching": {"column": "all"}`)
	testutil.Near(t, "the adjusted effect, when y is x", r.Effect.Regression, 0, 1e-9)
	testutil.Near(t, "the headline", r.Estimate.Value, 0, 1e-9)
	if !strings.Contains(r.Verdict, "Beware: adjusting for the differences left") || !testutil.HasNote(r.Notes, "residual_bias") {
		t.Errorf("the verdict is %q", r.Verdict)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	data := testutil.Table(t, "lalonde")
	n, treat := data.Rows(), testutil.Column(t, data, "treat").Numbers
	noise := numbers("noise", n, func(row int) float64 { return 10 * math.Sin(float64(row)) })
	data = with(data, noise,
		numbers("one", n, func(int) float64 { return 1 }),
		numbers("paid", n, func(row int) float64 { return 100*treat[row] + float64(row%7) }),
		numbers("shifted", n, func(row int) float64 { return treat[row] + noise.Numbers[row] }),
		numbers("twice", n, func(int) float64 { return 2 }),
		numbers("only_treated", n, func(row int) float64 { return treat[row] }))
	for fields, want := range map[string]string{
		`"formula": "one ~ age"`:                                                      "only one level",
		`"formula": "age ~ educ"`:                                                     "at most 10 groups",
		`"formula": "~ age"`:                                                          "names no treatment",
		`"formula": "treat ~ 1"`:                                                      "no covariates",
		`"formula": "treat ~ age + paid"`:                                             `do not overlap, because "paid" separates`,
		`"formula": "treat ~ factor(paid)"`:                                           "no value of it is found in both",
		`"formula": "treat ~ noise + shifted"`:                                        "do not overlap: taken together",
		`"formula": "treat ~ age", "treated": "yes"`:                                  `no value "yes"`,
		`"formula": "treat ~ age", "outcome": "age"`:                                  "cannot also be a covariate",
		`"formula": "treat ~ age", "outcome": "treat"`:                                "cannot also be the outcome",
		`"formula": "treat ~ age", "outcome": "one"`:                                  "same in every row",
		`"formula": "treat ~ age", "weights": "one"`:                                  "no case weights",
		`"formula": "treat ~ age", "samples": 2000000`:                                "--max-draws",
		`"formula": "treat ~ .", "breaks": -1`:                                        "breaks",
		`"formula": "treat ~ age", "matching": {"column": "re78"}`:                    `must hold counts`,
		`"formula": "treat ~ age", "matching": {"column": "only_treated"}`:            "rows of every group",
		`"formula": "treat ~ age", "matching": {"method": "column"}`:                  "Choose the column",
		`"formula": "treat ~ age", "matching": {"caliper": -1}`:                       "negative",
		`"formula": "treat ~ age", "matching": {"distance": "far"}`:                   "mahalanobis",
		`"formula": "treat ~ age", "matching": {"exact": ["paid"]}`:                   "do not overlap enough",
		`"formula": "treat ~ age", "replace": false, "matching": {"column": "twice"}`: "without repeats",
	} {
		testutil.Refuses(t, spec(fields), data, want)
	}
	_, _, err := testutil.Try(t, spec(lalonde), analysis.Input{Data: data, Limits: analysis.Limits{Memory: 1000}})
	if err == nil || !strings.Contains(err.Error(), "--max-memory") {
		t.Errorf("with no memory: %v", err)
	}
}

func TestThreadsChangeNothingAndEveryStageCanBeCancelled(t *testing.T) {
	parsed, err := analytics.ParseSpec([]byte(spec(lalonde + `, "samples": 10, "breaks": 2`)))
	if err != nil {
		t.Fatal(err)
	}
	in := analysis.Input{Data: testutil.Table(t, "lalonde")}
	var outputs []any
	for _, threads := range []int{1, 4} {
		out, err := analytics.Run(task.WithBudget(t.Context(), task.NewBudget(threads)), parsed, in)
		if err != nil {
			t.Fatal(err)
		}
		text, _ := json.Marshal(out.Result)
		outputs = append(outputs, []any{text, out.Table})
	}
	if !reflect.DeepEqual(outputs[0], outputs[1]) {
		t.Error("one thread and four differ")
	}
	for _, at := range []float64{0, 0.1, 0.35, 0.6} {
		ctx, cancel := context.WithCancel(t.Context())
		reached := 0.0
		in.Progress = func(p analysis.Progress) {
			if reached = p.Fraction; reached >= at {
				cancel()
			}
		}
		if _, err := analytics.Run(task.WithBudget(ctx, task.NewBudget(1)), parsed, in); !errors.Is(err, context.Canceled) || reached > at+0.15 {
			t.Errorf("cancelled at %v, it reached %v and gave %v", at, reached, err)
		}
		cancel()
	}
}

func TestSamplesThatEqualTheMatchShareItsMemory(t *testing.T) {
	const rows, samples = 2_001, 10_000 // enough counts to be held as codes
	data := &table.Table{Columns: []*table.Column{
		numbers("treat", rows, func(row int) float64 { return float64(row % 2) }),
		numbers("x", rows, func(row int) float64 { return float64(row % 7) }),
		numbers("used", rows, func(int) float64 { return 1 }),
	}}
	_, made := run(t, data, fmt.Sprintf(`"formula": "treat ~ x", "matching": {"method": "column", "column": "used"}, "samples": %d`, samples))
	first, last := made.Columns[len(made.Columns)-samples], made.Columns[len(made.Columns)-1]
	if &first.Codes[0] != &last.Codes[0] || last.Label(rows-1) != "1" {
		t.Errorf("%s and %s are separate copies, or do not use the last row once", first.Name, last.Name)
	}
}
