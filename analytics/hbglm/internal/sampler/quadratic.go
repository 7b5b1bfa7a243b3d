package sampler

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Quadratics approximate the log-likelihood: row i's is Slope[i]·η − Curvature[i]·η²/2.
type Quadratics struct{ Slope, Curvature []float64 }

// predict writes each row's linear predictor.
func (p *Problem) predict(eta, gamma, beta []float64) {
	copy(eta, p.Offset)
	for f, alpha := range gamma[p.Upper*p.Varying:] {
		vec.Axpy(alpha, p.F[f], eta)
	}
	for k, column := range p.X {
		for j := range p.Groups {
			rows, b := eta[p.Starts[j]:p.Starts[j+1]], beta[j*p.Varying+k]
			for i, x := range column[p.Starts[j]:][:len(rows)] {
				rows[i] += b * x
			}
		}
	}
}

// average fits quadratics to a count's log-likelihood over several values of the linear
// predictor. Matching the mean slope and curvature over the posterior, not those at its mode,
// takes in most of the skew of a small group.
type average struct {
	count                 float64
	eta, score, curvature []float64
}

func newAverage(rows int) *average {
	return &average{eta: make([]float64, rows), score: make([]float64, rows), curvature: make([]float64, rows)}
}

func (a *average) add(p *Problem, eta []float64) {
	a.count++
	for i, e := range eta {
		mean := p.Family.Mean(e)
		variance := mean
		if p.Family == Binomial {
			variance *= max(1-mean, 1e-16)
		}
		a.eta[i] += e
		a.score[i] += p.Weights[i] * (p.Y[i] - p.Trials[i]*mean)
		a.curvature[i] += p.Weights[i] * p.Trials[i] * variance
	}
}

// quadratics uses up the average.
func (a *average) quadratics() Quadratics {
	for i := range a.eta {
		a.curvature[i] /= a.count
		a.score[i] = (a.score[i] + a.curvature[i]*a.eta[i]) / a.count
	}
	return Quadratics{Slope: a.score, Curvature: a.curvature}
}

// remainder writes, for each group, the log-likelihood less its quadratics, and gives the sum.
// It is -Inf for a group outside its bounds.
func (c *Chain) remainder(dst, gamma, beta []float64) (total float64) {
	clear(dst)
	if c.Family != Gaussian {
		c.predict(c.eta, gamma, beta)
		c.Family.Exponentials(c.exponentials, c.eta)
	}
	for j := range dst {
		switch {
		case !c.region(j).Contains(beta[j*c.Varying:]):
			dst[j] = math.Inf(-1)
		case c.bernoulli:
			dst[j] = c.bernoulliRemainder(c.Starts[j], c.Starts[j+1])
		case c.Family != Gaussian:
			dst[j] = c.countRemainder(c.Starts[j], c.Starts[j+1])
		}
		total += dst[j]
	}
	return total
}

func (c *Chain) countRemainder(from, to int) (sum float64) {
	q := c.state.Quadratics
	for i := from; i < to; i++ {
		eta := c.eta[i]
		sum += c.Weights[i]*(c.Y[i]*eta-c.Trials[i]*c.Family.Cumulant(eta, c.exponentials[i])) - eta*(q.Slope[i]-q.Curvature[i]*eta/2)
	}
	return sum
}

// bernoulliRemainder takes one logarithm for many rows: each factor is from 1 to 2.
func (c *Chain) bernoulliRemainder(from, to int) (sum float64) {
	const safeRun = 1000
	for q := c.state.Quadratics; from < to; from += safeRun {
		end, product := min(to, from+safeRun), 1.0
		y, slope, curvature, exponentials := c.Y[from:end], q.Slope[from:end], q.Curvature[from:end], c.exponentials[from:end]
		for i, eta := range c.eta[from:end] {
			sum += eta*(y[i]-0.5-slope[i]+0.5*curvature[i]*eta) - 0.5*math.Abs(eta)
			product *= 1 + exponentials[i]
		}
		sum -= math.Log(product)
	}
	return sum
}
