package samples

import (
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/foldwise/foldwise/analytics/task"
)

const simulatedRows = 500

// simulation draws predictors x[1] … x[columns], numbered as in the papers, then an outcome.
type simulation struct {
	id, name, question, source string
	columns                    int
	predictors                 func(r *rand.Rand, x []float64)
	outcome                    func(r *rand.Rand, x []float64) string
	options                    string // further fields of the spec, each after a comma
}

func (s simulation) sample() Sample {
	return Sample{
		ID: s.id, Name: s.name, Question: s.question, Kind: "train", Simulated: true,
		Credit: "Simulated from the formula of " + s.source + ".",
		Spec:   []byte(`{"kind":"train","formula":"y ~ .","seed":1` + s.options + `}`),
	}
}

func (s simulation) csv() (out []byte) {
	for j := range s.columns {
		out = append(out, "x"+strconv.Itoa(j+1)+","...)
	}
	out = append(out, "y\n"...)
	r, x := task.Rand(1, s.columns), make([]float64, s.columns+1)
	for range simulatedRows {
		s.predictors(r, x)
		for _, value := range x[1:] {
			out = append(out, figure(value)+","...)
		}
		out = append(out, s.outcome(r, x)+"\n"...)
	}
	return out
}

func figure(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }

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
