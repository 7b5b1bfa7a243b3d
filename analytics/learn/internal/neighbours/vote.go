package neighbours

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/nearest"
)

// rule is how the neighbours of a row are weighted.
type rule struct {
	K int `json:"k"`
	// Kernel is empty for equal weights on the k nearest rows and all that tie with the kth.
	Kernel string `json:"kernel,omitempty"`
}

// wanted is the number of neighbours that the rule looks at.
func (r rule) wanted() int {
	if r.Kernel == "" {
		return r.K
	}
	return r.K + 1
}

// place is where one neighbour stands.
type place struct {
	ratio   float64 // its distance over that of neighbour k + 1
	rank, k float64 // rank counts from 1
	dims    float64
	spread  float64 // |Φ⁻¹(1/(2k + 2))|
}

func (p place) parabola() float64 { return 1 - p.ratio*p.ratio }

type kernel struct {
	name   string
	weight func(place) float64 // up to a constant factor
}

// kernels are those of Hechenbichler and Schliep (2004), and Samworth's (2012) optimal weights.
// Default grids take the first few.
var kernels = []kernel{
	{"triweight", func(p place) float64 { return p.parabola() * p.parabola() * p.parabola() }},
	{"optimal", func(p place) float64 {
		power := 1 + 2/p.dims
		step := math.Pow(p.rank, power) - math.Pow(p.rank-1, power)
		return 1 + p.dims/2 - p.dims/2*step/math.Pow(p.k, power-1)
	}},
	{"gaussian", func(p place) float64 { return math.Exp(-p.ratio * p.ratio * p.spread * p.spread / 2) }},
	{"rectangular", func(place) float64 { return 1 }},
	{"epanechnikov", place.parabola},
	{"triangular", func(p place) float64 { return 1 - p.ratio }},
	{"biweight", func(p place) float64 { return p.parabola() * p.parabola() }},
	{"cos", func(p place) float64 { return math.Cos(p.ratio * math.Pi / 2) }},
	{"inv", func(p place) float64 { return 1 / p.ratio }},
	{"rank", func(p place) float64 { return p.k + 1 - p.rank }},
}

func kernelNames() []string {
	names := make([]string, len(kernels))
	for i, k := range kernels {
		names[i] = k.name
	}
	return names
}

// voter writes one row's prediction from its neighbours, which come nearest first.
type voter func(answer []float64, found []nearest.Neighbour)

func (m *model) voter(r rule) voter {
	if r.Kernel == "" {
		return func(answer []float64, found []nearest.Neighbour) {
			count := min(r.K, len(found))
			for count < len(found) && found[count].Distance <= nearest.Reach(found[r.K-1].Distance) {
				count++
			}
			m.average(answer, found[:count], func(int) float64 { return 1 })
		}
	}
	const margin = 1e-6 // keeps every weight positive and finite
	weight := kernels[slices.Index(kernelNames(), r.Kernel)].weight
	k := min(r.K, len(m.outcome))
	shared := place{
		k: float64(k), dims: float64(max(1, len(m.scaler.Scale))),
		spread: distuv.UnitNormal.Quantile(1 / float64(2*k+2)),
	}
	return func(answer []float64, found []nearest.Neighbour) {
		m.average(answer, found[:min(k, len(found))], func(i int) float64 {
			width := max(margin, math.Pow(found[min(k, len(found)-1)].Distance, 1/m.power))
			p := shared
			p.rank = float64(i + 1)
			p.ratio = max(margin, min(1-margin, math.Pow(found[i].Distance, 1/m.power)/width))
			return weight(p)
		})
	}
}

func (m *model) average(answer []float64, found []nearest.Neighbour, weight func(i int) float64) {
	total := 0.0
	for i, n := range found {
		w, y := weight(i), m.outcome[n.Row]
		total += w
		if m.classes == 0 {
			answer[0] += w * y
		} else {
			answer[int(y)] += w
		}
	}
	for k := range answer {
		answer[k] /= total
	}
}
