package linear

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/report"
)

func polr() *learn.Learner {
	return &learn.Learner{
		Description: learn.Description{
			Method: "polr", Label: "Ordered logistic regression", Family: "Linear",
			Help:  "For classes that have an order, such as low, medium and high. Set the outcome's levels in that order.",
			Tasks: learn.ClassTasks(), Needs: affine.Needs(), Weights: true,
		},
		Fit: fitOrdinal, FitsIntercept: true,
		Cost: func(s learn.Shape, _ learn.Params) learn.Cost { return gramCost(s, 10) },
		Load: loadOrdinal,
	}
}

// ordinal is McCullagh's (1980) proportional odds model: logit P(class ≤ k) = Cuts[k] − x'β.
type ordinal struct {
	Latent affine.Model `json:"latent"`
	// Cuts do not fall. Beside a class that had no rows they are equal, or infinite.
	Cuts codec.Floats `json:"cuts"`
}

// Predict implements [learn.Model].
func (m *ordinal) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	latent, err := m.Latent.Predict(ctx, x)
	if err != nil {
		return latent, err
	}
	out, edges := learn.NewPredictions(x.Rows, len(m.Cuts)+1), withEnds(m.Cuts)
	for i, eta := range latent.Values {
		for k := range out.Width {
			out.Row(i)[k] = between(edges[k]-eta, edges[k+1]-eta)
		}
	}
	return out, nil
}

func withEnds(cuts []float64) []float64 {
	return slices.Concat([]float64{math.Inf(-1)}, cuts, []float64{math.Inf(1)})
}

// between is the logistic distribution's mass from low to high, taken in the nearer tail.
func between(low, high float64) float64 {
	if low > 0 {
		return stats.Logistic(-low) - stats.Logistic(-high)
	}
	return stats.Logistic(high) - stats.Logistic(low)
}

// Save implements [learn.Model].
func (m *ordinal) Save() (json.RawMessage, error) { return json.Marshal(m) }

func loadOrdinal(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	var m ordinal
	if json.Unmarshal(saved, &m) != nil || !m.Latent.Fits(learn.Shape{Features: s.Features}) ||
		len(m.Cuts) != s.Classes-1 || !slices.IsSorted(m.Cuts) || slices.ContainsFunc(m.Cuts, math.IsNaN) {
		return nil, learn.ErrDamaged
	}
	return &m, nil
}

// fittedOrdinal adds what is known of the slopes, each a log-odds of being in a higher class, and of
// the cut points.
type fittedOrdinal struct {
	ordinal
	affine.Warnings
	slopes, cuts []learn.Coefficient
}

// Coefficients implements [learn.Linear].
func (m *fittedOrdinal) Coefficients() []learn.Coefficient { return slices.Concat(m.slopes, m.cuts) }

// Importance is each slope's |z|.
func (m *fittedOrdinal) Importance() []float64 {
	out := make([]float64, len(m.slopes))
	for j, c := range m.slopes {
		out[j] = absoluteT(float64(c.Estimate), float64(c.StdError))
	}
	return out
}

func fitOrdinal(ctx context.Context, d *learn.Data, _ learn.Params, _ uint64) (learn.Model, error) {
	// The cuts stand in for the intercept, which is in the basis only so that it can centre
	// columns and expose constant ones.
	basis, err := glm.NewBasis(ctx, d.X.Rows, linalg.WithOnes(d.X.Rows, affine.Columns(d.X)), d.Weights)
	if err != nil {
		return nil, err
	}
	classes, width := affine.Present(d), basis.Width()
	f := newOrdinalLoss(basis.Design, d, classes)
	found, err := newton(ctx, f, f.start())
	if err != nil {
		return nil, err
	}
	// A centred column leaves an intercept, which the reported cut points take in.
	reported := func(theta []float64) []float64 {
		values := append(basis.Restore(theta[:width]), theta[width:]...)
		floats.AddConst(-values[0], values[len(d.X.Features)+1:])
		return values
	}
	stdErrors, err := found.factor.StdErrors(ctx, reported)
	if err != nil {
		return nil, err
	}
	m, edges := &fittedOrdinal{}, withEnds(found.theta[width:])
	m.Latent = affine.Single(affine.Identity, basis.Restore(found.theta[:width]))
	for k := 1; k < d.Classes; k++ {
		below, _ := slices.BinarySearch(classes, k)
		m.Cuts = append(m.Cuts, edges[below])
	}
	df := 0.0
	if found.warn(&m.Warnings, "ordered logistic regression", found.drifts(basis.Design, 1)) {
		df = math.Inf(1)
	}
	estimates := reported(found.theta)
	for j, feature := range d.X.Features {
		c := affine.Wald(feature.Name, estimates[j+1], stdErrors[j+1], df)
		if basis.Aliased(j + 1) {
			c = learn.NewCoefficient(feature.Name, math.NaN())
		}
		c.Ratio = "odds"
		m.slopes = append(m.slopes, c)
	}
	for k := range f.cuts {
		at := len(d.X.Features) + 1 + k
		c := affine.Wald(fmt.Sprintf("(Cut point %d|%d)", classes[k]+1, classes[k+1]+1), estimates[at], stdErrors[at], df)
		c.P = report.Undefined() // nothing is special about a cut point of 0
		m.cuts = append(m.cuts, c)
	}
	return m, nil
}
