package onnx

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// flatForest lists the nodes of all the trees. A leaf leads to itself.
type flatForest struct {
	roots, features, lefts []int
	cuts                   []float64
	// A split's side for level k, or for a missing value if k is −1, is sides[starts + k]. A split of a number has
	// only the missing value's, and a leaf has none that is true.
	starts      []int
	sides       []bool
	categorical []bool
	values      []float64
	depth       int
}

func flatten(n *graph.Node) *flatForest {
	f := &flatForest{}
	for _, t := range n.Trees {
		root, depths := len(f.lefts), make([]int, len(t))
		f.roots = append(f.roots, root)
		for at, node := range t {
			left, cut := root+node.Left, node.Cut
			if node.Left == 0 {
				left, cut = root+at, math.NaN()
				f.values = append(f.values, node.Values...)
			} else {
				depths[node.Left], depths[node.Left+1] = depths[at]+1, depths[at]+1
				f.depth = max(f.depth, depths[at]+1)
				f.values = append(f.values, make([]float64, n.Width)...)
			}
			if node.RightLevels != nil {
				cut = math.NaN()
			}
			f.sides = append(f.sides, node.Left != 0 && node.MissingRight)
			f.starts = append(f.starts, len(f.sides))
			f.sides = append(append(f.sides, node.RightLevels...), false)
			f.features = append(f.features, node.Feature)
			f.lefts = append(f.lefts, left)
			f.cuts = append(f.cuts, cut)
			f.categorical = append(f.categorical, node.RightLevels != nil)
		}
	}
	return f
}

// forest moves every row one step down every tree at once, as often as the deepest tree needs (Nakandala and others
// 2020). The format's own tree operator answers in single precision and has no sets of levels.
func (w *writer) forest(n *graph.Node) string {
	f := flatten(n)
	bools := func(values []bool) string {
		return w.initializer(func(name string) message { return boolTensor(name, values) })
	}
	at := w.apply("Add", w.whole(w.apply("Expand", w.constant(0), w.shape)), w.ints(f.roots...))
	if f.depth > 0 {
		inputs := w.stack(n.Args)
		features, lefts, starts := w.ints(f.features...), w.ints(f.lefts...), w.ints(f.starts...)
		cuts, sides, categorical := w.doubles(f.cuts, len(f.cuts)), bools(f.sides), bools(f.categorical)
		for range f.depth {
			x := w.along(1, "GatherElements", inputs, w.apply("Gather", features, at))
			level := w.apply("Where", w.present(x), w.apply("Where", w.apply("Gather", categorical, at), x, w.constant(0)), w.constant(-1))
			bySide := w.apply("Gather", sides, w.apply("Add", w.apply("Gather", starts, at), w.whole(level)))
			right := w.apply("Or", bySide, w.apply("GreaterOrEqual", x, w.apply("Gather", cuts, at)))
			at = w.apply("Add", w.apply("Gather", lefts, at), w.whole(right))
		}
	}
	leaves := w.apply("Gather", w.doubles(f.values, len(f.lefts), n.Width), at)
	return w.with([]message{intAttribute("keepdims", 0)}, "ReduceSum", leaves, w.ints(1))
}
