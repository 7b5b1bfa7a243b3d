package sampler

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// surveyNodes is the number of Chebyshev nodes along an estimated buffer.
const surveyNodes = 6

// axis is a buffer's range, in t = log(buffer + half a step). That is the logarithm of the end
// cell's width, in which everything changes gently.
type axis struct {
	half      float64
	low, high float64
	nodes     []float64 // one, for a buffer that is not estimated
}

func newAxis(half, low, high float64) axis {
	a := axis{half: half, low: low, high: high, nodes: []float64{low}}
	if low < high {
		a.nodes = make([]float64, surveyNodes)
		for i := range a.nodes {
			a.nodes[i] = low + (high-low)*(1-math.Cos(math.Pi*(float64(i)+0.5)/surveyNodes))/2
		}
	}
	return a
}

func (a axis) buffer(t float64) float64 { return math.Exp(t) - a.half }

// weight is node i's Lagrange polynomial. Beyond the range it is held at the end's value.
func (a axis) weight(i int, buffer float64) float64 {
	t, w := min(max(math.Log(buffer+a.half), a.low), a.high), 1.0
	for j, node := range a.nodes {
		if j != i {
			w *= (t - node) / (a.nodes[i] - node)
		}
	}
	return w
}

// ridge is the Laplace approximation of the other parameters as a function of the buffers. Any such function
// gives a valid change of coordinates, so its errors cost only speed.
type ridge struct {
	size int
	axes [2]axis
	// At each node, sections has the mode and then the factor of the precision, with the logarithm
	// of its diagonal; and evidence has the buffers' log marginal density.
	sections [][]float64
	evidence []float64
}

// survey climbs from x to the mode at every node, each from the last.
func (q *posterior) survey(ctx context.Context, axes [2]axis, x []float64) (*ridge, error) {
	r := &ridge{size: len(x), axes: axes}
	for _, left := range axes[0].nodes {
		start := slices.Clone(x)
		for j, right := range axes[1].nodes {
			q.setBuffers([2]float64{axes[0].buffer(left), axes[1].buffer(right)})
			evidence, precision, err := q.findMode(ctx, start)
			if err != nil {
				return nil, err
			}
			for i := range r.size {
				diagonal := &precision.Values[i*r.size+i]
				*diagonal = math.Log(*diagonal)
				evidence -= *diagonal
			}
			r.sections, r.evidence = append(r.sections, slices.Concat(start, precision.Values)), append(r.evidence, evidence)
			if j == 0 {
				copy(x, start)
			}
		}
	}
	return r, nil
}

// locator interpolates a ridge. It is not safe for concurrent use.
type locator struct {
	*ridge
	weights, section []float64
}

func (r *ridge) locator() *locator {
	return &locator{r, make([]float64, len(r.sections)), make([]float64, len(r.sections[0]))}
}

func (l *locator) weigh(buffers [2]float64) []float64 {
	across := len(l.axes[1].nodes)
	for j := range across {
		l.weights[j] = l.axes[1].weight(j, buffers[1])
	}
	for i := range slices.Backward(l.axes[0].nodes) { // the first row is read until last
		floats.ScaleTo(l.weights[i*across:][:across], l.axes[0].weight(i, buffers[0]), l.weights[:across])
	}
	return l.weights
}

// normalAt also gives the log determinant of the normal's factor.
func (l *locator) normalAt(buffers [2]float64) (n bayes.Normal, logRoot float64) {
	clear(l.section)
	for node, weight := range l.weigh(buffers) {
		vec.Axpy(weight, l.sections[node], l.section)
	}
	n = bayes.Normal{Mean: l.section[:l.size], Precision: bayes.Factor{Size: l.size, Values: l.section[l.size:]}}
	for i := range l.size {
		diagonal := &n.Precision.Values[i*l.size+i]
		logRoot, *diagonal = logRoot+*diagonal, math.Exp(*diagonal)
	}
	return n, logRoot
}
