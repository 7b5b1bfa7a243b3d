// Package mixed samples models with any number of crossed or nested groupings:
//
//	η = offset + Fα + Σ_t x_t'b_t[group],   b_t[j] ~ N(0, Σ_t).
//
// It is a collapsed Gibbs sampler (Papaspiliopoulos, Roberts and Zanella 2020). Each grouping in turn
// has its coefficients integrated out while Σ_t and α move, and then draws them. That costs a few
// passes over the rows, and factorises nothing larger than α. An outcome that is not Gaussian has
// its log-likelihood approximated by quadratics, and a Metropolis test on the remainder makes each
// update exact. Nested groupings also trade effects between their levels.
package mixed

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
)

// Likelihood is an outcome's distribution given η. It may have parameters of its own, which are
// unbounded. It need not be safe for concurrent use.
type Likelihood interface {
	// Start gives its own parameters to start from.
	Start() []float64
	// Set takes its own parameters, and gives their log prior. After -Inf it is set again before use.
	Set(own []float64) float64
	// LogLik writes each row's weighted log-likelihood.
	LogLik(dst, eta []float64)
	// Derivatives writes each row's weighted score in η, and a positive curvature.
	Derivatives(scores, curvatures, eta []float64)
}

// Problem is data and a prior.
type Problem struct {
	F               [][]float64 // at least one column
	Offset, Weights []float64
	Groupings       []*Grouping
	// NewLikelihood is nil for a Gaussian outcome, whose own parameter is the logarithm of its SD.
	NewLikelihood func() Likelihood
	// Y is a Gaussian outcome, or else a rough guess at each row's η.
	Y []float64

	// log p(α) = Linear·α − α'·Precision·α/2. The standard deviations of the standardised group
	// coefficients, and a Gaussian's, are exponential with mean Scale. Correlations are uniform.
	Precision, Linear []float64
	Scale             float64
}

// Model is a problem with all that its chains share. It is immutable.
type Model struct {
	*Problem
	terms []term
	nests []nest
	start State
	// gaussian is the products of a Gaussian outcome, which no chain refits.
	gaussian *products
}

// term is a grouping on standardised columns.
type term struct {
	*Grouping
	x [][]float64
	// scalings is one for all columns, or one for each if their coefficients are independent, since
	// centring would make them dependent.
	scalings []bayes.Scaling
}

// New standardises the groupings' columns and finds a place to start.
func New(ctx context.Context, p *Problem) (*Model, error) {
	m := &Model{Problem: p, start: State{Alpha: make([]float64, len(p.F)), Own: []float64{math.Log(p.Scale)}, Sweeps: 1}}
	for _, g := range p.Groupings {
		t, together := term{Grouping: g}, g.Size()
		if g.Independent {
			together = 1
		}
		for columns := range slices.Chunk(g.X, together) {
			scaling, x, err := bayes.Standardise(ctx, columns, p.Weights)
			if err != nil {
				return nil, err
			}
			t.scalings = append(t.scalings, scaling)
			t.x = append(t.x, x...)
		}
		m.terms = append(m.terms, t)
		m.start.Terms = append(m.start.Terms, newTermState(g, p.Scale))
	}
	m.nests = findNests(m.terms)
	var err error
	if p.NewLikelihood == nil {
		slopes := floats.MulTo(make([]float64, len(p.Y)), p.Y, p.Weights)
		m.gaussian, err = m.newProducts(ctx, bayes.Quadratics{Slope: slopes, Curvature: p.Weights})
	} else {
		likelihood := p.NewLikelihood()
		m.start.Own = likelihood.Start()
		likelihood.Set(m.start.Own)
		m.start.Quadratics = expand(likelihood, p.Y)
	}
	if err != nil {
		return nil, err
	}
	return m, m.findStart(ctx)
}

// expand gives the quadratics that touch the log-likelihood at eta.
func expand(l Likelihood, eta []float64) bayes.Quadratics {
	q := bayes.Quadratics{Slope: make([]float64, len(eta)), Curvature: make([]float64, len(eta))}
	l.Derivatives(q.Slope, q.Curvature, eta)
	for i, e := range eta {
		q.Slope[i] += q.Curvature[i] * e
	}
	return q
}

// findStart climbs towards the mode of α and b under wide covariances, by Newton steps in which no
// row's point of expansion moves far.
func (m *Model) findStart(ctx context.Context) error {
	const steps = 8
	c, err := m.Resume(ctx, m.start)
	expansion := slices.Clone(m.Y)
	for step := 0; step < steps && err == nil; step++ {
		for t := range c.terms {
			if !c.moveToMode(ctx, &c.terms[t]) {
				return singular(ctx)
			}
		}
		if c.likelihood != nil {
			limit := 2 / (1 + float64(step)/4)
			for i, eta := range c.eta {
				expansion[i] += min(max(eta-expansion[i], -limit), limit)
			}
			err = c.approximate(ctx, expand(c.likelihood, expansion))
		}
	}
	if err == nil {
		m.start = c.State()
	}
	return cmp.Or(err, ctx.Err())
}

// Start makes a chain whose covariances are scattered, so that chains that agree did not begin so.
func (m *Model) Start(ctx context.Context, rng *rand.Rand) (*Chain, error) {
	state := m.start
	state.Alpha, state.Own, state.Terms = slices.Clone(state.Alpha), slices.Clone(state.Own), nil
	for t, first := range m.start.Terms {
		own := newTermState(m.Groupings[t], m.Scale)
		copy(own.B, first.B)
		for i := range own.Widths {
			own.Covariance[i] += 2*rng.Float64() - 1
		}
		state.Terms = append(state.Terms, own)
	}
	return m.Resume(ctx, state)
}

// Bytes estimates the memory of a model on this many rows and shared columns, with so many chains at once.
func Bytes(groupings []*Grouping, rows, shared, chains int) int64 {
	var columns, perGroup int64
	for _, g := range groupings {
		columns += int64(2*g.Size() + 1)
		perGroup += int64(len(g.Keys)) * int64(g.Size()) * int64(5*g.Size()+2*shared+8)
	}
	chain := perGroup + 10*int64(rows) + 4*int64(shared)*int64(shared)
	return 8 * (columns*int64(rows) + int64(chains+1)*chain)
}
