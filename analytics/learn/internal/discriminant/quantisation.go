package discriminant

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/nearest"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/task"
)

const presentationsPerPrototype = 100

func lvq() *learn.Learner {
	l := &learn.Learner{
		Description: describe("lvq", "Learning vector quantisation",
			"Stands a few typical rows in for each class, and answers with the nearest. It gives a class and no probability.", learn.Param{
				Name: "size", Label: "Prototypes", Help: "How many typical rows there are, over all the classes.",
				Type: learn.IntegerParam, Min: 2, Max: 2000, Tuned: true,
			}, learn.Param{
				Name: "k", Label: "Neighbours", Help: "A row may start as a prototype only if this many neighbours classify it rightly.",
				Type: learn.IntegerParam, Min: 1, Max: 1000, Default: learn.Integer(5),
			}),
		Grid: func(d *learn.Data, length int) learn.Grid {
			fewest := min(2*max(1, d.Classes), 500)
			return learn.Grid{"size": grids.Whole(fewest, max(fewest, min(d.X.Rows/4, 400)), length)}
		},
		Fit: fitQuantiser, Load: loadPrototypes,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			n, size := float64(s.Rows), p.Float("size")
			return learn.Cost{Seconds: 1e-9 * float64(s.Features+10) * size * (n + presentationsPerPrototype*size + 1), Bytes: 16 * n * float64(s.Features)}
		},
	}
	l.Needs.Scaled, l.Weights = true, false
	return l
}

// fitQuantiser is Kohonen's (1990) LVQ3, with his window of 0.3, ε of 0.1 and a rate that falls from 0.03 to 0.
func fitQuantiser(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
	const firstRate, window, epsilon = 0.03, 0.3, 0.1
	random, rows := task.Rand(seed), vec.View(d.X.RowMajor(), d.X.Rows, len(d.X.Features))
	starts, err := startingRows(ctx, d, rows, p, random)
	if err != nil {
		return nil, err
	}
	codebook := rows.Take(starts)
	m := &prototypes{classes: d.Classes, Nearest: true, Subclasses: affine.Model{Link: affine.Softmax}}
	for _, row := range starts {
		m.Owners = append(m.Owners, int(d.Y[row]))
	}
	distances, steps := make([]float64, len(starts)), presentationsPerPrototype*len(starts)
	for step := 0; step < steps && len(starts) > 1; step++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		row := random.IntN(rows.Rows)
		x, class, rate := rows.Row(row), int(d.Y[row]), firstRate*(1-float64(step)/float64(steps))
		for at := range distances {
			distances[at] = nearest.Distance(x, codebook.Row(at), nearest.Euclidean)
		}
		first := floats.MinIdx(distances)
		closest := distances[first]
		distances[first] = math.Inf(1)
		second := floats.MinIdx(distances)
		switch firstRight, secondRight := m.Owners[first] == class, m.Owners[second] == class; {
		case firstRight && secondRight:
			pull(codebook.Row(first), x, epsilon*rate)
			pull(codebook.Row(second), x, epsilon*rate)
		case firstRight != secondRight && closest > distances[second]*(1-window)/(1+window):
			if secondRight {
				rate = -rate
			}
			pull(codebook.Row(first), x, rate)
			pull(codebook.Row(second), x, -rate)
		}
	}
	for _, c := range codebook.RowViews() { // the nearest prototype has the greatest c'x − c'c/2
		m.Subclasses.Scores = append(m.Subclasses.Scores, slices.Concat([]float64{-vec.Dot(c, c) / 2}, c))
	}
	return m, ctx.Err()
}

func pull(prototype, x []float64, rate float64) {
	for j, v := range x {
		prototype[j] += rate * (v - prototype[j])
	}
}

// startingRows draws rows of each class in proportion to its size. It prefers those that their neighbours classify
// rightly, and looks at no more than a few for each prototype.
func startingRows(ctx context.Context, d *learn.Data, rows vec.Matrix, p learn.Params, random *rand.Rand) (starts []int, err error) {
	index := nearest.NewScan(rows, nearest.Euclidean)
	for _, g := range groups(d) {
		wanted := min(len(g.rows), max(1, int(math.Round(g.prior*p.Float("size")))))
		random.Shuffle(len(g.rows), func(a, b int) { g.rows[a], g.rows[b] = g.rows[b], g.rows[a] })
		candidates := g.rows[:min(len(g.rows), 4*wanted)]
		outvoted := make([]bool, len(candidates))
		if rows.Cols > 0 {
			err = index.Search(ctx, vec.Selection{From: rows, Rows: candidates}, min(p.Int("k")+1, rows.Rows), func(query int, found []nearest.Neighbour) {
				votes := make([]int, d.Classes)
				for _, neighbour := range found {
					if neighbour.Row != candidates[query] {
						votes[int(d.Y[neighbour.Row])]++
					}
				}
				outvoted[query] = votes[g.class] < slices.Max(votes)
			})
		}
		if err != nil {
			return nil, err
		}
		var typical, atypical []int
		for at, row := range candidates {
			if outvoted[at] {
				atypical = append(atypical, row)
			} else {
				typical = append(typical, row)
			}
		}
		starts = append(starts, slices.Concat(typical, atypical)[:wanted]...)
	}
	return starts, nil
}
