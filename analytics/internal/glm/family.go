package glm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Family is an outcome's distribution and its link.
type Family int

// The families.
const (
	Gaussian Family = iota // identity link
	Binomial               // logit link; the outcome is a share, and the weight its trials
	Poisson                // log link
	Gamma                  // log link, which keeps every mean positive
)

// maxExponent keeps a mean, and its square, finite and above zero.
const maxExponent = 300

// start is a linear predictor near the outcome itself, from which the first step is taken.
func (f Family) start(y float64) float64 {
	switch f {
	case Binomial:
		return math.Log((y + 0.5) / (1.5 - y))
	case Poisson:
		return math.Log(y + 0.1)
	case Gamma:
		return math.Log(y)
	}
	return y
}

// Evaluate gives twice the negative log-likelihood at the linear predictor eta, less the terms
// that do not involve eta. It fills in each row's score ∂ℓ/∂η and its expected information. w
// may be nil.
func (f Family) Evaluate(eta, y, w, score, information []float64) float64 {
	var loss, scratch [linalg.BlockRows]float64
	total := 0.0
	for lo := 0; lo < len(eta); lo += linalg.BlockRows {
		hi := min(lo+linalg.BlockRows, len(eta))
		b := block{eta[lo:hi], y[lo:hi], loss[:hi-lo], score[lo:hi], information[lo:hi]}
		switch f {
		case Gaussian:
			b.gaussian()
		case Binomial:
			b.binomial(scratch[:hi-lo], w != nil)
		case Poisson:
			b.poisson()
		case Gamma:
			b.gamma()
		}
		if w != nil {
			vec.Times(b.loss, b.loss, w[lo:hi])
			vec.Times(b.score, b.score, w[lo:hi])
			vec.Times(b.information, b.information, w[lo:hi])
		}
		total += floats.Sum(b.loss)
	}
	return 2 * total
}

// saturated is what Evaluate gives for a perfect fit. The deviance is measured from it.
func (f Family) saturated(y, w []float64) float64 {
	total := 0.0
	for i, v := range y {
		loss := 0.0
		switch {
		case f == Binomial && v > 0 && v < 1:
			loss = -v*math.Log(v) - (1-v)*math.Log1p(-v)
		case f == Poisson && v > 0:
			loss = v - v*math.Log(v)
		case f == Gamma:
			loss = 1 + math.Log(v)
		}
		if w != nil {
			loss *= w[i]
		}
		total += loss
	}
	return 2 * total
}

// block is a few rows' inputs and unweighted outputs.
type block struct{ eta, y, loss, score, information []float64 }

func (b *block) gaussian() {
	for i, eta := range b.eta {
		r := b.y[i] - eta
		b.loss[i], b.score[i], b.information[i] = r*r/2, r, 1
	}
}

// binomial works from e^−|η|, which cannot overflow, and has no branch on the sign of η.
func (b *block) binomial(tail []float64, weighted bool) {
	n := len(b.eta)
	y, loss, score, information := b.y[:n], b.loss[:n], b.score[:n], b.information[:n]
	for i, eta := range b.eta {
		tail[i] = -math.Abs(eta)
	}
	vec.Exp(tail, tail)
	product := 1.0
	for i, eta := range b.eta {
		likelier := 1 / (1 + tail[i])
		rarer, sign := tail[i]*likelier, math.Copysign(1, eta)
		residual := y[i] - (1+sign)/2 // against the likelier outcome
		loss[i], score[i], information[i] = -residual*eta, residual+sign*rarer, rarer*likelier
		product *= 1 + tail[i]
	}
	if !weighted {
		loss[0] += math.Log(product) // one logarithm serves the whole block
		return
	}
	for i, e := range tail {
		loss[i] += math.Log1p(e)
	}
}

func (b *block) poisson() {
	mean := b.information
	for i, eta := range b.eta {
		mean[i] = min(eta, maxExponent)
	}
	vec.Exp(mean, mean)
	for i, eta := range b.eta {
		b.loss[i], b.score[i] = mean[i]-b.y[i]*eta, b.y[i]-mean[i]
	}
}

func (b *block) gamma() {
	for i, eta := range b.eta {
		ratio := b.y[i] * math.Exp(min(-eta, maxExponent))
		b.loss[i], b.score[i], b.information[i] = ratio+eta, ratio-1, 1
	}
}
