package preprocess

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// Imputation is repeated in every resample, so its trees are kept small.
const (
	maxTreeRows   = 2000
	maxTreeInputs = 30
	maxTreeDepth  = 10
	minLeafRows   = 5
)

// bagged predicts the missing values of each feature from the others, with bagged regression trees
// (Breiman 1996).
type bagged struct {
	Features []int              `json:"features"`
	Trees    [][]imputationTree `json:"trees"`
	// Medians stand in for the missing values of the features that the trees read.
	Medians codec.Floats `json:"medians"`
}

// imputationTree holds its nodes in the order of a walk, so a node's left child comes next.
type imputationTree struct {
	Feature codec.Ints   `json:"feature"` // −1 in a leaf
	Right   codec.Ints   `json:"right"`
	Value   codec.Floats `json:"value"` // the threshold, or a leaf's prediction
}

func (f *fitter) baggedTrees(ctx context.Context, o learn.Params) (stage, error) {
	columns := columnsOf(f.x, stats.Sequence(len(f.x.Features)))
	s := &bagged{Medians: make([]float64, len(columns))}
	for j, column := range columns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		present := stats.Present(column)
		if len(present) > 0 && len(present) < len(column) && !f.x.Features[j].Categorical() {
			s.Features = append(s.Features, j)
		}
		s.Medians[j] = median(present)
	}
	if s.Features == nil {
		return nil, nil
	}
	inputs := s.inputs(f.x)
	related := newCorrelations(inputs)
	s.Trees = make([][]imputationTree, len(s.Features))
	return s, task.For(ctx, len(s.Features), func(_, k int) error {
		j := s.Features[k]
		g := &grower{columns: inputs, target: columns[j], inputs: f.inputsFor(j, related)}
		known := completeRows(columns[j:j+1], f.x.Rows)
		for b := range o.Int("trees") {
			random, rows := task.Rand(f.seed, j, b), make([]int, min(len(known), maxTreeRows))
			for i := range rows {
				rows[i] = known[random.IntN(len(known))]
			}
			g.tree = imputationTree{}
			g.grow(rows, 0)
			s.Trees[k] = append(s.Trees[k], g.tree)
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		return nil
	})
}

// inputsFor picks the features most correlated with j. The other dummies of its category are
// missing whenever it is, so they cannot help.
func (f *fitter) inputsFor(j int, related *correlations) []int {
	term, remoteness := f.x.Features[j].Term, make([]float64, len(f.x.Features))
	useless := func(i int) bool { return i == j || term != "" && f.x.Features[i].Term == term }
	for i := range remoteness {
		if !useless(i) {
			remoteness[i] = -related.between(i, j)
		}
	}
	return slices.DeleteFunc(smallest(remoteness, maxTreeInputs), useless)
}

func (s *bagged) inputs(x *learn.Frame) [][]float64 {
	inputs := make([][]float64, len(x.Features))
	for j := range inputs {
		if inputs[j] = x.Features[j].Values; hasMissing(inputs[j]) {
			inputs[j] = filled(inputs[j], s.Medians[j])
		}
	}
	return inputs
}

func (*bagged) kind() string { return "bag_impute" }

func (s *bagged) width(in int) (int, bool) {
	ok := rising(s.Features, in) && len(s.Trees) == len(s.Features) && finite(s.Medians, in)
	for _, trees := range s.Trees {
		ok = ok && len(trees) > 0 && !slices.ContainsFunc(trees, func(t imputationTree) bool { return !t.valid(in) })
	}
	return in, ok
}

func (s *bagged) apply(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	inputs := s.inputs(x)
	return replace(ctx, x, s.Features, func(k int, values []float64) []float64 {
		out := slices.Clone(values)
		for row, v := range values {
			if math.IsNaN(v) {
				sum := 0.0
				for _, t := range s.Trees[k] {
					sum += t.predict(inputs, row)
				}
				out[row] = sum / float64(len(s.Trees[k]))
			}
		}
		return out
	})
}

func (t imputationTree) valid(features int) bool {
	n := len(t.Feature)
	if n == 0 || len(t.Right) != n || !finite(t.Value, n) {
		return false
	}
	for node, j := range t.Feature {
		if right := int(t.Right[node]); j >= 0 && (int(j) >= features || right <= node+1 || right >= n) {
			return false
		}
	}
	return true
}

func (t imputationTree) predict(columns [][]float64, row int) float64 {
	node := int32(0)
	for t.Feature[node] >= 0 {
		if columns[t.Feature[node]][row] <= t.Value[node] {
			node++
		} else {
			node = t.Right[node]
		}
	}
	return t.Value[node]
}

// grower grows one tree by least squares. It splits a category on the order of its levels.
type grower struct {
	columns [][]float64
	inputs  []int
	target  []float64
	tree    imputationTree
}

func (g *grower) grow(rows []int, depth int) {
	t, mean := &g.tree, stats.Mean(stats.Gather(g.target, rows))
	node := len(t.Feature)
	t.Feature, t.Right, t.Value = append(t.Feature, -1), append(t.Right, 0), append(t.Value, mean)
	if depth == maxTreeDepth || len(rows) < 2*minLeafRows {
		return
	}
	best, cut := 0.0, 0
	for _, j := range g.inputs {
		column, left := g.sort(rows, j), 0.0
		for i, row := range rows[:len(rows)-minLeafRows] {
			left += g.target[row] - mean
			gain := left * left / float64((i+1)*(len(rows)-i-1))
			if next := column[rows[i+1]]; gain > best && i+1 >= minLeafRows && next > column[row] {
				best, cut = gain, i+1
				t.Feature[node], t.Value[node] = int32(j), column[row]+(next-column[row])/2
			}
		}
	}
	if cut > 0 {
		g.sort(rows, int(t.Feature[node]))
		g.grow(rows[:cut], depth+1)
		t.Right[node] = int32(len(t.Feature))
		g.grow(rows[cut:], depth+1)
	}
}

func (g *grower) sort(rows []int, feature int) []float64 {
	column := g.columns[feature]
	slices.SortFunc(rows, func(a, b int) int { return cmp.Compare(column[a], column[b]) })
	return column
}
