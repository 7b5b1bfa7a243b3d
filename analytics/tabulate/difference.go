package tabulate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/report"
)

func newTest(f, df1, df2 float64) *Test {
	if !(f >= 0 && df1 > 0 && df2 >= 1) || !report.Num(f).Defined() {
		return nil
	}
	return &Test{report.Num(f), report.Num(df1), report.Num(df2), report.Num(distuv.F{D1: df1, D2: df2}.Survival(f))}
}

// testMeans is the Wald test of the differences from the first group, with the adjustment of Korn and
// Graubard (1990): for q differences and d degrees of freedom, F = W·(d − q + 1)/(d·q).
func (c *cells) testMeans(groups []int, df float64) *Test {
	if len(groups) < 2 {
		return nil
	}
	top, bottom := []float64{0, 1}, []float64{1, 0}
	first, q := c.ratio(groups[0], groups[0]+1, top, bottom), len(groups)-1
	differences, covariance := mat.NewVecDense(q, nil), mat.NewSymDense(q, nil)
	gradients := make([][]float64, q)
	for a, g := range groups[1:] {
		r := c.ratio(g, g+1, top, bottom)
		differences.SetVec(a, r.value-first.value)
		gradients[a] = floats.SubTo(r.gradient, r.gradient, first.gradient)
		for b := range a + 1 {
			covariance.SetSym(a, b, c.product(gradients[a], gradients[b]))
		}
	}
	var factor mat.Cholesky
	var solved mat.VecDense
	if !factor.Factorize(covariance) || factor.SolveVecTo(&solved, differences) != nil {
		return nil
	}
	spare := df - float64(q) + 1
	return newTest(mat.Dot(differences, &solved)*spare/(df*float64(q)), float64(q), spare)
}

// testShares is Pearson's test with the second-order correction of Rao and Scott (1984). X²/n is the
// squared length of the residuals (p − p_g·p_l)/√(p_g·p_l). With Δ their covariance under
// independence, X²/(n·tr Δ) is near F on (tr Δ)²/tr Δ² degrees of freedom, and that times the design's.
func (c *cells) testShares(groups []int, df float64) *Test {
	byGroup, byLevel := make([]float64, c.groups), make([]float64, c.width)
	for _, g := range groups {
		own := c.totals[g*c.width:][:c.width]
		byGroup[g] = floats.Sum(own)
		floats.Add(byLevel, own)
	}
	total := floats.Sum(byGroup)
	floats.Scale(1/total, byGroup)
	floats.Scale(1/total, byLevel)
	type cell struct{ group, level int }
	var all []cell
	for _, g := range groups {
		for level, share := range byLevel {
			if share > 0 {
				all = append(all, cell{g, level})
			}
		}
	}
	if len(groups) < 2 || len(all) < 2*len(groups) {
		return nil
	}
	statistic := 0.0
	jacobian, covariance := mat.NewDense(len(all), len(all), nil), mat.NewDense(len(all), len(all), nil)
	for i, a := range all {
		at, expected := a.group*c.width+a.level, byGroup[a.group]*byLevel[a.level]
		residual := c.totals[at]/total - expected
		statistic += residual * residual / expected
		for j, b := range all {
			jacobian.Set(i, j, (same(a.group, b.group)-byGroup[a.group])*(same(a.level, b.level)-byLevel[a.level])/(total*math.Sqrt(expected)))
			covariance.Set(i, j, c.covariance.Row(at)[b.group*c.width+b.level])
		}
	}
	var delta mat.Dense
	delta.Product(jacobian, covariance, jacobian.T())
	trace, norm := mat.Trace(&delta), mat.Norm(&delta, 2)
	df1 := trace * trace / (norm * norm)
	return newTest(statistic/trace, df1, df1*df)
}

func same(a, b int) float64 {
	if a == b {
		return 1
	}
	return 0
}
