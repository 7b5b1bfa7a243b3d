package samples

import (
	"math"
	"math/rand/v2"

	"github.com/foldwise/foldwise/internal/stats"
)

// simulations are the systems that caret's manual describes under twoClassSim.
func simulations() []simulation {
	const sapp, laan = "Sapp, van der Laan and Canny (2014)", "van der Laan et al. (2007)"
	// The default forest is slow on 200 columns, and they all matter equally, so there is nothing to rank.
	const wide = `,"models":[{"method":"gbm"},{"method":"svmRadial"}],"explain":false`
	return []simulation{
		{"twoClassSim", "Two classes (twoClassSim)", "Can a model separate two classes through an interaction and curves?",
			"twoClassSim in Max Kuhn's caret manual", 15, twoClassPredictors, twoClassOutcome, ""},
		{"SLC14_1", "Twenty mixed effects (SLC14_1)", "Which method copes with steps, curves and products at once?",
			sapp, 20, normal(3), withNoise(sapp1, 3), ""},
		{"SLC14_2", "Two hundred weak effects (SLC14_2)", "Can any method add up two hundred faint, curved effects?",
			sapp, 200, normal(4), withNoise(sapp2, 5), wide},
		{"LPH07_1", "Interacting switches (LPH07_1)", "Can a model find which of ten switches act together?",
			laan, 10, bernoulli(0.4), withNoise(laan1, 1), ""},
		{"LPH07_2", "Products and squares (LPH07_2)", "What does a straight line miss when effects multiply?",
			laan, 20, normal(4), withNoise(laan2, 4), ""},
	}
}

// twoClassPredictors draws a pair with variance 2 and correlation 0.65, ten standard normals
// and three uniforms.
func twoClassPredictors(r *rand.Rand, x []float64) {
	const rho = 0.65
	normal(1)(r, x)
	x[1], x[2] = math.Sqrt2*x[1], math.Sqrt2*(rho*x[1]+math.Sqrt(1-rho*rho)*x[2])
	x[13], x[14], x[15] = r.Float64(), r.Float64(), r.Float64()
}

func twoClassOutcome(r *rand.Rand, x []float64) string {
	logOdds := -5 - 4*x[1] + 4*x[2] + 2*x[1]*x[2] +
		x[13]*x[13]*x[13] + 2*math.Exp(-6*(x[13]-0.3)*(x[13]-0.3)) + 2*math.Sin(x[14]*x[15])
	for k, value := range x[3:13] { // slopes alternate in sign and shrink from 2.5 to 0.25
		logOdds -= math.Pow(-1, float64(k)) * (2.5 - 0.25*float64(k)) * value
	}
	if r.Float64() < stats.Logistic(logOdds) {
		return "Class1"
	}
	return "Class2"
}

func sapp1(x []float64) float64 {
	return x[1] + math.Sin(x[2]) + logSize(x[3]) + x[4]*x[4] + x[5]*x[6] + indicator(x[7]*x[8]*x[9] < 0) +
		indicator(x[10] > 0) + max(x[11], 0) + math.Sqrt(math.Abs(x[12])) + math.Cos(x[13]) + 2*x[14] +
		math.Abs(x[15]) + indicator(x[16] < -1) + x[17]*indicator(x[17] < -1) - 2*x[18] - x[19]*x[20]
}

func sapp2(x []float64) float64 {
	sum := -1.0
	for _, value := range x[1:] {
		sum += logSize(value)
	}
	return sum
}

func laan1(w []float64) float64 {
	return 2*w[1]*w[10] + 4*w[2]*w[7] + 3*w[4]*w[5] - 5*w[6]*w[10] + 3*w[8]*w[9] + w[1]*w[2]*w[4] -
		2*w[7]*(1-w[6])*w[2]*w[9] - 4*(1-w[10])*w[1]*(1-w[4])
}

func laan2(x []float64) float64 {
	return x[1]*x[2] + x[10]*x[10] - x[3]*x[17] - x[15]*x[4] + x[9]*x[5] + x[19] - x[20]*x[20] + x[9]*x[8]
}
