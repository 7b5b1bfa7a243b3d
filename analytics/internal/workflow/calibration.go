package workflow

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// Calibration maps class probabilities p to q, where qₖ ∝ exp(Shifts[k])·(pₖ + Floor)^Slope. For two
// classes that is a line in the log odds (Cox 1958), so it keeps the order of the rows.
type Calibration struct {
	// Floor lets a probability of exactly 0 be corrected.
	Floor  float64   `json:"floor"`
	Slope  float64   `json:"slope"`
	Shifts []float64 `json:"shifts"`
}

// Apply corrects one row of probabilities in place. A nil calibration changes nothing.
func (c *Calibration) Apply(row []float64) {
	if c == nil {
		return
	}
	for k, p := range row {
		row[k] = c.Shifts[k] + c.Slope*math.Log(max(0, p)+c.Floor)
	}
	stats.Softmax(row)
}

// Applied gives a corrected copy of some predictions.
func (c *Calibration) Applied(p learn.Predictions) learn.Predictions {
	p.Values = slices.Clone(p.Values)
	for i := range p.Rows() {
		c.Apply(p.Row(i))
	}
	return p
}

// Inverse gives the probability of the event, of two classes, that is corrected to q.
func (c *Calibration) Inverse(q float64, event int) float64 {
	share := stats.Logistic((math.Log(q/(1-q)) - c.Shifts[event] + c.Shifts[1-event]) / c.Slope)
	return share*(1+2*c.Floor) - c.Floor
}

func (c *Calibration) valid(classes int) bool {
	return c == nil || (classes > 1 && len(c.Shifts) == classes && c.Slope > 0 && c.Floor >= 0)
}

// PriorShift corrects probabilities learned from one balance of classes to another, by Bayes' rule
// (Saerens, Latinne and Decaestecker 2002).
func PriorShift(from, to *learn.Data) *Calibration {
	totals := func(d *learn.Data) []float64 {
		sums := make([]float64, d.Classes)
		for i, y := range d.Y {
			sums[int(y)] += d.Weight(i)
		}
		return sums
	}
	before, after := totals(from), totals(to)
	c := &Calibration{Slope: 1, Shifts: make([]float64, from.Classes)}
	for k := range c.Shifts {
		if before[k] > 0 && after[k] > 0 {
			c.Shifts[k] = math.Log(after[k] / before[k])
		}
	}
	return c
}

const (
	// leastSlope keeps the rows in their order where the scores are no better than noise.
	leastSlope = 0.02
	// priorRows is the weight, in rows, of the prior that the probabilities need no correction.
	priorRows = 2.0
)

// Recalibrate fits a calibration to held-out predictions by penalised maximum likelihood. Without
// shifts it fits the slope alone, which changes no row's likeliest class (Guo et al. 2017).
// weights may be nil.
func Recalibrate(p learn.Predictions, y, weights []float64, shifts bool) *Calibration {
	fit := newCalibrationFit(p, y, stats.MeanOne(weights, len(y)), shifts)
	theta := make([]float64, len(fit.precision))
	theta[0] = 1
	if fit.minimise(theta, false); theta[0] < leastSlope {
		theta[0] = leastSlope
		fit.minimise(theta, true)
	}
	c := &Calibration{Floor: fit.floor, Slope: theta[0], Shifts: make([]float64, p.Width)}
	copy(c.Shifts[1:], theta[1:])
	floats.AddScaled(c.Shifts, 1-c.Slope, fit.centre)
	return c
}

// calibrationFit is a softmax regression with scores θ₀·zₖ + centreₖ + θₖ, where z is the centred
// log probabilities. The first class has no θ of its own.
type calibrationFit struct {
	z          learn.Predictions
	y, weights []float64
	floor      float64
	centre     []float64
	precision  []float64 // of the normal prior on each θ
}

func newCalibrationFit(p learn.Predictions, y, weights []float64, shifts bool) *calibrationFit {
	n := float64(len(y))
	f := &calibrationFit{
		z: learn.NewPredictions(len(y), p.Width), y: y, weights: weights,
		floor: min(0.005, 0.5/n), centre: make([]float64, p.Width), precision: []float64{0},
	}
	for at, v := range p.Values {
		f.z.Values[at] = math.Log(max(0, v) + f.floor)
		if shifts {
			f.centre[at%p.Width] += f.z.Values[at] / n
		}
	}
	// A unit-information prior: scores that hardly vary can be stretched a long way.
	information := 0.0
	for i := range y {
		row := f.z.Row(i)
		floats.Sub(row, f.centre)
		floats.AddConst(-floats.Sum(row)/float64(p.Width), row)
		information += floats.Dot(row, row) / (n * float64(p.Width))
	}
	f.precision[0] = priorRows*information + 1e-9
	if shifts {
		f.precision = append(f.precision, slices.Repeat([]float64{priorRows / 4}, p.Width-1)...)
	}
	return f
}

// evaluate gives the negative log posterior, its gradient and its Hessian.
func (f *calibrationFit) evaluate(theta []float64) (loss float64, gradient []float64, hessian *mat.SymDense) {
	size := len(theta)
	gradient = make([]float64, size)
	upper, q := make([]float64, size*size), make([]float64, f.z.Width)
	for i, y := range f.y {
		z, w := f.z.Row(i), f.weights[i]
		floats.AddScaledTo(q, f.centre, theta[0], z)
		floats.Add(q[1:size], theta[1:])
		stats.Softmax(q)
		mean := floats.Dot(q, z)
		loss -= w * math.Log(max(q[int(y)], 1e-300))
		gradient[0] += w * (mean - z[int(y)])
		for k, share := range q {
			upper[0] += w * share * (z[k] - mean) * (z[k] - mean)
		}
		for k := 1; k < size; k++ {
			gradient[k] += w * q[k]
			if int(y) == k {
				gradient[k] -= w
			}
			upper[k] += w * q[k] * (z[k] - mean)
			upper[k*size+k] += w * q[k]
			for l := k; l < size; l++ {
				upper[k*size+l] -= w * q[k] * q[l]
			}
		}
	}
	for k, precision := range f.precision {
		distance := theta[k]
		if k == 0 {
			distance--
		}
		loss += precision * distance * distance / 2
		gradient[k] += precision * distance
		upper[k*size+k] += precision
	}
	return loss, gradient, mat.NewSymDense(size, upper)
}

// minimise moves theta by Newton's method, halving any step that goes uphill.
func (f *calibrationFit) minimise(theta []float64, fixSlope bool) {
	const mostEvaluations, tolerance = 60, 1e-8
	best, step := slices.Clone(theta), mat.NewVecDense(len(theta), nil)
	least := math.Inf(1)
	for range mostEvaluations {
		loss, gradient, hessian := f.evaluate(theta)
		if loss <= least {
			least = loss
			copy(best, theta)
			if fixSlope {
				gradient[0] = 0
				for k := 1; k < len(theta); k++ {
					hessian.SetSym(0, k, 0)
				}
			}
			var factor mat.Cholesky
			if !factor.Factorize(hessian) || factor.SolveVecTo(step, mat.NewVecDense(len(theta), gradient)) != nil ||
				floats.Dot(gradient, step.RawVector().Data) < tolerance {
				break
			}
		} else {
			step.ScaleVec(0.5, step)
		}
		floats.SubTo(theta, best, step.RawVector().Data)
	}
	copy(theta, best)
}
