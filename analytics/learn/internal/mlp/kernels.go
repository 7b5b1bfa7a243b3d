package mlp

import "math"

// This file has the hot loops in plain Go. Their AVX2 forms agree to rounding, and need lengths that are
// positive multiples of eight.

func productGo(p *product) {
	for i := range p.rows {
		out := p.c[i*p.stride:][:p.cols]
		clear(out)
		for k := range p.depth {
			a := p.a[i*p.aRow+k*p.aStep]
			for j, b := range p.b[k*p.stride:][:len(out)] {
				out[j] += a * b
			}
		}
	}
}

// activateGo replaces each z by keep·z·(1 + z/√(1 + z²))/2, and records the slope. The curve has the shape
// of GELU, and needs no exponential.
func activateGo(values, slopes, keep []float32) {
	for i, z := range values {
		r := 1 / float32(math.Sqrt(float64(1+z*z)))
		half := keep[i] / 2
		gate := 1 + z*r
		values[i] = half * z * gate
		slopes[i] = half * (gate + z*r*r*r)
	}
}

func timesGo(values, by []float32) {
	for i := range values {
		values[i] *= by[i]
	}
}

// The decay rates of Adam's two moments, as in RealMLP, and the floor under its divisor.
const beta1, beta2, epsilon = 0.9, 0.95, 1e-8

// faint is added to every gradient, so that the moments of an unused weight never become denormal, which is slow.
const faint = 1e-15

// update is the arguments of one step of AdamW (Loshchilov and Hutter 2019) that also averages the weights.
type update struct {
	weights, gradient, first, second, average []float32
	rate, shrink, averaging                   float32
	firstRate, secondRate, epsilon, faint     float32
}

func updateGo(u *update) {
	for i, g := range u.gradient {
		g += u.faint
		u.first[i] += u.firstRate * (g - u.first[i])
		u.second[i] += u.secondRate * (g*g - u.second[i])
		step := u.first[i] / (float32(math.Sqrt(float64(u.second[i]))) + u.epsilon)
		u.weights[i] = u.shrink*u.weights[i] - u.rate*step
		u.average[i] += u.averaging * (u.weights[i] - u.average[i])
	}
}
