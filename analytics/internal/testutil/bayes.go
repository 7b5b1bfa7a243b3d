package testutil

import (
	"bytes"
	"context"
	"encoding/json"
	"math"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Must ends the test at an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// NearAll fails unless got is within the given distance of want.
func NearAll[T ~float64](t testing.TB, what string, got T, want, within float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= within) {
		t.Errorf("%s = %.6g, want %.6g within %.3g", what, float64(got), want, within)
	}
}

// File reads one of the shared test files, from a package directly under analytics.
func File(t testing.TB, name string) *table.Table {
	t.Helper()
	data, _, err := table.ReadFile(t.Context(), "../testdata/"+name+".csv", table.ReadOptions{})
	Must(t, err)
	return data
}

// CSV reads text whose rows end at a semicolon.
func CSV(t testing.TB, text string) *table.Table {
	t.Helper()
	text = strings.ReplaceAll(text, ";", "\n")
	data, _, err := table.Read(t.Context(), strings.NewReader(text), int64(len(text)), table.ReadOptions{})
	Must(t, err)
	return data
}

// Kind names the kind of the specs that its methods take. They are JSON fields without braces.
type Kind string

// Spec parses a spec with a fixed seed.
func (k Kind) Spec(t testing.TB, fields string) analysis.Spec {
	t.Helper()
	spec, err := analytics.ParseSpec([]byte(`{"kind": "` + string(k) + `", "seed": 1, ` + fields + `}`))
	Must(t, err)
	return spec
}

// Fit is a run that has been through a bundle.
type Fit struct {
	*mcmc.Posterior
	Result analysis.Result
	Model  analysis.Model
	Bundle *analytics.Bundle
}

// Fit runs a spec, saves the run and loads it again.
func (k Kind) Fit(t testing.TB, in analysis.Input, fields string) Fit {
	t.Helper()
	spec := k.Spec(t, fields)
	out, err := analytics.Run(t.Context(), spec, in)
	Must(t, err)
	var saved bytes.Buffer
	Must(t, analytics.WriteBundle(&saved, spec, out))
	var f Fit
	f.Bundle, err = analytics.OpenBundle(bytes.NewReader(saved.Bytes()), int64(saved.Len()))
	Must(t, err)
	f.Result, err = f.Bundle.Result()
	Must(t, err)
	f.Model, err = f.Bundle.Model()
	Must(t, err)
	f.Posterior = f.Result.(interface{ Bayesian() *mcmc.Posterior }).Bayesian()
	return f
}

// Parameter finds a parameter by name.
func (f Fit) Parameter(t testing.TB, name string) mcmc.Parameter {
	t.Helper()
	for _, p := range f.Parameters {
		if p.Name == name {
			return p
		}
	}
	t.Fatalf("no parameter %s", name)
	return mcmc.Parameter{}
}

// Predict gives the columns of the answer by name.
func (f Fit) Predict(t testing.TB, kind string, records ...map[string]string) map[string]*table.Column {
	t.Helper()
	answer, err := analytics.PredictRecords(t.Context(), f.Model, records, analysis.PredictOptions{Type: kind})
	Must(t, err)
	columns := map[string]*table.Column{}
	for _, c := range answer.Columns {
		columns[c.Name] = c
	}
	return columns
}

// Agree fails unless two fits have the same posterior, within Monte Carlo error.
func (f Fit) Agree(t testing.TB, other Fit) {
	t.Helper()
	for _, p := range f.Parameters {
		q := other.Parameter(t, p.Name)
		NearAll(t, p.Name, p.Mean, float64(q.Mean), 4.5*math.Hypot(float64(p.MCSE), float64(q.MCSE)))
		NearAll(t, p.Name+" spread", (p.Upper-p.Lower+report.Num(1e-300))/(q.Upper-q.Lower+report.Num(1e-300)), 1, 0.3)
	}
}

// Refuses fails unless the spec gets an error for the user with the given words.
func (k Kind) Refuses(t testing.TB, in analysis.Input, fields, want string) {
	t.Helper()
	_, err := analytics.Run(t.Context(), k.Spec(t, fields), in)
	if e, ok := fault.As(err); !ok || !strings.Contains(e.Message, want) {
		t.Errorf("%s: want %q, got %v", fields, want, err)
	}
}

// worker does tasks with a runner of its own, as another process would.
type worker struct{ run task.Runner }

func (w worker) Execute(ctx context.Context, batch task.Batch) error {
	batch.Run = w.run
	return task.Local{}.Execute(task.WithBudget(ctx, task.NewBudget(1)), batch)
}

// SameOnAWorker fails unless a worker on one thread gives the very same result.
func (k Kind) SameOnAWorker(t testing.TB, in analysis.Input, fields string) {
	t.Helper()
	here, err := json.Marshal(k.Fit(t, in, fields).Result)
	Must(t, err)
	run, err := analytics.Runner(t.Context(), k.Spec(t, fields), in)
	Must(t, err)
	in.Executor = worker{run}
	there, err := json.Marshal(k.Fit(t, in, fields).Result)
	if Must(t, err); !bytes.Equal(here, there) {
		t.Error("the results differ")
	}
}

// RefusesDamage fails unless the kind refuses the saved model with each given field changed, to
// the JSON beside it.
func (f Fit) RefusesDamage(t testing.TB, kind analysis.Kind, damage [][2]string) {
	t.Helper()
	files, err := f.Model.Save()
	Must(t, err)
	for name, data := range files {
		for _, change := range damage {
			var fields map[string]json.RawMessage
			Must(t, json.Unmarshal(data, &fields))
			fields[change[0]] = json.RawMessage(change[1])
			damaged, err := json.Marshal(fields)
			Must(t, err)
			if _, err := kind.LoadModel(fstest.MapFS{name: {Data: damaged}}); !fault.Is(err, fault.Invalid) {
				t.Errorf("%s: got %v", change, err)
			}
		}
	}
}
