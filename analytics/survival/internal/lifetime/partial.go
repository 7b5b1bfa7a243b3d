package lifetime

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// partial evaluates Cox's (1972) partial likelihood, with Efron's (1977) rule for ties. At a time
// with d events, R is the sum of the risks exp(η) of the rows at risk, D that of the d rows, and
// the l-th event has the denominator φ = R − f·D, where f = l/d and l runs from 0.
type partial struct {
	Sample
	times []eventTime
	// risk is exp(η − shift), where shift keeps it from overflowing.
	risk  []float64
	shift float64
}

// eventTime is the rows from..to, which share a time, and its sums over l.
type eventTime struct {
	from, to, events int
	// hazard is Σ 1/φ, and spared is Σ f/φ, the part of it that a tied event does not face.
	hazard, spared float64
	// a, b and c are Σ 1/φ², Σ f/φ² and Σ f²/φ².
	a, b, c float64
}

func newPartial(s Sample) *partial {
	p := &partial{Sample: s, risk: make([]float64, s.Len()), times: make([]eventTime, 0, s.Events())}
	for from, to := range s.ties() {
		if events := s.eventsIn(from, to); events > 0 {
			p.times = append(p.times, eventTime{from: from, to: to, events: events})
		}
	}
	return p
}

// evaluate gives the log likelihood at a linear predictor, and readies the other methods for it.
func (p *partial) evaluate(eta []float64) (logLikelihood float64) {
	p.shift = floats.Max(eta)
	for i, value := range eta {
		p.risk[i] = value - p.shift
	}
	vec.Exp(p.risk, p.risk)
	atRisk, row := 0.0, p.Len()
	for k := len(p.times) - 1; k >= 0; k-- {
		t := &p.times[k]
		tied := 0.0
		for ; row > t.from; row-- {
			atRisk += p.risk[row-1]
			if p.Event[row-1] {
				tied += p.risk[row-1]
				logLikelihood += eta[row-1] - p.shift
			}
		}
		if atRisk < 1e-100 {
			return math.Inf(-1) // so wide a range of risks would overflow the information
		}
		*t = eventTime{from: t.from, to: t.to, events: t.events}
		for l := range t.events {
			f := float64(l) / float64(t.events)
			inverse := 1 / (atRisk - f*tied)
			logLikelihood += math.Log(inverse)
			t.hazard += inverse
			t.spared += f * inverse
			t.a += inverse * inverse
			t.b += f * inverse * inverse
			t.c += f * f * inverse * inverse
		}
	}
	return logLikelihood
}

// residuals sets each row's expected number of events, and its martingale residual, which is the
// gradient in η. g weights each time of an event, and nil stands for ones.
func (p *partial) residuals(expected, residual, g []float64) {
	cumulative, k := 0.0, 0
	weight, spared := 1.0, 0.0
	for i, risk := range p.risk {
		if k < len(p.times) && p.times[k].from == i {
			if g != nil {
				weight = g[k]
			}
			cumulative += weight * p.times[k].hazard
			spared = weight * p.times[k].spared
			k++
		}
		expected[i] = risk * cumulative
		residual[i] = -expected[i]
		if p.Event[i] {
			expected[i] -= risk * spared
			residual[i] = weight - expected[i]
		}
	}
}

// derivatives gives the score and the information in β, with times weighted by g ≥ 0 as above.
//
// The information is X'·diag(expected)·X − Σ mm' over the events, where m = (S − f·T)/φ is the mean
// of x in the risk set, and S and T are the sums of risk·x that match R and D. A time's Σ mm' is
// vv' + ww', for v = √a·(S − T·b/a) and w = √(c − b²/a)·T, so both parts are products of matrices.
func (p *partial) derivatives(ctx context.Context, x *linalg.Design, g []float64) ([]float64, vec.Matrix, error) {
	expected, residual := make([]float64, p.Len()), make([]float64, p.Len())
	p.residuals(expected, residual, g)
	score := make([]float64, x.Width())
	x.MulTransposed(score, residual)
	information, err := x.Gram(ctx, expected)
	if err != nil {
		return nil, information, err
	}

	const block = 512 // times whose vectors stay in cache
	means := vec.NewMatrix(x.Width(), x.Width())
	vectors, sums := make([][]float64, x.Width()), make([]float64, x.Width())
	var factors []meanFactors
	for end := len(p.times); end > 0 && ctx.Err() == nil; end -= block {
		factors = p.factors(factors[:0], max(0, end-block), end, g)
		for j := range vectors {
			vectors[j], sums[j] = p.riskSetMeans(vectors[j][:0], factors, x.Column(j), sums[j])
		}
		vec.AddDots(means, vectors, vectors)
	}
	for j := range vectors {
		floats.Sub(information.Row(j), means.Row(j))
	}
	return score, information, ctx.Err()
}

// meanFactors turns a time's S and T into v = s·S − t·T and w = tie·T. The rows from..to join the
// risk set at that time, going backwards.
type meanFactors struct {
	from, to  int
	s, t, tie float64
}

func (p *partial) factors(out []meanFactors, first, end int, g []float64) []meanFactors {
	for k := end - 1; k >= first; k-- {
		t, weight := p.times[k], 1.0
		if g != nil {
			weight = g[k]
		}
		f := meanFactors{from: t.from, to: p.Len(), s: math.Sqrt(weight * t.a)}
		if k+1 < len(p.times) {
			f.to = p.times[k+1].from
		}
		if t.events > 1 {
			f.t = f.s * t.b / t.a
			f.tie = math.Sqrt(weight * max(0, t.c-t.b*t.b/t.a))
		}
		out = append(out, f)
	}
	return out
}

// riskSetMeans appends one column's v and w for some times, and carries its S on.
func (p *partial) riskSetMeans(out []float64, factors []meanFactors, x []float64, sum float64) ([]float64, float64) {
	out = slices.Grow(out, 2*len(factors))
	for _, f := range factors {
		for i := f.from; i < f.to; i++ {
			sum += p.risk[i] * x[i]
		}
		if f.tie == 0 {
			out = append(out, f.s*sum)
			continue
		}
		tied := 0.0
		for i := f.from; i < f.to; i++ {
			if p.Event[i] {
				tied += p.risk[i] * x[i]
			}
		}
		out = append(out, f.s*sum-f.t*tied, f.tie*tied)
	}
	return out, sum
}

// baseline is the cumulative hazard of a row whose η is 0.
func (p *partial) baseline() Baseline {
	b := Baseline{Last: p.Last()}
	cumulative, scale := 0.0, math.Exp(-p.shift)
	stride := 1 + len(p.times)/mostSteps
	for k, t := range p.times {
		cumulative += t.hazard * scale
		if (len(p.times)-1-k)%stride == 0 {
			b.Times = append(b.Times, p.Time[t.from])
			b.Hazard = append(b.Hazard, cumulative)
		}
	}
	return b
}

// NelsonAalen is the cumulative hazard of a sample, with Efron's rule for ties.
func NelsonAalen(s Sample) Baseline {
	p := newPartial(s)
	p.evaluate(make([]float64, s.Len()))
	return p.baseline()
}
