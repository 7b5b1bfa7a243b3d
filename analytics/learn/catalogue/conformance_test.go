package catalogue_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/task"
)

// TestConformance holds every learner to the contract. Run one with -run Conformance/^rf$.
func TestConformance(t *testing.T) {
	classes := map[learn.Task]int{learn.Regression: 0, learn.Binary: 2, learn.Multiclass: 3}
	for _, l := range catalogue.All() {
		t.Run(l.Method, func(t *testing.T) {
			t.Parallel()
			for _, kind := range l.Tasks {
				t.Run(string(kind), func(t *testing.T) { conform(t, l, classes[kind]) })
			}
		})
	}
}

// trial is one learner fitted to the easy problem, on one thread.
type trial struct {
	*learn.Learner
	train, test *learn.Data
	params      learn.Params
	model       learn.Model
	answers     []float64
}

func conform(t *testing.T, l *learn.Learner, classes int) {
	tr := &trial{Learner: l, train: prepared(l, easyProblem(120, classes, 1)), test: prepared(l, easyProblem(150, classes, 2))}
	train, test := clone(tr.train), clone(tr.test)
	tr.params = quick(l, tr.train)
	tr.model = tr.fit(t, tr.train, tr.params, 1)
	tr.answers = valid(t, tr.model, tr.test)

	t.Run("beats the baseline", tr.beatsBaseline)
	t.Run("same at any thread count", tr.repeats)
	t.Run("answers each row on its own", tr.rowsAreIndependent)
	t.Run("describes its fit", func(t *testing.T) { described(t, tr.model, tr.train) })
	t.Run("saves and loads", func(t *testing.T) { reloads(t, l, tr.model, tr.test) })
	t.Run("survives damage", tr.survivesDamage)
	t.Run("cancels", tr.cancels)
	t.Run("sweeps", tr.sweeps)
	t.Run("weights", tr.heedsWeights)
	for _, c := range awkwardCases() {
		t.Run(c.name, func(t *testing.T) { copes(t, l, classes, c) })
	}
	if !sameData(train, tr.train) || !sameData(test, tr.test) {
		t.Error("the learner changed its input")
	}
}

// quick is the default parameters, with fewer members in an ensemble.
func quick(l *learn.Learner, d *learn.Data) learn.Params {
	p := l.Complete(d, nil)
	for name, most := range map[string]int{
		"ntree": 30, "B": 5, "mfinal": 20, "n_replications": 3, "num_trees": 10, "repeats": 2, "maxit": 50, "max_rounds": 40, "max_epochs": 13, "units": 32,
		"num.trees": 30, "mstop": 40, "nIter": 20, "iter": 20, "ntrees": 10, "niterations": 50, "trials": 3, "committees": 2, "maxRuns": 12,
	} {
		if p.Int(name) > most {
			p[name] = learn.Integer(most)
		}
	}
	return p
}

func (tr *trial) fit(t *testing.T, d *learn.Data, p learn.Params, threads int) learn.Model {
	t.Helper()
	m, err := tr.Fit(task.WithBudget(t.Context(), task.NewBudget(threads)), d, p, 7)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// valid predicts, and checks that numbers are finite and probabilities sum to 1.
func valid(t *testing.T, m learn.Model, d *learn.Data) []float64 {
	t.Helper()
	values, width := learntest.Predict(t, m, d.X), d.Shape().Width()
	if len(values) != d.X.Rows*width {
		t.Fatalf("got %d values for %d rows of width %d", len(values), d.X.Rows, width)
	}
	for row := range slices.Chunk(values, width) {
		sum := 0.0
		for _, v := range row {
			sum += v
		}
		if math.IsNaN(sum) || math.IsInf(sum, 0) || (d.Classes > 0 && (!scalar.EqualWithinAbs(sum, 1, 1e-6) || slices.Min(row) < 0)) {
			t.Fatalf("predicted %v", row)
		}
	}
	return values
}

// loss is the squared error, or the number of wrong classes.
func loss(d *learn.Data, values []float64) float64 {
	p, sum := learn.Predictions{Width: d.Shape().Width(), Values: values}, 0.0
	for i, y := range d.Y {
		if d.Classes == 0 {
			sum += (y - values[i]) * (y - values[i])
		} else if p.Class(i) != int(y) {
			sum++
		}
	}
	return sum
}

func (tr *trial) beatsBaseline(t *testing.T) {
	baseline := learntest.Fit(t, catalogue.All(), "null", tr.train, nil)
	got, bar := loss(tr.test, tr.answers), loss(tr.test, valid(t, baseline, tr.test))
	if tr.Method != "null" && got > 0.7*bar {
		t.Errorf("loss %.4g with %v, against the baseline's %.4g", got, tr.params, bar)
	}
}

func (tr *trial) repeats(t *testing.T) {
	learntest.Near(t, "prediction", valid(t, tr.fit(t, tr.train, tr.params, 3), tr.test), tr.answers, 0)
}

func (tr *trial) rowsAreIndependent(t *testing.T) {
	width := tr.test.Shape().Width()
	learntest.Near(t, "one row", learntest.Predict(t, tr.model, tr.test.X, 9), tr.answers[9*width:10*width], 1e-6)
	valid(t, tr.model, tr.test.Take([]int{}))
}

// countdown is a context that ends once it has been asked a number of times, so that a fit is
// cancelled midway without a timer.
type countdown struct {
	context.Context
	left   atomic.Int64
	cancel func()
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

func (tr *trial) cancels(t *testing.T) {
	for _, after := range []int64{0, 3} {
		c := &countdown{}
		c.Context, c.cancel = context.WithCancel(t.Context())
		c.left.Store(after)
		_, err := tr.Fit(c, tr.train, tr.params, 7)
		if told := after == 0 || c.left.Load() < 0; told && !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled after %d checks, the fit returned %v", after, err)
		}
		c.cancel()
	}
}

func (tr *trial) sweeps(t *testing.T) {
	if tr.Sweep == nil {
		return
	}
	candidates := []learn.Params{tr.params}
	for _, param := range tr.Params {
		if param.Shared && param.Tuned {
			values := tr.Grid(tr.train, 3)[param.Name]
			candidates = append(candidates, tr.params.With(param.Name, values[len(values)-1]), tr.params.With(param.Name, values[0]))
		}
	}
	swept, _, err := tr.Sweep(t.Context(), tr.train, candidates, tr.test.X, 7)
	if err != nil || len(swept) != len(candidates) {
		t.Fatalf("got %d answers for %d candidates, and the error %v", len(swept), len(candidates), err)
	}
	for i, p := range candidates {
		learntest.Near(t, p.String(), swept[i].Values, valid(t, tr.fit(t, tr.train, p, 1), tr.test), 2e-3)
	}
}

// heedsWeights gives every other row a false outcome: the fit must be better with those rows
// weighted down than with them weighted up.
func (tr *trial) heedsWeights(t *testing.T) {
	if !tr.Weights {
		return
	}
	d := clone(tr.train)
	for i := 1; i < len(d.Y); i += 2 {
		if d.Y[i] = 3; d.Classes > 0 {
			d.Y[i] = 0
		}
	}
	var losses []float64
	for _, pair := range [][]float64{{1.98, 0.02}, {0.02, 1.98}} {
		d.Weights = slices.Repeat(pair, len(d.Y)/2)
		answers := valid(t, tr.fit(t, d, tr.params, 1), tr.test)
		losses = append(losses, squaredError(tr.test, answers))
	}
	if losses[0] > 0.95*losses[1] {
		t.Errorf("loss %.4g with the true rows weighted up, %.4g with the false", losses[0], losses[1])
	}
	// Survey weights run to thousands. Only the likelihood methods take a weight as a count, as R does.
	if !slices.Contains([]string{"bayesglm", "glmStepAIC", "multinom"}, tr.Method) {
		d.Weights = slices.Repeat([]float64{0.02 * 1024, 1.98 * 1024}, len(d.Y)/2)
		scaled := squaredError(tr.test, valid(t, tr.fit(t, d, tr.params, 1), tr.test))
		learntest.Near(t, "the loss with weights in another unit", []float64{scaled / losses[1]}, []float64{1}, 0.02)
	}
}

// squaredError is Brier's score where there are classes.
func squaredError(d *learn.Data, values []float64) float64 {
	if d.Classes == 0 {
		return loss(d, values)
	}
	sum := 0.0
	for at, p := range values {
		if int(d.Y[at/d.Classes]) == at%d.Classes {
			p--
		}
		sum += p * p
	}
	return sum
}

func copes(t *testing.T, l *learn.Learner, classes int, c awkward) {
	c.ordinary = c.ordinary || (c.name == "no columns" && l.FitsIntercept)
	train := prepared(l, c.change(easyProblem(50, classes, 1), true))
	test := prepared(l, c.change(easyProblem(20, classes, 2), false))
	err := task.Safely(func() error {
		p := quick(l, train)
		if err := l.Check(p); err != nil {
			t.Errorf("the default parameters are refused: %v", err)
		}
		m, err := l.Fit(t.Context(), train, p, 7)
		if err != nil {
			return err
		}
		answers := valid(t, m, test)
		if train.Classes > classes && answers[0] > 0.05 {
			t.Errorf("a class without rows has probability %.3g", answers[0])
		}
		described(t, m, train)
		reloads(t, l, m, test)
		return nil
	})
	if crash, ok := errors.AsType[*task.PanicError](err); ok {
		t.Fatalf("%s\n%s", crash.Value, crash.Stack)
	}
	if _, forUser := fault.As(err); err != nil && (c.ordinary || !forUser) {
		t.Error(err)
	}
}

func sameData(a, b *learn.Data) bool {
	return slices.Equal(a.Y, b.Y) && slices.EqualFunc(a.X.Features, b.X.Features, func(f, g learn.Feature) bool {
		return f.Name == g.Name && slices.Equal(f.Values, g.Values)
	})
}
