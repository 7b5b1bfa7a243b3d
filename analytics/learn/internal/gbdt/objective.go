package gbdt

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const (
	// longestStep bounds a Newton step in log odds, which is wild where the curvature is near zero.
	longestStep = 10
	// absentShare stands for the share of a class without rows.
	absentShare = 1e-12
	// mostChannels bounds the gradients for which histograms are counted.
	mostChannels = 4
)

// channelsFor is how many gradients a row has when splits are chosen.
func channelsFor(classes int) int { return min(tree.Sums(classes), mostChannels) }

// derivative is the negative gradient g of the loss, and its second derivative h.
type derivative struct{ g, h float64 }

// objective is squared error, or the binomial or multinomial deviance, with the fit so far.
type objective struct {
	task       learn.Task
	width      int // scores for each row
	y, weights []float64
	// fitted holds each row's number or log odds, or among many classes its probabilities.
	fitted []float64
	// channels holds each row's derivatives, by channel.
	channels [][]derivative
	scratch  []float64
}

// newModel makes a model without trees, and an objective that starts from its best constant.
func newModel(d *learn.Data, levels []tree.Levels) (*tree.Model, *objective) {
	m := tree.NewModel(tree.Additive, d.Classes, levels)
	o := &objective{task: d.Task(), width: len(m.Base), y: d.Y, weights: stats.MeanOne(d.Weights, len(d.Y))}
	n := float64(len(d.Y))
	means := make([]float64, d.Shape().Width())
	for i, y := range d.Y {
		if o.task.IsRegression() {
			means[0] += o.weights[i] * (y - d.Y[0]) / n // measured from one value, so that a constant stays exact
		} else {
			means[int(y)] += o.weights[i] / n
		}
	}
	first := m.Base
	switch o.task {
	case learn.Regression:
		m.Base[0] = d.Y[0] + means[0]
	case learn.Binary:
		m.Base[0] = math.Log(max(means[1], absentShare) / max(means[0], absentShare))
	default:
		m.Combination, first = tree.Joint, means
		for k, share := range means {
			means[k] = max(share, absentShare)
			m.Base[k] = math.Log(means[k])
		}
	}
	o.fitted = slices.Repeat(first, len(d.Y))
	o.scratch = make([]float64, max(o.width, len(d.Y)))
	for range channelsFor(d.Classes) {
		o.channels = append(o.channels, make([]derivative, len(d.Y)))
	}
	return m, o
}

// differentiate sets the derivatives of one score, for every row.
func (o *objective) differentiate() {
	out, y, weights := o.channels[0], o.y, o.weights
	if o.task.IsRegression() {
		for i, f := range o.fitted {
			out[i] = derivative{weights[i] * (y[i] - f), weights[i]}
		}
		return
	}
	probabilities := o.scratch[:len(y)]
	vec.Logistic(probabilities, o.fitted)
	for i, p := range probabilities {
		out[i] = derivative{weights[i] * (y[i] - p), weights[i] * p * (1 - p)}
	}
}

// sketch sets the given rows' derivatives among many classes. Beyond [mostChannels] classes, each is
// dealt to a channel with a random sign. Such a sketch keeps a split's gain in expectation, at a cost
// that does not grow with the classes (Iosipoi and Vakhrushev 2022).
func (o *objective) sketch(rows []uint32, random *rand.Rand) {
	order := random.Perm(o.width)
	signs, place := make([]float64, o.width), make([]int, o.width)
	for at, k := range order {
		signs[at], place[k] = float64(2*random.IntN(2)-1), at
	}
	count := len(o.channels)
	for _, i := range rows {
		p, w := o.fitted[int(i)*o.width:][:o.width], o.weights[i]
		for c, out := range o.channels {
			var g, h float64
			for at := c; at < len(order); at += count {
				share := p[order[at]]
				g -= signs[at] * share
				h += share * (1 - share)
			}
			out[i] = derivative{w * g, w * h}
		}
		at := place[int(o.y[i])]
		o.channels[at%count][i].g += w * signs[at]
	}
}

// addDerivatives adds the rows' derivatives to the total of each score. With one score, they are those
// of the last [objective.differentiate].
func (o *objective) addDerivatives(totals []derivative, rows []uint32) {
	if o.width == 1 {
		var g, h float64
		for _, i := range rows {
			d := o.channels[0][i]
			g += d.g
			h += d.h
		}
		totals[0] = derivative{totals[0].g + g, totals[0].h + h}
		return
	}
	for _, i := range rows {
		w := o.weights[i]
		for k, p := range o.fitted[int(i)*o.width:][:len(totals)] {
			totals[k].g -= w * p
			totals[k].h += w * p * (1 - p)
		}
		totals[int(o.y[i])].g += w
	}
}

// step is Newton's step g/(h + λ), times the rate. Among many classes it is rounded as a saved model's is.
func (o *objective) step(total derivative, lambda, rate float64) float64 {
	step := total.g / (total.h + lambda)
	if o.task.IsRegression() {
		return rate * step
	}
	step = rate * min(max(step, -longestStep), longestStep)
	if o.width > 1 {
		return float64(float32(step))
	}
	return step
}

// apply adds a value to each score of the given rows. Among many classes it multiplies the
// probabilities by e^value, so that no row needs an exponential of its own.
func (o *objective) apply(rows []uint32, values []float64) {
	if o.width == 1 {
		for _, i := range rows {
			o.fitted[i] += values[0]
		}
		return
	}
	const tiny = 1e-100 // keeps a probability from reaching zero, where no factor could move it
	factors := o.scratch[:o.width]
	vec.Exp(factors, values)
	for _, i := range rows {
		p, total := o.fitted[int(i)*o.width:][:len(factors)], 0.0
		for k, factor := range factors {
			total += p[k] * factor
		}
		scale := 1 / total
		for k, factor := range factors {
			p[k] = p[k]*factor*scale + tiny
		}
	}
}
