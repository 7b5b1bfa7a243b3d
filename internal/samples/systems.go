package samples

import (
	"math"
	"math/rand/v2"
)

const twoClassID = "twoClassSim"

// system draws predictors x[1] … x[columns], numbered as in the papers, then an outcome.
type system struct {
	id, name, question, source string
	columns                    int
	binary                     bool
	predictors                 func(r *rand.Rand, x []float64)
	outcome                    func(r *rand.Rand, x []float64) string
	fields                     string // further fields of the spec, each after a comma
}

func (s system) sample() Sample {
	return Sample{
		ID: s.id, Name: s.name, Question: s.question, Kind: "train", Simulated: true,
		Credit: "Simulated from the formula of " + s.source + ".",
		Spec:   []byte(`{"kind":"train","formula":"y ~ .","seed":1` + s.fields + `}`),
	}
}

// systems are those that caret's manual describes under twoClassSim.
func systems(r recipe) []system {
	const sapp, laan = "Sapp, van der Laan and Canny (2014)", "van der Laan et al. (2007)"
	return []system{{
		id: twoClassID, name: "Two classes (twoClassSim)", source: "twoClassSim in Max Kuhn's caret manual",
		question: "Can a model separate two classes through an interaction and curves?",
		columns:  5 + r.linear, predictors: twoClassPredictors, outcome: r.twoClassOutcome,
	}, {
		id: "SLC14_1", name: "Twenty mixed effects (SLC14_1)", source: sapp,
		question: "Which method copes with steps, curves and products at once?",
		columns:  20, predictors: normal(3), outcome: withNoise(sapp1, 3),
	}, {
		id: "SLC14_2", name: "Two hundred weak effects (SLC14_2)", source: sapp,
		question: "Can any method add up two hundred faint, curved effects?",
		columns:  200, predictors: normal(4), outcome: withNoise(sapp2, 5),
		// The default forest is slow on 200 columns, and they all matter equally, so there is nothing to rank.
		fields: `,"models":[{"method":"gbm"},{"method":"svmRadial"}],"explain":false`,
	}, {
		id: "LPH07_1", name: "Interacting switches (LPH07_1)", source: laan,
		question: "Can a model find which of ten switches act together?",
		columns:  10, binary: true, predictors: bernoulli(0.4), outcome: withNoise(laan1, 1),
	}, {
		id: "LPH07_2", name: "Products and squares (LPH07_2)", source: laan,
		question: "What does a straight line miss when effects multiply?",
		columns:  20, predictors: normal(4), outcome: withNoise(laan2, 4),
	}}
}

// twoClassPredictors draws a pair with variance 2 and correlation 0.65, then standard normals, and
// last three uniforms.
func twoClassPredictors(r *rand.Rand, x []float64) {
	normal(1)(r, x)
	regress(x[1:3], 0.65)
	x[1], x[2] = math.Sqrt2*x[1], math.Sqrt2*x[2]
	for j := len(x) - 3; j < len(x); j++ {
		x[j] = r.Float64()
	}
}

func (c recipe) twoClassOutcome(r *rand.Rand, x []float64) string {
	linear, u := x[3:len(x)-3], x[len(x)-3:]
	logOdds := c.intercept - 4*x[1] + 4*x[2] + 2*x[1]*x[2] +
		u[0]*u[0]*u[0] + 2*math.Exp(-6*(u[0]-0.3)*(u[0]-0.3)) + 2*math.Sin(u[1]*u[2])
	step := 2.25 / float64(max(1, len(linear)-1))
	for k, value := range linear { // slopes alternate in sign and shrink from 2.5 to 0.25
		logOdds -= math.Pow(-1, float64(k)) * (2.5 - step*float64(k)) * value
	}
	// Reversing p with the chance m is the same as drawing from this mixture.
	p := 1 / (1 + math.Exp(-logOdds))
	if r.Float64() < (1-c.mislabel)*p+c.mislabel*(1-p) {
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

func normal(sd float64) func(*rand.Rand, []float64) {
	return func(r *rand.Rand, x []float64) {
		for j := range x {
			x[j] = sd * r.NormFloat64()
		}
	}
}

func bernoulli(p float64) func(*rand.Rand, []float64) {
	return func(r *rand.Rand, x []float64) {
		for j := range x {
			x[j] = indicator(r.Float64() < p)
		}
	}
}

func withNoise(mean func(x []float64) float64, sd float64) func(*rand.Rand, []float64) string {
	return func(r *rand.Rand, x []float64) string { return figure(mean(x) + sd*r.NormFloat64()) }
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func logSize(x float64) float64 { return math.Log(math.Abs(x)) }
