package kernel

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/task"
)

// problem is standardised rows with a standardised outcome, or with two classes as −1 and +1.
type problem struct {
	x          vec.Selection
	y, weights []float64
}

func (p problem) take(rows []int) problem {
	return problem{x: vec.Selection{From: p.x.From, Rows: stats.Gather(p.x.Rows, rows)}, y: stats.Gather(p.y, rows), weights: stats.Gather(p.weights, rows)}
}

// trained is the answer to one problem.
type trained struct {
	solution
	link link
}

type trainer func(ctx context.Context, p problem, seed uint64) (trained, error)

// fit trains one machine for a number, or one for each pair of the classes that have rows.
func fit(ctx context.Context, d *learn.Data, f function, seed uint64, train trainer) (learn.Model, error) {
	scaler, all, err := standardise(ctx, d)
	if err != nil {
		return nil, err
	}
	m := &model{kernel: f, scaler: scaler, classes: d.Classes}
	var parts []trained
	if d.Task().IsRegression() {
		parts, err = fitNumber(ctx, all, train)
	} else {
		var members [][]int
		m.present, members = rowsByClass(d)
		parts, err = fitPairs(ctx, all, members, seed, train)
	}
	if err != nil {
		return nil, err
	}
	return m, m.assemble(ctx, all.x.From, parts)
}

func standardise(ctx context.Context, d *learn.Data) (scaler affine.Scaler, p problem, err error) {
	p = problem{x: vec.Selection{Rows: stats.Sequence(len(d.Y))}, y: slices.Clone(d.Y), weights: stats.MeanOne(d.Weights, len(d.Y))}
	if scaler, err = affine.FitScaler(ctx, d.X); err == nil {
		p.x.From, err = scaler.Matrix(ctx, d.X)
	}
	return scaler, p, err
}

func fitNumber(ctx context.Context, p problem, train trainer) ([]trained, error) {
	centre, scale := affine.CentreAndScale(p.y)
	for i, y := range p.y {
		p.y[i] = (y - centre) / scale
	}
	part, err := train(ctx, p, 0)
	part.link = link{Slope: scale, Intercept: centre}
	return []trained{part}, err
}

func rowsByClass(d *learn.Data) (present []int, members [][]int) {
	byClass := make([][]int, d.Classes)
	for i, y := range d.Y {
		byClass[int(y)] = append(byClass[int(y)], i)
	}
	for class, rows := range byClass {
		if len(rows) > 0 {
			present, members = append(present, class), append(members, rows)
		}
	}
	return present, members
}

// fitPairs goes through the pairs as (0, 1), (0, 2) … (1, 2) …, with the first class as +1.
func fitPairs(ctx context.Context, all problem, members [][]int, seed uint64, train trainer) ([]trained, error) {
	var pairs [][2]int
	for a := range members {
		for b := a + 1; b < len(members); b++ {
			pairs = append(pairs, [2]int{a, b})
		}
	}
	parts := make([]trained, len(pairs))
	return parts, task.For(ctx, len(pairs), func(_, i int) (err error) {
		first, second := members[pairs[i][0]], members[pairs[i][1]]
		rows := slices.Concat(first, second)
		p := all.take(rows)
		p.y = slices.Concat(slices.Repeat([]float64{1}, len(first)), slices.Repeat([]float64{-1}, len(second)))
		parts[i], err = train(ctx, p, task.Seed(seed, i))
		parts[i].rows = stats.Gather(rows, parts[i].rows)
		return err
	})
}

// assemble keeps each row that any machine uses once. A linear machine needs only its direction.
func (m *model) assemble(ctx context.Context, x vec.Matrix, parts []trained) error {
	if m.kernel.Kind == linear {
		directions := vec.NewMatrix(len(parts), x.Cols)
		for i := range parts {
			copy(directions.Row(i), parts[i].direction(x))
			parts[i].expansion = expansion{rows: []int{i}, weights: []float64{1}}
		}
		x = directions
	}
	used, place := vec.Selection{From: x}, slices.Repeat([]int32{-1}, x.Rows)
	for _, part := range parts {
		one := machine{Weights: part.weights, link: link{Slope: part.link.Slope, Intercept: part.link.at(part.bias)}}
		for _, row := range part.rows {
			if place[row] < 0 {
				place[row], used.Rows = int32(len(used.Rows)), append(used.Rows, row)
			}
			one.Vectors = append(one.Vectors, place[row])
		}
		m.machines = append(m.machines, one)
		m.stopped = m.stopped || !part.converged
	}
	m.vectors = &vec.Coded{}
	return m.vectors.Load(ctx, used)
}
