package bayes

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// fitPareto fits a generalised Pareto distribution to sorted excesses. It averages
// θ = −shape/scale over a grid by its profile likelihood (Zhang and Stephens 2009), and then
// draws the shape towards ½ with the weight of ten values.
func fitPareto(excess []float64) (shape, scale float64) {
	n := float64(len(excess))
	quartile, largest := excess[int(n/4+0.5)-1], excess[len(excess)-1]
	points := 30 + int(math.Sqrt(n))
	grid, profile := make([]float64, points), make([]float64, points)
	for j := range grid {
		grid[j] = 1/largest + (1-math.Sqrt(float64(points)/(float64(j)+0.5)))/(3*quartile)
		k := meanLog(excess, grid[j])
		profile[j] = n * (math.Log(-grid[j]/k) - k - 1)
	}
	stats.Softmax(profile)
	theta := vec.Dot(grid, profile)
	k := meanLog(excess, theta)
	return (n*k + 5) / (n + 10), -k / theta
}

// meanLog is the mean of log(1 − θx). It multiplies for as long as it safely can, as logarithms
// would be most of the cost of a row.
func meanLog(xs []float64, theta float64) float64 {
	sum, product := 0.0, 1.0
	for _, x := range xs {
		product *= 1 - theta*x
		if product > 1e100 || product < 1e-100 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return (sum + math.Log(product)) / float64(len(xs))
}
