package tree

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// Combination says how trees make one answer.
type Combination string

const (
	// Average is the weighted mean of the trees' numbers or class shares.
	Average Combination = "average"
	// Additive sums the trees into a number, the log odds of the second of two classes, or a
	// softmax score for each of more classes, whose trees take turns.
	Additive Combination = "additive"
	// Joint sums the trees into a softmax score for each of more than two classes. Every leaf holds a
	// value for every class, which is stored in single precision.
	Joint Combination = "joint"
	// Posterior averages draws of [Model.Round] trees each. A draw's sum is a number, or the
	// probit of the second of two classes.
	Posterior Combination = "posterior"
)

// Model is any fitted tree learner.
type Model struct {
	Combination Combination
	Classes     int
	// Base is where each sum starts: one value, or one for each of more than two classes.
	Base []float64
	// Round is the number of trees in a boosting round or a posterior draw, and otherwise 1.
	Round  int
	Trees  []Tree
	Levels []Levels // by feature
	// Importances, each feature's importance, and Warnings on the fit are not saved.
	Importances []float64
	Warnings    []learn.Notice
	// Summands is set where each tree is a term in one or two features. It is not saved either.
	Summands []learn.Term
}

// Task is the kind of outcome.
func (m *Model) Task() learn.Task { return learn.TaskOf(m.Classes) }

// vectorLeaves reports whether a leaf speaks for all of more than two classes.
func (m *Model) vectorLeaves() bool {
	return m.Combination == Joint || m.Combination == Average && m.Task().IsMulticlass()
}

// Sums is how many numbers a row needs for its outcome: two classes need only one.
func Sums(classes int) int {
	if classes > 2 {
		return classes
	}
	return 1
}

// NewModel makes a model without trees, one tree a round, whose sums start from zero.
func NewModel(c Combination, classes int, levels []Levels) *Model {
	return &Model{
		Combination: c, Classes: classes, Base: make([]float64, Sums(classes)), Round: 1,
		Levels: levels, Importances: make([]float64, len(levels)),
	}
}

// Importance implements [learn.Ranker].
func (m *Model) Importance() []float64 { return slices.Clone(m.Importances) }

// Terms implements [learn.Additive].
func (m *Model) Terms() []learn.Term { return m.Summands }

// Notices implements [learn.Noticer].
func (m *Model) Notices() []learn.Notice { return m.Warnings }

// Uses implements [learn.Sparse].
func (m *Model) Uses() []bool {
	used, unused := make([]bool, len(m.Levels)), len(m.Levels)
	for t := 0; t < len(m.Trees) && unused > 0; t++ {
		for _, n := range m.Trees[t].nodes {
			if n.left != 0 && !used[n.feature()] {
				used[n.feature()] = true
				unused--
			}
		}
	}
	return used
}

// Predict implements [learn.Model].
func (m *Model) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	if m.Combination == Posterior {
		return m.posteriorMean(ctx, x)
	}
	if x.Rows <= fewRows {
		return m.predictFew(ctx, x)
	}
	staged, err := m.Stages(ctx, x, []int{len(m.Trees) / m.Round})
	if err != nil {
		return learn.Predictions{}, err
	}
	return staged[0], nil
}

// Stages predicts as if the fit had stopped after each given number of rounds, in one pass.
func (m *Model) Stages(ctx context.Context, x *learn.Frame, rounds []int) ([]learn.Predictions, error) {
	out := make([]learn.Predictions, len(rounds))
	for s := range out {
		out[s] = learn.NewPredictions(x.Rows, m.Classes)
	}
	order := stats.Sequence(len(rounds))
	slices.SortFunc(order, func(a, b int) int { return rounds[a] - rounds[b] })
	return out, m.eachBlock(ctx, x, func(b *block) error {
		done, weight := 0, 0.0
		for _, s := range order {
			for ; done < min(rounds[s]*m.Round, len(m.Trees)); done++ {
				if err := m.add(ctx, b, done, b.order); err != nil {
					return err
				}
				weight += m.Trees[done].Weight
			}
			for i := range b.rows {
				m.answer(b, i, weight, out[s].Row(b.first+i))
			}
		}
		return nil
	})
}

// OutOfBag averages, for each training row, the trees that did not see it; NaN without any.
func (m *Model) OutOfBag(ctx context.Context, x *learn.Frame, saw func(tree, row int) bool) (learn.Predictions, error) {
	out := learn.NewPredictions(x.Rows, m.Classes)
	return out, m.eachBlock(ctx, x, func(b *block) error {
		weights, unseen := make([]float64, b.rows), b.order
		for t := range m.Trees {
			unseen = unseen[:0]
			for i := range b.rows {
				if !saw(t, b.first+i) {
					unseen = append(unseen, uint16(i))
					weights[i] += m.Trees[t].Weight
				}
			}
			if err := m.add(ctx, b, t, unseen); err != nil {
				return err
			}
		}
		for i := range b.rows {
			m.answer(b, i, weights[i], out.Row(b.first+i))
		}
		return nil
	})
}

func (m *Model) posteriorMean(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	out := learn.NewPredictions(x.Rows, m.Classes)
	return out, m.eachBlock(ctx, x, func(b *block) error {
		totals := make([]float64, b.rows)
		for t := range m.Trees {
			if err := m.add(ctx, b, t, b.order); err != nil {
				return err
			}
			if (t+1)%m.Round != 0 {
				continue
			}
			for i, sum := range b.sums[0] {
				if m.Task().IsBinary() {
					sum = math.Erfc(-sum/math.Sqrt2) / 2
				}
				totals[i] += sum
				b.sums[0][i] = m.Base[0]
			}
		}
		for i, total := range totals {
			setScalar(out.Row(b.first+i), total/float64(len(m.Trees)/m.Round))
		}
		return nil
	})
}

// answer turns one row's sums, from trees of the given total weight, into its prediction.
func (m *Model) answer(b *block, i int, weight float64, out []float64) {
	switch {
	case m.Combination == Average && !m.Task().IsMulticlass():
		setScalar(out, b.sums[0][i]/weight)
	case m.Combination == Average:
		for k := range out {
			out[k] = b.sums[k][i] / weight
		}
	case m.Task().IsRegression():
		out[0] = b.sums[0][i]
	case m.Task().IsBinary():
		setScalar(out, stats.Logistic(b.sums[0][i]))
	default:
		for k := range out {
			out[k] = b.sums[k][i]
		}
		stats.Softmax(out)
	}
}

// setScalar writes a number, or two classes' probabilities from the second's.
func setScalar(out []float64, value float64) {
	out[0] = value
	if len(out) == 2 {
		out[0], out[1] = 1-value, value
	}
}
