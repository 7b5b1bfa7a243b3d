package kernel

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/graph"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Express implements [graph.Expressible].
func (m *model) Express(x []*graph.Node) []*graph.Node {
	x = m.scaler.Express(x)
	vectors := vec.NewMatrix(m.vectors.Len(), len(x)+1) // each ends in a bias of 0
	for i := range vectors.Rows {
		m.vectors.Point(vectors.Row(i)[:len(x)], i)
	}
	machines := vec.NewMatrix(len(m.machines), vectors.Rows+1)
	for k, one := range m.machines {
		for i, v := range one.Vectors {
			machines.Row(k)[v] += one.Slope * one.Weights[i]
		}
		machines.Row(k)[vectors.Rows] = one.Intercept
	}
	var answers []*graph.Node
	if m.kernel.Kind == linear || vectors.Rows == 0 { // each machine is then one line, which SQL can hold too
		for _, weights := range machines.RowViews() {
			direction := make([]float64, len(x)+1)
			for i, vector := range vectors.RowViews() {
				vec.Axpy(weights[i], vector, direction)
			}
			answers = append(answers, graph.Sum(weights[vectors.Rows], direction[:len(x)], x))
		}
	} else {
		answers = graph.Elements(graph.Layer(m.kernel.express(x, vectors), machines.RowViews()))
	}
	if m.classes == 0 {
		return answers
	}
	out := slices.Repeat([]*graph.Node{graph.Num(0)}, m.classes)
	for i, p := range expressCoupling(answers, len(m.present)) {
		out[m.present[i]] = p
	}
	return out
}

func (f function) express(x []*graph.Node, vectors vec.Matrix) *graph.Node {
	inputs := graph.Stack(x)
	if f.Kind != radial {
		scaled := graph.Add(graph.Mul(graph.Num(f.Scale), graph.Layer(inputs, vectors.RowViews())), graph.Num(f.Offset))
		if f.Kind == sigmoid {
			return graph.Tanh(scaled)
		}
		return graph.Pow(scaled, graph.Num(float64(f.Degree)))
	}
	for _, z := range vectors.RowViews() { // |x − z|² = |x|² − 2x·z + |z|²
		squares := vec.Dot(z, z)
		floats.Scale(-2, z)
		z[len(x)] = squares
	}
	length := graph.Layer(graph.Mul(inputs, inputs), [][]float64{append(slices.Repeat([]float64{1}, len(x)), 0)})
	return graph.Exp(graph.Mul(graph.Num(-f.Scale), graph.Add(length, graph.Layer(inputs, vectors.RowViews()))))
}

// expressCoupling is [couple], solved directly: p is proportional to (Q + 11ᵀ)⁻¹1, which Gaussian elimination finds
// without pivoting, since that matrix is positive definite.
func expressCoupling(logOdds []*graph.Node, classes int) []*graph.Node {
	const mostClasses, margin = 30, 1e-7
	one := graph.Num(1)
	switch {
	case classes == 1:
		return []*graph.Node{one}
	case classes == 2:
		return graph.TwoClasses(graph.Logistic(graph.Mul(graph.Num(-1), logOdds[0])))
	case classes > mostClasses:
		return graph.Refuse("a kernel model of more than 30 classes", classes)
	}
	q := make([][]*graph.Node, classes) // with the right-hand side as a last column
	for i := range q {
		q[i] = slices.Repeat([]*graph.Node{one}, classes+1)
	}
	for i := range classes {
		for j := i + 1; j < classes; j++ {
			r := graph.Clamp(graph.Logistic(logOdds[0]), margin, 1-margin)
			rest := graph.Sub(one, r)
			logOdds = logOdds[1:]
			q[i][i], q[j][j] = graph.Add(q[i][i], graph.Mul(rest, rest)), graph.Add(q[j][j], graph.Mul(r, r))
			q[i][j] = graph.Sub(one, graph.Mul(r, rest))
			q[j][i] = q[i][j]
		}
	}
	for pivot := range classes {
		for i := range classes {
			factor := graph.Div(q[i][pivot], q[pivot][pivot])
			for j := pivot + 1; j <= classes && i != pivot; j++ {
				q[i][j] = graph.Sub(q[i][j], graph.Mul(factor, q[pivot][j]))
			}
		}
	}
	p := make([]*graph.Node, classes)
	for i := range p {
		p[i] = graph.Div(q[i][classes], q[i][i])
	}
	return graph.Shares(p)
}
