package bayes

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// Observations is the rows that a model was fitted to, as its draws see them.
type Observations struct {
	// Y is each row's outcome, and Weights how many rows it stands for.
	Y, Weights []float64
	// Source is each row's index in the user's table.
	Source []int
	// Case numbers the rows from 0, with one number for rows that the model cannot tell apart.
	Case []int
	// Continuous means that the likelihood is a density, not a probability.
	Continuous bool

	Draws int
	// LogLik writes a case's log-likelihood under each draw.
	LogLik func(c int, dst []float64)
	// Cumulative is the chance, under one draw, of an outcome below a case's, and of one up to it.
	Cumulative func(c, draw int) (below, upTo float64)
}

const (
	coverageCases = 5000
	coverageDraws = 100
)

// ValidationDraws is how many draws to leave rows out with: fewer where there are many cases.
func ValidationDraws(cases int) int { return min(4000, max(1000, 4_000_000/cases)) }

// ValidationBytes estimates the memory that [Draws.Validate] takes for each row: its case, its
// scores, and those again as text.
const ValidationBytes = 320

// leftOut is one case under the posterior without it.
type leftOut struct {
	psisRow
	rows, weight float64
	checked      bool // below and upTo are wanted
	below, upTo  float64
}

// Validate fills in the posterior's LOO and coverage, and gives the run's extras: its draws, for
// [WriteDraws], and each row's score, for [Compare].
//
// A row of weight w counts as w rows, of which one is left out, or all of it if w is under 1.
func (d *Draws) Validate(ctx context.Context, o Observations, into *mcmc.Posterior) (analysis.Files, error) {
	cases, err := o.leaveOut(ctx)
	if err != nil {
		return nil, err
	}
	into.LOO, into.Coverage = o.score(cases), coverage(cases)
	scores, err := o.encodeScores(cases)
	if err != nil {
		return nil, err
	}
	draws, err := d.encode(ctx)
	return analysis.Files{scoresFile: scores, drawsFile: draws}, err
}

func (o Observations) leaveOut(ctx context.Context) ([]leftOut, error) {
	cases := make([]leftOut, slices.Max(o.Case)+1)
	for row, c := range o.Case {
		cases[c].rows++
		cases[c].weight += o.Weights[row]
	}
	// A random choice cannot fall in step with the order of the rows.
	for _, c := range task.Rand(0).Perm(len(cases))[:min(len(cases), coverageCases)] {
		cases[c].checked = true
	}
	smoothers, logLiks := make([]*paretoSmoother, task.Threads(ctx)), make([][]float64, task.Threads(ctx))
	return cases, task.For(ctx, len(cases), func(worker, c int) error {
		if smoothers[worker] == nil {
			smoothers[worker], logLiks[worker] = newParetoSmoother(o.Draws), make([]float64, o.Draws)
		}
		out := &cases[c]
		o.LogLik(c, logLiks[worker])
		out.psisRow = smoothers[worker].Row(logLiks[worker], min(1, out.weight/out.rows))
		if out.checked {
			out.below, out.upTo = o.position(c, smoothers[worker].Weights)
		}
		return nil
	})
}

// position averages Cumulative over a systematic resample of the draws by weight.
func (o Observations) position(c int, weights []float64) (below, upTo float64) {
	stride := floats.Sum(weights) / coverageDraws
	next, reached := stride/2, 0.0
	for draw, w := range weights {
		share := 0.0
		for reached += w; next < reached; next += stride {
			share += 1.0 / coverageDraws
		}
		if share > 0 {
			b, u := o.Cumulative(c, draw)
			below, upTo = below+share*b, upTo+share*u
		}
	}
	return below, upTo
}

func (o Observations) score(cases []leftOut) mcmc.LOO {
	var lpd, penalty float64
	out := mcmc.LOO{Draws: o.Draws, MaxK: report.Undefined()}
	elpd, weights := make([]float64, len(cases)), make([]float64, len(cases))
	for c, row := range cases {
		elpd[c], weights[c] = row.ELPD, row.weight
		lpd += row.weight * row.LPD
		penalty += row.weight * min(1, row.weight/row.rows) * row.Variance
		if row.K > kLimit {
			out.HighK += int(row.rows)
		}
		if k := report.Num(row.K); k.Defined() && !(k <= out.MaxK) {
			out.MaxK = k
		}
	}
	out.ELPD, out.SE = total(elpd, weights)
	out.P, out.ELPDWAIC, out.PWAIC = report.Num(lpd)-out.ELPD, report.Num(lpd-penalty), report.Num(penalty)
	return out
}

// total is the sum of values that each occur weights[i] times, with its standard error √(n·s²).
func total(values, weights []float64) (sum, se report.Num) {
	n, whole, squares := floats.Sum(weights), vec.Dot(values, weights), 0.0
	for i, x := range values {
		squares += weights[i] * (x - whole/n) * (x - whole/n)
	}
	return report.Num(whole), report.Num(math.Sqrt(squares * n / (n - 1)))
}

// coverage gives a discrete outcome the part of its probability that lies inside the interval,
// so that a sound model meets the nominal level (Czado, Gneiting and Held 2009).
func coverage(cases []leftOut) []mcmc.Coverage {
	var out []mcmc.Coverage
	for _, nominal := range []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99} {
		var inside, all float64
		for _, c := range cases {
			if c.checked {
				inside += c.weight * (c.shareBelow((1+nominal)/2) - c.shareBelow((1-nominal)/2))
				all += c.weight
			}
		}
		out = append(out, mcmc.Coverage{Nominal: nominal, Observed: report.Num(inside / all)})
	}
	return out
}

func (c leftOut) shareBelow(p float64) float64 {
	switch {
	case p >= c.upTo:
		return 1
	case p <= c.below:
		return 0
	}
	return (p - c.below) / (c.upTo - c.below)
}

// bySource lists the rows in the order of the user's table, which does not depend on the model.
func (o Observations) bySource() []int {
	order := slices.Repeat([]int{-1}, slices.Max(o.Source)+1)
	for row, source := range o.Source {
		order[source] = row
	}
	return slices.DeleteFunc(order, func(row int) bool { return row < 0 })
}
