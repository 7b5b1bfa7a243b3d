package linear

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

// ordinalLoss is the proportional odds model's −ℓ, which is convex (Pratt 1981). θ is the
// coefficients and then the cuts. The first coefficient, the intercept, stays at 0.
type ordinalLoss struct {
	x     *linalg.Design
	data  *learn.Data
	ranks []int // each row's class among those that have rows
	cuts  int

	eta, edges []float64
}

func newOrdinalLoss(x *linalg.Design, d *learn.Data, classes []int) *ordinalLoss {
	f := &ordinalLoss{x: x, data: d, cuts: len(classes) - 1, eta: make([]float64, x.Rows())}
	for _, y := range d.Y {
		f.ranks = append(f.ranks, slices.Index(classes, int(y)))
	}
	return f
}

// start has no slopes, and cuts that give each class its share.
func (f *ordinalLoss) start() []float64 {
	totals := make([]float64, f.cuts+1)
	for i, rank := range f.ranks {
		totals[rank] += f.data.Weight(i)
	}
	theta := make([]float64, f.x.Width())
	for k := 1; k <= f.cuts; k++ {
		theta = append(theta, math.Log(floats.Sum(totals[:k])/floats.Sum(totals[k:])))
	}
	return theta
}

func (f *ordinalLoss) value(theta []float64) float64 {
	f.x.Mul(f.eta, theta)
	if f.edges = withEnds(theta[f.x.Width():]); !slices.IsSorted(f.edges) {
		return math.Inf(1)
	}
	loss := 0.0
	for i, rank := range f.ranks {
		loss -= f.data.Weight(i) * math.Log(between(f.edges[rank]-f.eta[i], f.edges[rank+1]-f.eta[i]))
	}
	return loss
}

// derivatives uses that F(b) − F(a) = F(b)·F(−a)·(1 − e^(a−b)) for the logistic F, where a and b are
// a row's edges less its predictor. The last factor involves the cuts alone.
func (f *ordinalLoss) derivatives(ctx context.Context) ([]float64, vec.Matrix, error) {
	rows, width := f.x.Rows(), f.x.Width()
	downhill, h := make([]float64, width+f.cuts), vec.NewSquare(width+f.cuts)
	score, information, shared := make([]float64, rows), make([]float64, rows), glm.Vectors(f.cuts, rows)
	for i, rank := range f.ranks {
		w, lower, upper := f.data.Weight(i), width+rank-1, width+rank
		below, above := stats.Logistic(f.edges[rank]-f.eta[i]), stats.Logistic(f.eta[i]-f.edges[rank+1])
		spacing := 1 / math.Expm1(f.edges[rank+1]-f.edges[rank]) // 0 for an end class
		atLower, atUpper, atSpacing := w*below*(1-below), w*above*(1-above), w*spacing*(1+spacing)
		score[i], information[i] = w*(below-above), atLower+atUpper
		if rank > 0 {
			downhill[lower] -= w * (below + spacing)
			h.Row(lower)[lower] += atLower + atSpacing
			shared[rank-1][i] = -atLower
		}
		if rank < f.cuts {
			downhill[upper] += w * (above + spacing)
			h.Row(upper)[upper] += atUpper + atSpacing
			h.Row(upper)[lower] -= atSpacing
			shared[rank][i] = -atUpper
		}
	}
	gram, err := f.x.Gram(ctx, information)
	if err != nil {
		return nil, h, err
	}
	f.x.MulTransposed(downhill[:width], score)
	for j := range width {
		copy(h.Row(j), gram.Row(j))
	}
	for k := range shared {
		f.x.MulTransposed(h.Row(width + k)[:width], shared[k])
	}
	h.Row(0)[0] = 0 // so that the factorisation skips the intercept
	return downhill, h, nil
}
