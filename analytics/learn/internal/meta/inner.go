// Package meta holds what learners that wrap other learners share (choosing the inner method, and fitting,
// averaging and saving its models), and the simplest of them, bagging.
package meta

import (
	"context"
	"encoding/json"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// Method is a learner and the parameters that were given for it.
type Method struct {
	*learn.Learner
	Given learn.Params
}

// Among looks only in the given learners.
func Among(learners ...*learn.Learner) learn.Lookup {
	return func(method string) (*learn.Learner, error) {
		i := slices.IndexFunc(learners, func(l *learn.Learner) bool { return l.Method == method })
		if i < 0 {
			return nil, learn.ErrDamaged
		}
		return learners[i], nil
	}
}

// Value makes the value of a [learn.LearnerParam].
func Value(method string, p learn.Params) learn.Value {
	var v learn.Value
	text, _ := json.Marshal(learn.Nested{Method: method, Params: p}) // values are JSON already
	_ = v.UnmarshalJSON(text)
	return v
}

// Choose reads the named parameter, and checks that its method can do the task.
func Choose(lookup learn.Lookup, p learn.Params, name string, job learn.Task) (Method, error) {
	nested, ok := p[name].Nested()
	if !ok {
		return Method{}, fault.Invalidf(`%s must name a method, such as {"method": "lm"}.`, name)
	}
	l, err := lookup(nested.Method)
	if err != nil {
		return Method{}, err
	}
	if !l.Handles(job) {
		needed := map[learn.Task]string{
			learn.Regression: "a number", learn.Binary: "one of two classes", learn.Multiclass: "one of several classes",
		}
		return Method{}, fault.Invalidf("%s must predict %s here, which %s cannot do. Choose another method for it.", name, needed[job], l.Method)
	}
	return Method{Learner: l, Given: nested.Params}, l.Check(nested.Params)
}

// Cost estimates one fit, without the data that would settle any tuned parameter.
func (m Method) Cost(s learn.Shape) learn.Cost { return m.Estimate(s, m.WithDefaults(m.Given)) }

// Train fits the method, with the middle of its grid for any tuned parameter that was not given.
func (m Method) Train(ctx context.Context, d *learn.Data, seed uint64) (Model, error) {
	fitted, err := m.Fit(ctx, d, m.Complete(d, m.Given), seed)
	return Model{Model: fitted, method: m.Method}, err
}

// Model is a fitted inner model.
type Model struct {
	learn.Model
	method string
}

// Notices passes on the model's notices, if it has any.
func (m Model) Notices() []learn.Notice {
	if noticer, ok := m.Model.(learn.Noticer); ok {
		return noticer.Notices()
	}
	return nil
}

// Saved is an inner model's stored form.
type Saved struct {
	Method string          `json:"method"`
	Model  json.RawMessage `json:"model"`
}

// Stored gives the model's stored form.
func (m Model) Stored() (Saved, error) {
	saved, err := m.Save()
	return Saved{Method: m.method, Model: saved}, err
}

// Load rebuilds the model.
func (s Saved) Load(lookup learn.Lookup, shape learn.Shape) (Model, error) {
	l, err := lookup(s.Method)
	if err != nil {
		return Model{}, learn.ErrDamaged
	}
	loaded, err := l.Load(s.Model, shape)
	return Model{Model: loaded, method: l.Method}, err
}

// Mean averages the values that work gives for each i below n, which is at least 1. It holds only a
// few at a time, and adds them in order, so that threads change no number.
func Mean(ctx context.Context, n int, work func(i int) ([]float64, error)) ([]float64, error) {
	var sum []float64
	wave := make([][]float64, 4*task.Threads(ctx))
	for first := 0; first < n; first += len(wave) {
		wave = wave[:min(len(wave), n-first)]
		err := task.For(ctx, len(wave), func(_, i int) (err error) {
			wave[i], err = work(first + i)
			return err
		})
		if err != nil {
			return nil, err
		}
		if first == 0 {
			sum = make([]float64, len(wave[0]))
		}
		for _, values := range wave {
			floats.Add(sum, values)
		}
	}
	for i := range sum {
		sum[i] /= float64(n)
	}
	return sum, nil
}

// Summarise keeps one notice of each kind, where many members may say much the same, and starts
// it with where it arose.
func Summarise(where string, notices []learn.Notice) []learn.Notice {
	var kept []learn.Notice
	for _, notice := range notices {
		if !slices.ContainsFunc(kept, func(n learn.Notice) bool { return n.Code == notice.Code }) {
			notice.Message = where + notice.Message
			kept = append(kept, notice)
		}
	}
	return kept
}
