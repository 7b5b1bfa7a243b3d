// Package neighbours predicts from the nearest training rows.
package neighbours

import (
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
)

const (
	family                = "Neighbours"
	mostNeighbours        = 1_000_000
	leastPower, mostPower = 0.1, 10
)

// Learners lists the family.
func Learners() []*learn.Learner {
	k := learn.Param{
		Name: "k", Label: "Neighbours", Help: "How many of the nearest rows to consult. More gives a smoother model.",
		Type: learn.IntegerParam, Min: 1, Max: mostNeighbours, Tuned: true, Shared: true, HighIsSimple: true, Log: true,
	}
	knn := &learn.Learner{
		Description: learn.Description{
			Method: "knn", Label: "Nearest neighbours", Family: family,
			Help:  "Averages the most similar rows. It suits many rows with a few columns that all matter.",
			Tasks: learn.AllTasks(), Params: []learn.Param{k},
			Needs: learn.Needs{Numeric: true, Complete: true, Scaled: true},
		},
		Grid: func(d *learn.Data, length int) learn.Grid { return learn.Grid{"k": neighbourCounts(d, length)} },
		Fit:  fit, Sweep: sweep, Cost: cost, Load: load,
	}
	kknn := &learn.Learner{
		Description: learn.Description{
			Method: "kknn", Label: "Weighted nearest neighbours", Family: family,
			Help:  "Averages the most similar rows, and counts the nearer ones for more.",
			Tasks: learn.AllTasks(),
			Params: []learn.Param{k, {
				Name: "kernel", Label: "Weighting", Help: "How a neighbour's weight falls with its distance.",
				Type: learn.ChoiceParam, Choices: kernelNames(), Tuned: true, Shared: true,
			}, {
				Name: "distance", Label: "Distance power", Help: "2 is the straight-line distance; 1 adds up the differences.",
				Type: learn.NumberParam, Min: leastPower, Max: mostPower, Tuned: true,
			}},
			Needs: learn.Needs{Numeric: true, Complete: true},
		},
		Grid: weightedGrid, Fit: fit, Sweep: sweep, Cost: cost, Load: load,
	}
	return []*learn.Learner{knn, kknn}
}

// neighbourCounts runs from 5 to about the square root of the rows.
func neighbourCounts(d *learn.Data, length int) []learn.Value {
	most := max(1, d.X.Rows/2)
	high := max(3+2*length, int(math.Sqrt(float64(d.X.Rows))))
	return grids.Whole(min(5, (most+1)/2), min(high, most), length)
}

func weightedGrid(d *learn.Data, length int) learn.Grid {
	grid := learn.Grid{"k": neighbourCounts(d, length), "distance": learn.Numbers(2)}
	names := kernelNames()
	for _, name := range names[:max(1, min(length, len(names)))] {
		grid["kernel"] = append(grid["kernel"], learn.Choice(name))
	}
	return grid
}

// cost includes predicting a fifth as many rows, which is where the time goes.
func cost(s learn.Shape, p learn.Params) learn.Cost {
	n, perValue := float64(s.Rows), 4e-11
	if p.Has("distance") && p.Float("distance") != 2 {
		perValue = 1.5e-9
	}
	return learn.Cost{
		Seconds: n / 5 * (n*float64(s.Features+2)*perValue + 1e-7*p.Float("k")),
		Bytes:   8 * n * float64(s.Features+4),
	}
}
