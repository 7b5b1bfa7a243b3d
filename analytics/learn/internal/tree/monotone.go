package tree

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Directions gives each feature's [learn.Feature.Monotone] as it applies to a sum of trees, which
// for two classes is the log odds of the second. It is nil where nothing is constrained.
func Directions(d *learn.Data) []int8 {
	directions := make([]int8, len(d.X.Features))
	for j, f := range d.X.Features {
		if f.Categorical() || d.Task().IsMulticlass() {
			continue
		}
		directions[j] = f.Monotone
		if d.Task().IsBinary() && d.Positive == 0 {
			directions[j] = -f.Monotone
		}
	}
	if !slices.ContainsFunc(directions, func(direction int8) bool { return direction != 0 }) {
		return nil
	}
	return directions
}

// Value is a leaf's number.
func (t *Tree) Value(leaf int) float64 { return t.nodes[leaf].value }

// Constrain clamps the leaves so that the tree is monotone in the given directions. At each split
// on a constrained feature, the midpoint of the two sides' weighted means bounds every leaf of one
// side from above and of the other from below. weights has a positive value for each leaf, by node,
// and is overwritten.
func (t *Tree) Constrain(directions []int8, weights []float64) {
	means := make([]float64, len(t.nodes))
	for i, n := range slices.Backward(t.nodes) { // children follow their parent
		means[i] = n.value
		if left, right := n.left, n.left+1; left != 0 {
			weights[i] = weights[left] + weights[right]
			means[i] = (weights[left]*means[left] + weights[right]*means[right]) / weights[i]
		}
	}
	var clamp func(node int32, low, high float64)
	clamp = func(node int32, low, high float64) {
		n := &t.nodes[node]
		if n.left == 0 {
			n.value = min(max(n.value, low), high)
			return
		}
		middle := min(max((means[n.left]+means[n.left+1])/2, low), high)
		switch direction := directions[n.feature()]; {
		case direction == 0 || math.IsNaN(n.value): // a cut of NaN parts only the missing values
			clamp(n.left, low, high)
			clamp(n.left+1, low, high)
		case direction > 0:
			clamp(n.left, low, middle)
			clamp(n.left+1, middle, high)
		default:
			clamp(n.left, middle, high)
			clamp(n.left+1, low, middle)
		}
	}
	clamp(0, math.Inf(-1), math.Inf(1))
}
