package sampler

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Model is a problem with all that its chains share. It is immutable.
type Model struct {
	*Problem
	ridge *ridge
	// approximation is of the posterior, in the chains' coordinates.
	approximation bayes.Normal
}

// New surveys the ridge, and again more closely while the buffers turn out to be confined to a
// small part of the range surveyed.
func New(ctx context.Context, p *Problem) (*Model, error) {
	const mostSurveys = 3
	q := newPosterior(p)
	x := append(make([]float64, len(p.X)), q.Start()...)
	var axes [2]axis
	for side, half := range HalfSteps(p.Levels) {
		if axes[side] = newAxis(half, math.Log(2*half), math.Log(2*half)); p.Estimate[side] {
			axes[side] = newAxis(half, math.Log(half), math.Log(half+p.BufferMax))
		}
	}
	for surveys := 1; ; surveys++ {
		r, err := q.survey(ctx, axes, x)
		if err != nil {
			return nil, err
		}
		g := r.grid()
		if narrowed := g.narrow(&axes); !narrowed || surveys == mostSurveys {
			return &Model{p, r, g.approximate(ctx, p, axes)}, nil
		}
	}
}

// grid is the buffers' approximate posterior on a fine grid of t.
type grid struct {
	t      [2][]float64
	shares []float64
}

const gridPoints = 48

func (a axis) fine() []float64 {
	if len(a.nodes) == 1 {
		return a.nodes
	}
	half := (a.high - a.low) / (2 * gridPoints)
	return floats.Span(make([]float64, gridPoints), a.low+half, a.high-half)
}

func (r *ridge) grid() (g grid) {
	l := r.locator()
	for _, left := range r.axes[0].fine() {
		for _, right := range r.axes[1].fine() {
			weights := l.weigh([2]float64{r.axes[0].buffer(left), r.axes[1].buffer(right)})
			g.t[0], g.t[1] = append(g.t[0], left), append(g.t[1], right)
			g.shares = append(g.shares, vec.Dot(weights, r.evidence)+left+right) // a uniform prior, seen in t
		}
	}
	stats.Softmax(g.shares)
	return g
}

// narrow cuts each axis to where the posterior is, if that is under a third of it.
func (g grid) narrow(axes *[2]axis) (narrowed bool) {
	const negligible = 1e-7
	for side, a := range axes {
		low, high, margin := a.high, a.low, 2*(a.high-a.low)/gridPoints
		for i, t := range g.t[side] {
			if g.shares[i] > negligible {
				low, high = min(low, t-margin), max(high, t+margin)
			}
		}
		if low < high && high-low < (a.high-a.low)/3 {
			axes[side], narrowed = newAxis(a.half, max(low, a.low), min(high, a.high)), true
		}
	}
	return narrowed
}

// approximate is standard normal in the whitened coordinates, with the grid's moments in the logits.
func (g grid) approximate(ctx context.Context, p *Problem, axes [2]axis) bayes.Normal {
	size, first := p.Size(), p.core()
	n, covariance := bayes.Normal{Mean: make([]float64, size), Precision: bayes.NewFactor(size)}, bayes.NewFactor(size-first)
	for i := range first {
		n.Precision.Values[i*size+i] = 1
	}
	var deviations [][]float64
	for i, side := range p.estimated() {
		logits := make([]float64, len(g.shares))
		for at, t := range g.t[side] {
			buffer := axes[side].buffer(t)
			logits[at] = math.Log(buffer / (p.BufferMax - buffer))
		}
		n.Mean[first+i] = stat.Mean(logits, g.shares)
		floats.AddConst(-n.Mean[first+i], logits)
		deviations = append(deviations, logits)
		for j, other := range deviations {
			covariance.Values[i*covariance.Size+j] = vec.WeightedDot(g.shares, logits, other)
		}
		covariance.Values[i*(covariance.Size+1)] += 1e-6 // all may lie at one point of the grid
	}
	buffers, _ := covariance.Invert(ctx) // positive definite by that ridge, and too small to heed ctx
	for i := range buffers.Size {
		copy(n.Precision.Values[(first+i)*size+first:], buffers.Values[i*buffers.Size:][:i+1])
	}
	return n
}
