package less

import (
	"context"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// replication is one stack of local models under a global one.
type replication struct {
	centres vec.Matrix
	locals  []meta.Model
	scaler  affine.Scaler // of the global model's inputs
	global  *meta.Model   // nil where they are summed
	notices []learn.Notice
}

// replicate fits a number, or two classes given as −1 and +1.
func (p *plan) replicate(ctx context.Context, d *learn.Data, seed uint64) (*replication, error) {
	lower, upper := d, d
	if held := p.heldRows(d.X.Rows); held > 0 {
		order := task.Rand(seed, 0).Perm(d.X.Rows)
		lower, upper = d.Take(order[held:]), d.Take(order[:held])
	}
	r, err := p.fitLocals(ctx, lower, task.Seed(seed, 1))
	if err != nil || p.global == nil || len(r.locals) == 1 {
		return r, err
	}
	inputs, err := r.weighted(ctx, p.weighting, upper.X)
	if err != nil {
		return nil, err
	}
	if r.scaler, inputs, err = p.scale(ctx, inputs); err != nil {
		return nil, err
	}
	stacked := &learn.Data{X: inputs, Y: slices.Clone(upper.Y)}
	if p.classifies {
		stacked.Classes, stacked.Positive = 2, 1
		for i, sign := range stacked.Y {
			stacked.Y[i] = (sign + 1) / 2
		}
	}
	global, err := p.train(ctx, *p.global, "global", stacked, task.Seed(seed, 2))
	r.global = &global
	return r, err
}

// scale standardises a frame, unless scaling is turned off.
func (p *plan) scale(ctx context.Context, x *learn.Frame) (affine.Scaler, *learn.Frame, error) {
	if !p.Bool("scaling") {
		return affine.IdentityScaler(len(x.Features)), x, nil
	}
	return affine.FitScaledFrame(ctx, x)
}

func (p *plan) fitLocals(ctx context.Context, d *learn.Data, seed uint64) (*replication, error) {
	subsets, notices, err := p.subsets(ctx, vec.View(d.X.RowMajor(), d.X.Rows, len(d.X.Features)), seed)
	if err != nil {
		return nil, err
	}
	r := &replication{centres: vec.NewMatrix(len(subsets), len(d.X.Features)), locals: make([]meta.Model, len(subsets)), notices: notices}
	return r, task.For(ctx, len(subsets), func(_, i int) (err error) {
		subset := d.Take(subsets[i])
		for j, f := range subset.X.Features {
			r.centres.Row(i)[j] = stats.Mean(f.Values)
		}
		r.locals[i], err = p.train(ctx, p.local, "local", subset, task.Seed(seed, i))
		return err
	})
}

func (p *plan) train(ctx context.Context, m meta.Method, level string, d *learn.Data, seed uint64) (meta.Model, error) {
	if slices.Min(d.Y) == slices.Max(d.Y) {
		m = p.flat
	}
	fitted, err := m.Train(ctx, d, seed)
	if cause, ok := fault.As(err); ok {
		err = fault.New(cause.Code, "The %s method of less failed on %s. %s", level, report.Count(d.X.Rows, "row"), cause.Message)
	}
	return fitted, err
}

// weighted gives each local model's predictions times the rows' weights on its subset.
func (r *replication) weighted(ctx context.Context, w weighting, x *learn.Frame) (*learn.Frame, error) {
	columns, err := w.weights(ctx, r.centres, x)
	if err != nil {
		return nil, err
	}
	out := &learn.Frame{Rows: x.Rows, Features: make([]learn.Feature, len(columns))}
	return out, task.For(ctx, len(columns), func(_, i int) error {
		answers, err := r.locals[i].Predict(ctx, x)
		if err == nil {
			name := "subset " + strconv.Itoa(i+1)
			vec.Times(columns[i], columns[i], answers.Values)
			out.Features[i] = learn.Feature{Name: name, Term: name, Values: columns[i]}
		}
		return err
	})
}

// predict gives the number, or a vote of 1 for the class +1 and 0 for the other.
func (r *replication) predict(ctx context.Context, w weighting, classifies bool, x *learn.Frame) ([]float64, error) {
	inputs, err := r.weighted(ctx, w, x)
	if err != nil {
		return nil, err
	}
	values := make([]float64, x.Rows)
	if r.global == nil {
		for _, f := range inputs.Features {
			floats.Add(values, f.Values)
		}
	} else {
		if inputs, err = r.scaler.Frame(ctx, inputs); err != nil {
			return nil, err
		}
		answers, err := r.global.Predict(ctx, inputs)
		if err != nil || !classifies {
			return answers.Values, err
		}
		for i := range values {
			values[i] = answers.Row(i)[1] - answers.Row(i)[0]
		}
	}
	for i, lean := range values {
		if classifies {
			values[i] = vote(lean)
		}
	}
	return values, nil
}

func vote(lean float64) float64 {
	if lean == 0 {
		return 0.5
	}
	return 0.5 + math.Copysign(0.5, lean)
}
