package boost

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const (
	// longestStep bounds a leaf's Newton step in log odds, which is wild where the curvature
	// is near zero, as it is for a rare class.
	longestStep = 10
	// tiny keeps odds and probabilities within a float's range.
	tiny = 1e-100
	// absentShare stands for the share of a class without rows.
	absentShare = 1e-12
)

// slope is a row's negative gradient of the loss, and its curvature.
type slope struct{ gradient, curvature float64 }

// slopeTotals adds up what scaling the slopes needs.
type slopeTotals struct{ absolute, squares, weight float64 }

// loss is squared error, or the binomial or multinomial deviance, with the fit so far.
//
// For classes the fit is held as e^score. A leaf then multiplies its rows by e^value, and no row
// ever needs an exponential of its own.
type loss struct {
	classes     int
	secondOrder bool
	y, weights  []float64
	fitted      [][]float64 // by sum, then by row
	slopes      []slope
}

// newLoss starts from the best constant, which it writes to base.
func newLoss(d *learn.Data, secondOrder bool, base []float64) *loss {
	l := &loss{classes: d.Classes, secondOrder: secondOrder, y: d.Y, weights: stats.MeanOne(d.Weights, len(d.Y)), slopes: make([]slope, len(d.Y))}
	means, n := make([]float64, max(1, d.Classes)), float64(len(d.Y))
	for i, y := range d.Y {
		if d.Task().IsRegression() {
			means[0] += l.weights[i] * (y - d.Y[0]) / n
		} else {
			means[int(y)] += l.weights[i] / n
		}
	}
	for k := range base {
		start := max(means[k], absentShare)
		if d.Task().IsBinary() {
			start = max(means[1], absentShare) / start
		}
		if base[k] = math.Log(start); d.Task().IsRegression() {
			start = d.Y[0] + means[0]
			base[k] = start
		}
		l.fitted = append(l.fitted, make([]float64, len(d.Y)))
		for i := range d.Y {
			l.fitted[k][i] = start
		}
	}
	return l
}

// normalise turns the rows' e^scores into probabilities, before a round among many classes.
func (l *loss) normalise(first, end int) {
	for i := first; i < end; i++ {
		total := 0.0
		for _, fitted := range l.fitted {
			total += fitted[i]
		}
		for _, fitted := range l.fitted {
			fitted[i] = max(fitted[i]/total, tiny)
		}
	}
}

// differentiate sets the given rows' slopes for one sum.
func (l *loss) differentiate(sum int, rows []uint32) (t slopeTotals) {
	fitted, y, weights, slopes := l.fitted[sum], l.y, l.weights, l.slopes
	for _, i := range rows {
		w, f := weights[i], fitted[i]
		var s slope
		switch l.classes {
		case 0:
			s = slope{w * (y[i] - f), w}
		case 2:
			if f < tiny || f > 1/tiny {
				f = min(max(f, tiny), 1/tiny)
				fitted[i] = f
			}
			q := 1 / (1 + f)
			s = slope{w * (y[i] - f*q), w * f * q * q}
		default:
			s = slope{w * (float64(tree.Bit(int(y[i]) == sum)) - f), w * f * (1 - f) * l.coupling()}
		}
		slopes[i] = s
		if l.secondOrder {
			w = s.curvature
		}
		t = slopeTotals{t.absolute + math.Abs(s.gradient), t.squares + s.gradient*s.gradient, t.weight + w}
	}
	return t
}

// coupling inflates the curvature among many classes, whose trees all step at once: by
// Friedman's K/(K − 1), or by XGBoost's 2.
func (l *loss) coupling() float64 {
	if l.secondOrder {
		return 2
	}
	return float64(l.classes) / float64(l.classes-1)
}

// step is Newton's step for a leaf.
func (l *loss) step(gradient, curvature float64) float64 {
	if l.classes == 0 {
		return gradient / curvature
	}
	return min(max(gradient/(curvature+tiny), -longestStep), longestStep)
}

// change is what [loss.apply] needs to add a leaf's value to a score.
func (l *loss) change(value float64) float64 {
	if l.classes == 0 {
		return value
	}
	return math.Exp(value)
}

func (l *loss) apply(sum int, rows []uint32, change float64) {
	fitted := l.fitted[sum]
	if l.classes == 0 {
		for _, i := range rows {
			fitted[i] += change
		}
		return
	}
	for _, i := range rows {
		fitted[i] *= change
	}
}
