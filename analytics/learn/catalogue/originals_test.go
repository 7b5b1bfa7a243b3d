package catalogue_test

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/task"
)

// exactMethods have one right answer, which does not depend on chance or on the details of a search.
var exactMethods = []string{"lasso", "enet", "ridge", "lars", "lars2", "simpls", "glmboost", "lda2", "gaussprLinear", "gaussprPoly"}

// original is a line of testdata/originals.csv, which testdata/originals.R wrote from the R or Weka original.
type original struct {
	method, table, params string
	err, seconds, first   float64
}

// originals groups the lines by their method and parameters.
func originals(t testing.TB) (groups [][]original) {
	file, err := os.Open("testdata/originals.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	number := func(text string) float64 {
		if x, err := strconv.ParseFloat(text, 64); err == nil {
			return x
		}
		return math.NaN()
	}
	for _, r := range records {
		o := original{r[0], r[1], r[2], number(r[3]), number(r[4]), number(r[5])}
		if last := len(groups) - 1; last >= 0 && groups[last][0].method == o.method && groups[last][0].params == o.params {
			groups[last] = append(groups[last], o)
		} else {
			groups = append(groups, []original{o})
		}
	}
	return groups
}

// folded gives a table's standardised numeric columns, and each row's fold.
func folded(t testing.TB, table string) (d *learn.Data, folds []float64) {
	source := map[string][2]string{
		"concrete": {"concrete", "compressive_strength"}, "compactness": {"vehicle", "Comp"}, "echo": {"sonar", "V20"},
		"sonar": {"sonar", "Class"}, "churn": {"churn", "churn"}, "vehicle": {"vehicle", "Class"}, "cars": {"vehicle", "Class"},
	}[table]
	d = learntest.Load(t, source[0], source[1])
	rows := stats.Sequence(d.X.Rows)
	switch table {
	case "churn":
		rows = rows[:1000]
	case "cars": // the second and third of four classes
		rows = slices.DeleteFunc(rows, func(i int) bool { return d.Y[i] != 1 && d.Y[i] != 2 })
		for _, i := range rows {
			d.Y[i]--
		}
		d.Classes = 2
	}
	d = d.Take(rows)
	d.X.Features = slices.DeleteFunc(d.X.Features, func(f learn.Feature) bool { return f.Categorical() })
	return d.With(learntest.Standardised(t, d.X)), stats.Gather(learntest.Load(t, source[0], "fold").Y, rows)
}

// crossValidate gives our RMSE or share of wrong classes over the folds, and the first fold's first prediction.
func (o original) crossValidate(t testing.TB, d *learn.Data, folds []float64) (errors, first float64) {
	var p learn.Params
	if err := json.Unmarshal([]byte(o.params), &p); err != nil {
		t.Fatal(err)
	}
	l, err := catalogue.Lookup(o.method)
	if err != nil {
		t.Fatal(err)
	}
	ctx := task.WithBudget(t.Context(), task.NewBudget(1))
	for fold := 5.0; fold >= 1; fold-- {
		train := d.Take(slices.DeleteFunc(stats.Sequence(d.X.Rows), func(i int) bool { return folds[i] == fold }))
		test := d.Take(slices.DeleteFunc(stats.Sequence(d.X.Rows), func(i int) bool { return folds[i] != fold }))
		m, err := l.Fit(ctx, train, l.Complete(train, p), 1)
		if err != nil {
			t.Fatal(err)
		}
		answers := learntest.Predict(t, m, test.X)
		errors += loss(test, answers) / float64(d.X.Rows)
		first = answers[0]
	}
	if d.Task().IsRegression() {
		errors = math.Sqrt(errors)
	}
	return errors, first
}

// An exact method must match its original. Any other may err at most 5% more, as a geometric mean over its tables,
// since one table's figure moves by more than that with the seed. The slow ones run with FOLDWISE_LONG=1.
func TestAgainstOriginals(t *testing.T) {
	slow := []string{"rvmLinear", "rvmPoly", "rvmRadial", "Boruta", "LMT", "ppr", "stepQDA", "stepLDA"}
	for _, group := range originals(t) {
		method := group[0].method
		t.Run(method, func(t *testing.T) {
			if slices.Contains(slow, method) && os.Getenv("FOLDWISE_LONG") == "" {
				t.Skip("set FOLDWISE_LONG=1")
			}
			t.Parallel()
			logRatio := 0.0
			for _, o := range group {
				d, folds := folded(t, o.table)
				errors, first := o.crossValidate(t, d, folds)
				if slices.Contains(exactMethods, method) {
					learntest.Near(t, o.table, []float64{errors, first}, []float64{o.err, o.first}, 1e-6)
				}
				t.Logf("%s: %.4g against %.4g", o.table, errors, o.err)
				logRatio += math.Log(errors/o.err) / float64(len(group))
			}
			if ratio := math.Exp(logRatio); !(ratio <= 1.05) {
				t.Errorf("with %s the error is %.3f times the original's", group[0].params, ratio)
			}
		})
	}
}

// BenchmarkOriginals reports how many times faster than its original each method ran, on one thread. The originals'
// times are those of the machine that recorded them, and Weka's include starting Java.
func BenchmarkOriginals(b *testing.B) {
	for _, group := range originals(b) {
		for _, o := range group {
			b.Run(o.method+"/"+o.table, func(b *testing.B) {
				d, folds := folded(b, o.table)
				for b.Loop() {
					o.crossValidate(b, d, folds)
				}
				b.ReportMetric(o.seconds*float64(b.N)/b.Elapsed().Seconds(), "x-original")
			})
		}
	}
}
