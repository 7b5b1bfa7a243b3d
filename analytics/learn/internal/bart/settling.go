package bart

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// misfit is the mean squared error of the trees as they stand: of the number, or of the probability.
func (c *chain) misfit() float64 {
	squares := 0.0
	for i, residual := range c.residual {
		if c.data.Task().IsBinary() {
			residual = c.data.Y[i] - math.Erfc(-(c.centre+c.z[i]-residual)/math.Sqrt2)/2
		}
		squares += residual * residual
	}
	return squares / float64(len(c.residual))
}

// checkConvergence warns where the chains were still improving after warm-up, given each one's misfit
// draw by draw. It compares the halves of each chain, and takes the fall's standard error from
// the spread among chains, which are independent as their draws are not.
//
// R-hat would condemn nearly every fit, since chains keep to different trees of equal merit, and
// their average is the better for it.
func checkConvergence(misfits [][]float64) []learn.Notice {
	const (
		leastFall = 0.05
		leastT    = 3.5 // which Student's t on three degrees of freedom passes once in fifty
	)
	half := len(misfits[0]) / 2
	if half == 0 {
		return []learn.Notice{{Code: "not_converged", Message: "BART kept too few sweeps to tell whether it had settled. Raise ndpost."}}
	}
	falls, early := make([]float64, len(misfits)), 0.0
	for i, draws := range misfits {
		falls[i] = stats.Mean(draws[:half]) - stats.Mean(draws[half:])
		early += stats.Mean(draws[:half]) / float64(len(misfits))
	}
	if fall, sd := stats.MeanSD(falls); fall > leastFall*early && fall > leastT*sd/math.Sqrt(float64(len(falls))) {
		return []learn.Notice{{Code: "not_converged", Message: "BART had not settled: its fit was still improving after warm-up, " +
			"so it may predict worse than it could. Raise nskip several times over."}}
	}
	return nil
}
