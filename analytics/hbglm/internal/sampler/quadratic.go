package sampler

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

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

// addTo adds each row's score and curvature at eta to an average.
func (p *Problem) addTo(a *bayes.Average, eta []float64, dispersion float64) {
	for i, e := range eta {
		score, curvature := Outcome{Family: p.Family, Eta: e, Trials: p.Trials[i], Variance: dispersion}.Derivatives(p.Y[i])
		a.Add(i, e, p.Weights[i]*score, p.Weights[i]*curvature)
	}
}

// dispersion is that of a negative binomial outcome, and otherwise 0.
func (c *Chain) dispersion() float64 {
	if c.Family != NegativeBinomial {
		return 0
	}
	return c.state.Tau[0]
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
	q, dispersion := c.state.Quadratics, c.dispersion()
	for i := from; i < to; i++ {
		eta := c.eta[i]
		sum += c.Weights[i]*c.Family.kernel(eta, c.exponentials[i], c.Y[i], c.Trials[i], dispersion) - eta*(q.Slope[i]-q.Curvature[i]*eta/2)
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
