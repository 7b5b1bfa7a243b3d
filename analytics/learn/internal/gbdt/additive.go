package gbdt

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stopping"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	curveBins = 64
	// curveJitter is the noise in the logarithm of a cut's gain. It spreads the steps of successive rounds,
	// which smooths a curve as bagging would.
	curveJitter = 0.7
	curveLambda = 3
	// levelShare is the share of the rows at which a level learns at half speed. Rare levels learn slowly,
	// so early stopping shrinks them most.
	levelShare = 1.0 / 30
	// pairsAfter is the sum of the learning rates after which pairs are chosen, by when the curves have
	// taken most of what they can.
	pairsAfter = 2.5
)

func curvesLearner() *learn.Learner {
	params := append(roundsParams(1000), rateParam(0.1), learn.Param{
		Name: "pairs", Label: "Most pairs", Type: learn.IntegerParam, Max: 100, Default: learn.Integer(6),
		Help: "How many pairs of columns may have a joint effect. The clearest interactions are taken.",
	})
	return stopping.Complete(&learn.Learner{
		Description: learn.Description{
			Method: "ebm", Label: "Boosted curves", Family: "Boosting", Tasks: learn.AllTasks(), Weights: true, Params: params,
			Help: "Adds up a curve for each column and a few pairs, all of which can be drawn exactly. Often nearly as accurate as boosted trees.",
		},
		Monotone:  true,
		Iterative: &learn.Iterative{Steps: "rounds", Limit: "max_rounds", First: 25, Start: startAdditive},
		Load:      tree.Load,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			rows, terms, sums := float64(s.Rows), float64(s.Features)+p.Float("pairs"), float64(tree.Sums(s.Classes))
			cost := bins.Cost(s)
			cost.Seconds += expectedRounds(p) / 3 * terms * (rows*(5e-9+3e-9*sums) + 5e-6*sums)
			cost.Bytes += rows*(5*terms+24*float64(channelsFor(s.Classes))+8*sums) + terms*curveBins*(100+16*sums)
			return cost
		},
	})
}

// term is a table of scores over the bins of one or two views.
type term struct {
	views  []*view
	rows   [][]uint32 // by cell; the last view varies fastest
	values []float64  // by cell and score
}

func newTerm(width int, views ...*view) *term {
	first, last := views[0], views[len(views)-1]
	stride := (len(views) - 1) * last.bins
	cells := (first.bins-1)*stride + last.bins
	t := &term{views: views, rows: make([][]uint32, cells), values: make([]float64, cells*width)}
	for row, code := range last.codes {
		cell := int(first.codes[row])*stride + int(code)
		t.rows[cell] = append(t.rows[cell], uint32(row))
	}
	return t
}

// additive is an explainable boosting machine under way (Lou, Caruana, Gehrke and Hooker 2013). Each round
// visits every term in turn, and takes a small step on it alone. It implements [learn.Training].
type additive struct {
	base      *tree.Model // without trees
	objective *objective
	matrix    bins.Matrix
	axes      []learn.Axis // by feature, with a number's extremes and a category's levels by code
	flipped   bool         // whether the event is the first of two classes
	heldOut   *learn.Frame
	random    *rand.Rand

	terms         []*term // the curves, and then the pairs
	rate          float64
	pairs, rounds int
}

func startAdditive(ctx context.Context, d *learn.Data, p learn.Params, heldOut *learn.Frame, seed uint64) (learn.Training, error) {
	matrix, err := bins.New(ctx, d.X)
	if err != nil {
		return nil, err
	}
	a := &additive{
		matrix: matrix, flipped: d.Task().IsBinary() && d.Positive == 0, heldOut: heldOut, random: task.Rand(seed),
		rate: p.Float("rate"), pairs: p.Int("pairs"),
	}
	a.base, a.objective = newModel(d, matrix.Levels())
	directions := tree.Directions(d)
	for j := range matrix {
		v := curveView(j, &matrix[j])
		if directions != nil {
			v.direction = directions[j]
		}
		if v.bins > 1 {
			a.terms = append(a.terms, newTerm(a.objective.width, v))
		}
		a.axes = append(a.axes, wholeAxis(&d.X.Features[j], &matrix[j]))
	}
	return a, ctx.Err()
}

// curveView has missing values last. A category always has that bin, for the levels that training lacks.
func curveView(feature int, column *bins.Column) *view {
	if column.Levels == nil {
		return numberViews(feature, column, curveBins, 0)[0]
	}
	v := &view{feature: feature, bins: column.Bins + 1}
	for code := range v.binOf {
		v.binOf[code] = uint8(min(code, column.Bins))
	}
	v.fill(column)
	return v
}

// Advance implements [learn.Training].
func (a *additive) Advance(ctx context.Context, rounds int) (learn.Predictions, error) {
	for ; a.rounds < rounds; a.rounds++ {
		if a.rounds == int(pairsAfter/a.rate) {
			if err := a.addPairs(ctx); err != nil {
				return learn.Predictions{}, err
			}
		}
		for _, t := range a.terms {
			if err := ctx.Err(); err != nil {
				return learn.Predictions{}, err
			}
			a.improve(t)
		}
	}
	return a.trees().Predict(ctx, a.heldOut)
}

// totals sums the derivatives of each of a term's cells.
func (a *additive) totals(t *term) cellTotals {
	o := a.objective
	if o.width == 1 {
		o.differentiate()
	}
	totals := cellTotals{o.width, make([]derivative, len(t.values))}
	for cell, rows := range t.rows {
		o.addDerivatives(totals.at(cell), rows)
	}
	return totals
}

// improve sorts a term's cells into a few regions, and takes a Newton step in each.
func (a *additive) improve(t *term) {
	totals, v, lambda := a.totals(t), t.views[0], float64(curveLambda)
	regions := make([]int, len(t.rows))
	switch column := &a.matrix[v.feature]; {
	case len(t.views) == 2:
		cut := bestQuadrants(totals, t.views[1].bins, a.jitter)
		for cell := range regions {
			regions[cell] = 2*tree.Bit(cell/t.views[1].bins > cut.first) + tree.Bit(cell%t.views[1].bins > cut.second)
		}
	case column.Levels != nil:
		for cell := range regions {
			regions[cell] = cell
		}
		for _, total := range totals.values {
			lambda += levelShare * total.h / float64(totals.width)
		}
	default:
		a.cutCurve(regions[:v.bins-tree.Bit(column.HasMissing)], totals, v.direction)
		if column.HasMissing {
			regions[v.bins-1] = 3
		}
	}

	pooled := cellTotals{totals.width, make([]derivative, (slices.Max(regions)+1)*totals.width)}
	for cell, region := range regions {
		pooled.add(region, totals.at(cell))
	}
	steps := make([]float64, totals.width)
	for cell, region := range regions {
		for k, total := range pooled.at(region) {
			steps[k] = a.objective.step(total, lambda, a.rate)
			t.values[cell*totals.width+k] += steps[k]
		}
		a.objective.apply(t.rows[cell], steps)
	}
}

func (a *additive) jitter() float64 { return math.Exp(curveJitter * a.random.NormFloat64()) }

// cutCurve parts a number's bins into three stretches. Under a constraint it makes two, since a third could
// break their order.
func (a *additive) cutCurve(regions []int, totals cellTotals, direction int8) {
	running := totals.cumulative()
	best := func(from, to int) (cut int, most float64) {
		whole := running.score(from, to)
		for at := from + 1; at < to; at++ {
			gain := running.score(from, at) + running.score(at, to) - whole
			if gain <= most/10 || float64(direction)*(running.mean(at, to)-running.mean(from, at)) < 0 {
				continue // so small a gain is not worth drawing noise for
			}
			if gain *= a.jitter(); gain > most {
				cut, most = at, gain
			}
		}
		return cut, most
	}
	first, _ := best(0, len(regions))
	second := 0
	if direction == 0 && first > 0 {
		left, leftGain := best(0, first)
		right, rightGain := best(first, len(regions))
		if second = left; rightGain > leftGain {
			second = right
		}
	}
	for bin := range regions {
		regions[bin] = tree.Bit(bin >= first) + tree.Bit(bin >= second)
	}
}

// cellTotals holds a derivative for each cell and score.
type cellTotals struct {
	width  int
	values []derivative
}

func (c cellTotals) at(cell int) []derivative { return c.values[cell*c.width:][:c.width] }

func (c cellTotals) add(cell int, more []derivative) {
	for k, d := range c.at(cell) {
		c.at(cell)[k] = derivative{d.g + more[k].g, d.h + more[k].h}
	}
}

// cumulative gives totals whose cell i is the sum of the cells before i.
func (c cellTotals) cumulative() cellTotals {
	sums := cellTotals{c.width, append(make([]derivative, c.width), c.values...)}
	for cell := range len(c.values) / c.width {
		sums.add(cell+1, sums.at(cell))
	}
	return sums
}

// score is Σ g²/(h + λ) for a stretch of cells, from cumulative totals.
func (c cellTotals) score(from, to int) (sum float64) {
	for k, high := range c.at(to) {
		sum += high.minus(c.at(from)[k]).score()
	}
	return sum
}

// mean is the first score's Newton step for a stretch of cells, from cumulative totals.
func (c cellTotals) mean(from, to int) float64 {
	d := c.at(to)[0].minus(c.at(from)[0])
	return d.g / (d.h + curveLambda)
}

func (d derivative) minus(other derivative) derivative {
	return derivative{d.g - other.g, d.h - other.h}
}

func (d derivative) score() float64 { return d.g * d.g / (d.h + curveLambda) }
