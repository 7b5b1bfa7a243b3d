package sampler

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/sbc"
)

const (
	priorSD    = 0.6
	priorScale = 0.5
)

type scenario struct {
	family             Family
	shape              Shape
	trials             float64
	conjugate, bounded bool
}

func TestCalibration(t *testing.T) {
	shape := Shape{Groups: 5, Varying: 2, Fixed: 1, Upper: 2}
	for name, s := range map[string]scenario{
		"gaussian":           {family: Gaussian, shape: Shape{Groups: 5, Varying: 3, Fixed: 1, Upper: 1, Noises: 5}},
		"gaussian conjugate": {family: Gaussian, shape: Shape{Groups: 4, Varying: 3, Upper: 2, Noises: 4}, conjugate: true},
		"gaussian bounded":   {family: Gaussian, shape: Shape{Groups: 4, Varying: 2, Fixed: 1, Upper: 1, Noises: 1}, bounded: true},
		"bernoulli":          {family: Binomial, shape: shape},
		"binomial":           {family: Binomial, shape: shape, trials: 6},
		"poisson":            {family: Poisson, shape: shape},
		"negative binomial":  {family: NegativeBinomial, shape: Shape{Groups: 5, Varying: 2, Fixed: 1, Upper: 2, Noises: 1}},
		"poisson bounded":    {family: Poisson, shape: shape, bounded: true},
	} {
		t.Run(name, func(t *testing.T) {
			thin := 3
			if s.bounded {
				thin = 6 // bounds that bind slow the mixing of Σ
			}
			sbc.Check(t, 100, thin, func(rng *rand.Rand) ([]float64, bayes.Chain[State]) {
				p := s.design(rng)
				truth := s.fromPrior(rng, p)
				for !inside(p, truth) {
					truth = s.fromPrior(rng, p)
				}
				observe(rng, p, truth)
				m, err := New(t.Context(), p)
				if err != nil {
					t.Fatal(err)
				}
				start := slices.Clone(m.Regression)
				if parts := Split(p.Shape, start); s.bounded {
					clear(parts.Alpha)
					clear(parts.Beta)
				}
				chain, err := m.Start(t.Context(), start, rng)
				if err != nil {
					t.Fatal(err)
				}
				return truth, chain
			})
		})
	}
}

// design has groups of 1, 3, 5 … rows, and a first column of ones at both levels.
func (s scenario) design(rng *rand.Rand) *Problem {
	p := &Problem{Shape: s.shape, Family: s.family}
	rows := p.Groups * p.Groups
	noise := func(n int) []float64 {
		out := make([]float64, n)
		for i := range out {
			out[i] = 2*rng.Float64() - 0.5
		}
		return out
	}
	for j := range p.Groups {
		p.Starts, p.Z = append(p.Starts, j*j), append(p.Z, append([]float64{1}, noise(p.Upper-1)...))
	}
	p.Starts, p.Offset, p.Y = append(p.Starts, rows), noise(rows), make([]float64, rows)
	p.Weights, p.Trials = slices.Repeat([]float64{1}, rows), slices.Repeat([]float64{max(1, s.trials)}, rows)
	for p.X = [][]float64{p.Weights}; len(p.X) < p.Varying; {
		p.X = append(p.X, noise(rows))
	}
	for range p.Fixed {
		p.F = append(p.F, noise(rows))
	}
	p.Prior = Prior{Conjugate: s.conjugate, Scale: priorScale, Variances: slices.Repeat([]float64{1}, p.Noises)}
	if n := p.Population(); !s.conjugate {
		p.Prior.Precision = make([]float64, n*n)
		for i := range n {
			p.Prior.Precision[i*n+i] = 1 / (priorSD * priorSD)
		}
	}
	if s.bounded {
		p.Regions = slices.Repeat([]bayes.Region{{{Normal: []float64{0, 1}, Lower: math.Inf(-1), Upper: 0.1}}}, p.Groups)
		p.Regions[1] = append(p.Regions[1][:1:1], bayes.Bound{Normal: []float64{1, -1}, Lower: -0.3, Upper: 1})
		p.FixedRegion = bayes.Region{{Normal: append(make([]float64, p.Population()-1), 1), Lower: -0.1, Upper: math.Inf(1)}}
	}
	return p
}

// fromPrior draws with gonum, so that it shares no code with the sampler.
func (s scenario) fromPrior(rng *rand.Rand, p *Problem) []float64 {
	draw := make([]float64, p.Parameters())
	parts, size := Split(p.Shape, draw), p.Varying
	sigma := s.covariance(rng, size)
	copy(parts.Sigma, mat.DenseCopyOf(sigma).RawMatrix().Data)
	deviation, _ := distmv.NewNormal(make([]float64, size), sigma, rng)
	for i := range p.Population() {
		draw[i] = priorSD * rng.NormFloat64()
	}
	for q := 0; q < p.Upper && s.conjugate; q++ {
		for k, x := range deviation.Rand(nil) {
			parts.Theta[q*size+k] = 10 * x
		}
	}
	for j := range p.Groups {
		for k, x := range deviation.Rand(nil) {
			for q, z := range p.Z[j] {
				x += z * parts.Theta[q*size+k]
			}
			parts.Beta[j*size+k] = x
		}
	}
	df, scale := distuv.Gamma{Alpha: 2, Beta: 0.1, Src: rng}.Rand(), priorScale*rng.ExpFloat64()
	if s.conjugate {
		df, scale = 3, 1
	}
	for v := range parts.Tau {
		if parts.Tau[v] = scale * scale; p.Noises > 1 {
			parts.Tau[v] *= df / distuv.ChiSquared{K: df, Src: rng}.Rand()
		}
	}
	if s.family == NegativeBinomial {
		parts.Tau[0] = math.Pow(rng.ExpFloat64(), 2)
	}
	return draw
}

// covariance uses that an inverse Wishart's inverse is a Wishart, and that the correlations of a
// Wishart with K + 1 degrees of freedom are uniform.
func (s scenario) covariance(rng *rand.Rand, size int) *mat.SymDense {
	identity, out := mat.NewDiagDense(size, slices.Repeat([]float64{1}, size)), mat.NewSymDense(size, nil)
	if s.conjugate {
		var root mat.Cholesky
		wishart, _ := distmat.NewWishart(identity, float64(size+3), rng)
		wishart.RandCholTo(&root)
		if err := root.InverseTo(out); err != nil {
			panic(err)
		}
		out.ScaleSym(float64(size+3), out)
		return out
	}
	wishart, _ := distmat.NewWishart(identity, float64(size+1), rng)
	wishart.RandSymTo(out)
	scales := make([]float64, size)
	for a := range size {
		scales[a] = priorScale * rng.ExpFloat64() / math.Sqrt(out.At(a, a))
		for b := range a + 1 {
			out.SetSym(a, b, out.At(a, b)*scales[a]*scales[b])
		}
	}
	return out
}

func inside(p *Problem, draw []float64) bool {
	for j, region := range p.Regions {
		if !region.Contains(Split(p.Shape, draw).Beta[j*p.Varying:]) {
			return false
		}
	}
	return p.FixedRegion.Contains(draw)
}

func observe(rng *rand.Rand, p *Problem, truth []float64) {
	parts := Split(p.Shape, truth)
	p.predict(p.Y, truth[:p.Population()], parts.Beta)
	for j := range p.Groups {
		for i := p.Starts[j]; i < p.Starts[j+1]; i++ {
			outcome := Outcome{Family: p.Family, Eta: p.Y[i], Trials: p.Trials[i]}
			if p.Noises > 0 {
				outcome.Variance = parts.Tau[min(j, p.Noises-1)]
			}
			p.Y[i] = outcome.Draw(rng)
		}
	}
}
