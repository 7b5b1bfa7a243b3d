package mixed

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/sbc"
)

const (
	priorSD    = 0.6
	priorScale = 0.5
	rows       = 36
)

// student is a t likelihood with 8 degrees of freedom, whose log scale is N(−0.5, 0.3²). It is not
// quadratic and has a parameter of its own, so it takes every path of the sampler.
type student struct {
	y     []float64
	scale float64
}

func (*student) Start() []float64 { return []float64{0} }

func (s *student) Set(own []float64) float64 {
	s.scale = math.Exp(own[0])
	return -(own[0] + 0.5) * (own[0] + 0.5) / (2 * 0.3 * 0.3)
}

func (s *student) LogLik(dst, eta []float64) {
	for i, y := range s.y {
		z := (y - eta[i]) / s.scale
		dst[i] = -4.5*math.Log1p(z*z/8) - math.Log(s.scale)
	}
}

func (s *student) Derivatives(scores, curvatures, eta []float64) {
	for i, y := range s.y {
		curvatures[i] = 9 / (8*s.scale*s.scale + (y-eta[i])*(y-eta[i]))
		scores[i] = curvatures[i] * (y - eta[i])
	}
}

func grouping(groups int, code func(row int) int, x ...[]float64) *Grouping {
	g := &Grouping{Terms: &bayes.Terms{Names: make([]string, len(x))}, X: x}
	for j := range groups {
		g.Keys = append(g.Keys, strconv.Itoa(j))
	}
	for row := range rows {
		g.Codes = append(g.Codes, int32(code(row)))
	}
	return g
}

// simulate has classes in schools, crossed with raters. Its columns are already standardised.
func simulate(rng *rand.Rand, gaussian bool) (p *Problem, truth []float64) {
	ones, x := slices.Repeat([]float64{1}, rows), make([]float64, rows)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	mean, sd := stat.PopMeanStdDev(x, nil)
	for i := range x {
		x[i] = (x[i] - mean) / sd
	}
	p = &Problem{
		F: [][]float64{ones, x}, Offset: x, Weights: ones, Y: make([]float64, rows), Scale: priorScale,
		Precision: []float64{1 / (priorSD * priorSD), 0, 0, 1 / (priorSD * priorSD)}, Linear: []float64{0, 0},
		Groupings: []*Grouping{
			grouping(3, func(row int) int { return row / 12 }, ones, x),
			grouping(6, func(row int) int { return row / 6 }, ones),
			grouping(4, func(row int) int { return row % 4 }, ones, x),
		},
	}
	p.Groupings[2].Independent = true
	truth = make([]float64, 3+len(Names(p.Groupings)))
	truth[0], truth[1] = priorSD*rng.NormFloat64(), priorSD*rng.NormFloat64()
	noise := rng.NormFloat64
	if truth[2] = math.Log(priorScale * rng.ExpFloat64()); !gaussian {
		truth[2], noise = 0.3*rng.NormFloat64()-0.5, distuv.StudentsT{Sigma: 1, Nu: 8, Src: rng}.Rand
		p.NewLikelihood = func() Likelihood { return &student{y: p.Y} }
	}
	for i := range p.Y {
		p.Y[i] = x[i] + truth[0] + truth[1]*x[i] + math.Exp(truth[2])*noise()
	}
	for t, parts := range Split(p.Groupings, truth[3:]) {
		g, rho := p.Groupings[t], 0.0
		for k := range parts.SD {
			parts.SD[k] = priorScale * rng.ExpFloat64()
		}
		if len(parts.Correlation) > 0 {
			rho = 2*rng.Float64() - 1
			parts.Correlation[0] = rho
		}
		for b := range slices.Chunk(parts.B, g.Size()) {
			z := rng.NormFloat64()
			if b[0] = parts.SD[0] * z; len(b) > 1 {
				b[1] = parts.SD[1] * (rho*z + math.Sqrt(1-rho*rho)*rng.NormFloat64())
			}
		}
		(&term{Grouping: g, x: g.X}).addTo(p.Y, parts.B)
	}
	return p, truth
}

func TestCalibration(t *testing.T) {
	for name, gaussian := range map[string]bool{"gaussian": true, "student": false} {
		t.Run(name, func(t *testing.T) {
			sbc.Check(t, 100, 4, func(rng *rand.Rand) ([]float64, bayes.Chain[State]) {
				p, truth := simulate(rng, gaussian)
				m, err := New(t.Context(), p)
				if err != nil {
					t.Fatal(err)
				}
				chain, err := m.Start(t.Context(), rng)
				if err != nil {
					t.Fatal(err)
				}
				return truth, chain
			})
		})
	}
}
