package mixed

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
)

// nest is a column that two groupings share, where each inner group lies in one outer group. Adding
// to an outer coefficient and taking as much from its inner ones changes no row's η, so the data
// cannot move them along that line, and only the priors decide.
type nest struct {
	outer, inner             int // terms
	outerColumn, innerColumn int
	parents                  []int32
}

func findNests(terms []term) (nests []nest) {
	for o, outer := range terms {
		for i, inner := range terms {
			if len(inner.Keys) < len(outer.Keys) || i == o {
				continue
			}
			parents := Parents(inner.Codes, len(inner.Keys), outer.Codes)
			for k := 0; k < len(outer.x) && parents != nil; k++ {
				if same := slices.IndexFunc(inner.x, func(x []float64) bool { return slices.Equal(x, outer.x[k]) }); same >= 0 {
					nests = append(nests, nest{outer: o, inner: i, outerColumn: k, innerColumn: same, parents: parents})
				}
			}
		}
	}
	return nests
}

// Parents gives the outer group of each of so many inner ones, or nil unless each lies in only one.
func Parents(inner []int32, groups int, outer []int32) []int32 {
	parents := slices.Repeat([]int32{-1}, groups)
	for row, j := range inner {
		if parents[j] >= 0 && parents[j] != outer[row] {
			return nil
		}
		parents[j] = outer[row]
	}
	return parents
}

// updateNest holds the sums of outer and inner coefficients. It draws each outer one given those, and
// then scales them all together with their standard deviation, which frees that near zero.
func (c *Chain) updateNest(ctx context.Context, rng *rand.Rand, n nest) {
	outer, inner := &c.terms[n.outer], &c.terms[n.inner]
	outerRow, innerRow := outer.of(outer.covariance.Precision, n.outerColumn), inner.of(inner.covariance.Precision, n.innerColumn)
	// The inner prior of a shift δ is exp(slope·δ − curvature·δ²/2).
	slopes, curvatures := make([]float64, len(outer.Keys)), make([]float64, len(outer.Keys))
	for j, parent := range n.parents {
		slopes[parent] += bayes.Dot(innerRow, inner.of(inner.state.B, j))
		curvatures[parent] += innerRow[n.innerColumn]
	}
	shifts := make([]float64, len(outer.Keys))
	var slope, curvature float64 // the same for a scaling by 1 + δ
	for j := range shifts {
		b := outer.of(outer.state.B, j)
		precision := outerRow[n.outerColumn] + curvatures[j]
		shifts[j] = (slopes[j]-bayes.Dot(outerRow, b))/precision + rng.NormFloat64()/math.Sqrt(precision)
		b[n.outerColumn] += shifts[j]
		slope += b[n.outerColumn] * (slopes[j] - curvatures[j]*shifts[j])
		curvature += b[n.outerColumn] * b[n.outerColumn] * curvatures[j]
	}

	logSD := &outer.state.Covariance[n.outerColumn]
	logDensity := func(x float64) float64 {
		delta := math.Expm1(x - *logSD)
		return delta*(slope-curvature*delta/2) + x - math.Exp(x)/c.model.Scale
	}
	next, _ := bayes.Slice(rng, *logSD, logDensity(*logSD), 3, logDensity)
	delta := math.Expm1(next - *logSD)
	*logSD = next
	outer.covariance.Set(ctx, outer.state.Covariance)
	for j := range shifts {
		b := &outer.of(outer.state.B, j)[n.outerColumn]
		shifts[j] += delta * *b
		*b += delta * *b
	}
	for j, parent := range n.parents {
		inner.of(inner.state.B, j)[n.innerColumn] -= shifts[parent]
	}
}
