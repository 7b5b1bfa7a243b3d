package vec

import "math"

// The plain Go twins of the assembly.

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func weightedDotGo(w, x, y []float64) float64 {
	sum := 0.0
	for i, v := range w {
		sum += v * x[i] * y[i]
	}
	return sum
}

func axpyGo(a float64, x, y []float64) {
	for i, v := range x {
		y[i] += a * v
	}
}

func timesGo(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

func timesSlopeGo(dst, p []float64) {
	for i, v := range p {
		dst[i] *= v - v*v
	}
}

func expGo(dst, x []float64, a float64, logistic bool) {
	for i, v := range x {
		dst[i] = math.Exp(a * v)
		if logistic {
			dst[i] = 1 / (1 + dst[i])
		}
	}
}

func firstAtMostGo(x []float64, limit float64) int {
	for i, v := range x {
		if v <= limit {
			return i
		}
	}
	return len(x)
}

func stripGo(s *strip) {
	const width = 8
	for r := range s.rows {
		for tile := range s.tiles {
			sums := (*[width]float64)(s.c[r][tile*width:])
			if !s.add {
				clear(sums[:])
			}
			for k := range s.depth {
				a, b := s.a[r][k*s.aStep], (*[width]float64)(s.b[tile*s.bTile+k*s.bStep:])
				if s.distance {
					for j, v := range b {
						sums[j] += (v - a) * (v - a)
					}
					continue
				}
				for j, v := range b {
					sums[j] += a * v
				}
			}
		}
	}
}

func dotBlockGo(b *dotBlock) {
	for i, x := range b.x {
		for j, y := range b.y {
			b.sums[i][j] = dotGo(x, y)
		}
	}
}
