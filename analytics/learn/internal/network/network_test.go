package network

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
)

func scaled(t testing.TB, name, outcome string) *learn.Data {
	d := learntest.Load(t, name, outcome)
	return d.With(learntest.Standardised(t, d.X))
}

func settings(size int, decay float64, maxit int) learn.Params {
	return learn.Params{"size": learn.Integer(size), "decay": learn.Number(decay), "maxit": learn.Integer(maxit)}
}

// criterion is nnet's fitting criterion, worked from a model's predictions and weights.
func criterion(t *testing.T, d *learn.Data, m *model, decay float64) float64 {
	sum := decay * floats.Dot(m.networks[0], m.networks[0])
	predicted := learntest.Predict(t, m, d.X)
	for i, y := range d.Y {
		if d.Classes == 0 {
			sum += (y - predicted[i]) * (y - predicted[i])
		} else {
			sum -= math.Log(predicted[i*d.Classes+int(y)])
		}
	}
	return sum
}

func unitRange(d *learn.Data) *learn.Data {
	out, low, high := *d, slices.Min(d.Y), slices.Max(d.Y)
	out.Y = make([]float64, len(d.Y))
	for i, y := range d.Y {
		out.Y[i] = (y - low) / (high - low)
	}
	return &out
}

// The values are minima that nnet 7.3.18 found on scale(x), with maxit = 1000 and reltol = 1e-12.
// Some start must reach the same one.
func TestReachesTheMinimaOfR(t *testing.T) {
	for name, c := range map[string]struct {
		data        *learn.Data
		size        int
		decay, want float64
	}{
		"linout":  {unitRange(scaled(t, "concrete", "compressive_strength")), 2, 0.1, 9.01474341},
		"entropy": {scaled(t, "sonar", "Class"), 1, 1, 92.1576829},
		"softmax": {scaled(t, "vehicle", "Class"), 2, 1, 588.995372},
	} {
		all := learntest.Fit(t, Learners(), "avNNet", c.data, settings(c.size, c.decay, 1000).With("repeats", learn.Integer(10)).With("outcome_scale", learn.Choice("range"))).(*model)
		var found []float64
		for i := range all.networks {
			found = append(found, criterion(t, c.data, &model{layout: all.layout, networks: all.networks[i : i+1]}, c.decay))
		}
		if all.unsettled || !slices.ContainsFunc(found, func(v float64) bool { return math.Abs(v/c.want-1) < 1e-5 }) {
			t.Errorf("%s: found %v (unsettled: %v), want %v", name, found, all.unsettled, c.want)
		}
	}
}

func TestRangeDoesNotDependOnTheOutcomesUnits(t *testing.T) {
	d, p := scaled(t, "concrete", "compressive_strength"), settings(2, 0.1, 20).With("outcome_scale", learn.Choice("range"))
	inside := learntest.Fit(t, Learners(), "nnet", d, p)
	byHand := learntest.Predict(t, learntest.Fit(t, Learners(), "nnet", unitRange(d), p), d.X)
	floats.Scale(slices.Max(d.Y)-slices.Min(d.Y), byHand)
	floats.AddConst(slices.Min(d.Y), byHand)
	learntest.Near(t, "predictions", learntest.Predict(t, inside, d.X), byHand, 1e-6)
	if got := learntest.Noticed(inside); !slices.Equal(got, []string{"not_converged"}) {
		t.Errorf("notices after 20 iterations: %v", got)
	}
}

func TestAFarOriginShiftsOnlyThePredictions(t *testing.T) {
	d, p := scaled(t, "concrete", "compressive_strength"), settings(2, 1, 20)
	want := learntest.Predict(t, learntest.Fit(t, Learners(), "nnet", d, p), d.X)
	floats.AddConst(1e6, d.Y)
	got := learntest.Predict(t, learntest.Fit(t, Learners(), "nnet", d, p), d.X)
	floats.AddConst(-1e6, got)
	learntest.Near(t, "predictions", got, want, 1e-5)
}

func TestGradientAgreesWithDifferences(t *testing.T) {
	for _, d := range []*learn.Data{scaled(t, "concrete", "compressive_strength"), scaled(t, "sonar", "Class"), scaled(t, "vehicle", "Class")} {
		d = d.With(d.X.Select(stats.Sequence(4)))
		d.Weights = slices.Repeat([]float64{0.5, 2}, len(d.Y)/2)
		l, u := layout{inputs: 4, units: 5, classes: d.Classes}, unitsOf(d, "range")
		o := &objective{shards: newShards(l, newBlocks(d, u))}
		o.decay, o.origin = u.penalty(l, 0.3)
		weights, gradient := randomWeights(l, d.X, 1), make([]float64, l.weightCount())
		loss := func(w []float64) float64 {
			value, err := o.evaluate(t.Context(), w, gradient)
			if err != nil {
				t.Fatal(err)
			}
			return value
		}
		want := fd.Gradient(nil, loss, weights, &fd.Settings{Formula: fd.Central})
		loss(weights)
		learntest.Near(t, "gradient", gradient, want, 1e-6)
	}
}

func BenchmarkLargeNetwork(b *testing.B) {
	d := scaled(b, "concrete", "compressive_strength")
	for b.Loop() {
		learntest.Fit(b, Learners(), "nnet", d, settings(40, 1e-4, 2000).With("outcome_scale", learn.Choice("range")))
	}
}
