package linear

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/report"
)

func multinom() *learn.Learner {
	return &learn.Learner{
		Description: learn.Description{
			Method: "multinom", Label: "Multinomial regression", Family: "Linear",
			Help:  "Logistic regression for any number of classes.",
			Tasks: learn.ClassTasks(), Needs: affine.Needs(), Weights: true,
			Params: []learn.Param{{
				Name: "decay", Label: "Weight decay", Help: "Larger values shrink the coefficients more.",
				Type: learn.NumberParam, Max: 1e6, Tuned: true, HighIsSimple: true, Log: true,
			}},
		},
		Grid: func(_ *learn.Data, length int) learn.Grid {
			decays := []float64{0}
			for i := range length - 1 {
				decays = append(decays, math.Pow(10, -1-3*float64(i)/float64(max(1, length-2))))
			}
			slices.Sort(decays)
			return learn.Grid{"decay": learn.Numbers(decays...)}
		},
		Fit: fitMultinomial, FitsIntercept: true,
		Cost: func(s learn.Shape, _ learn.Params) learn.Cost {
			predictors := float64(max(1, s.Classes-1))
			size := predictors * float64(s.Features+1)
			cost := gramCost(s, 5*predictors*(predictors+1))
			cost.Seconds += 5e-10 * size * size * size
			cost.Bytes += 16*size*size + 24*float64(s.Rows)*predictors
			return cost
		},
		Load: affine.Load,
	}
}

// softmaxLoss is −ℓ + decay·Σθ², with a linear predictor for each class after the first.
type softmaxLoss struct {
	x          *linalg.Design
	likelihood glm.Likelihood
	decay      float64
	theta      []float64
	eta, score [][]float64
}

func (f *softmaxLoss) value(theta []float64) float64 {
	f.theta = theta
	for k, eta := range f.eta {
		f.x.Mul(eta, theta[k*f.x.Width():])
	}
	return f.likelihood.Evaluate(f.eta, f.score) + f.decay*vec.Dot(theta, theta)
}

func (f *softmaxLoss) derivatives(ctx context.Context) ([]float64, vec.Matrix, error) {
	downhill, width := make([]float64, len(f.theta)), f.x.Width()
	for k, score := range f.score {
		f.x.MulTransposed(downhill[k*width:(k+1)*width], score)
	}
	vec.Axpy(-2*f.decay, f.theta, downhill)
	hessian, err := glm.Hessian(ctx, f.x, f.likelihood, len(f.eta))
	for j := range hessian.Rows {
		hessian.Row(j)[j] += 2 * f.decay
	}
	return downhill, hessian, err
}

// multinomial is a freshly fitted model. Its coefficients are log-odds against a reference class.
type multinomial struct {
	affine.Model
	affine.Warnings
	terms   []string
	classes []int // all but the reference
	// aliased and stdErrors are nil under a penalty; the errors also where the fit is unsound.
	aliased   []bool
	stdErrors []float64
	// deviations has each feature's standard deviation.
	deviations []float64
}

func fitMultinomial(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	classes, rows := affine.Present(d), d.X.Rows
	if len(classes) == 2 && d.Task().IsBinary() {
		classes = []int{1 - d.Positive, d.Positive}
	}
	m := &multinomial{Model: affine.Classes(d.Shape()), terms: affine.Terms(d.X), classes: classes[1:]}
	m.Scores[classes[0]][0] = 0
	for _, feature := range d.X.Features {
		_, sd := affine.CentreAndScale(feature.Values)
		m.deviations = append(m.deviations, sd)
	}
	f := &softmaxLoss{
		likelihood: glm.NewMultinomial(d.Y, d.Weights, classes, true), decay: p.Float("decay"),
		eta: glm.Vectors(len(m.classes), rows), score: glm.Vectors(len(m.classes), rows),
	}
	columns, restore := linalg.WithOnes(rows, affine.Columns(d.X)), slices.Clone[[]float64]
	if f.decay > 0 {
		f.x = linalg.NewDesign(rows, columns)
	} else {
		basis, err := glm.NewBasis(ctx, rows, columns, d.Weights)
		if err != nil {
			return nil, err
		}
		f.x, restore = basis.Design, basis.Restore
		for j := range columns {
			m.aliased = append(m.aliased, basis.Aliased(j))
		}
	}
	width := f.x.Width()
	found, err := newton(ctx, f, make([]float64, len(m.classes)*width))
	if err != nil {
		return nil, err
	}
	restoreAll := func(theta []float64) (beta []float64) {
		for part := range slices.Chunk(theta, width) {
			beta = append(beta, restore(part)...)
		}
		return beta
	}
	for at, k := range m.classes {
		m.Scores[k] = restore(found.theta[at*width : (at+1)*width])
	}
	separated := f.decay == 0 && found.drifts(f.x, len(m.classes))
	if found.warn(&m.Warnings, "multinomial regression", separated) && f.decay == 0 {
		if m.stdErrors, err = found.factor.StdErrors(ctx, restoreAll); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// Coefficients implements [learn.Linear].
func (m *multinomial) Coefficients() []learn.Coefficient {
	var out []learn.Coefficient
	for _, k := range m.classes {
		for j, estimate := range m.Scores[k] {
			c := learn.NewCoefficient(m.terms[j], estimate)
			if m.aliased != nil && m.aliased[j] {
				c.Estimate = report.Undefined()
			} else if m.stdErrors != nil {
				c = affine.Wald(c.Term, estimate, m.stdErrors[len(out)], math.Inf(1))
			}
			if c.Ratio = "odds"; len(m.Scores) > 2 {
				c.Class = &k
			}
			out = append(out, c)
		}
	}
	return out
}

// Importance is the size of each standardised slope, summed over the classes.
func (m *multinomial) Importance() []float64 {
	sizes := m.Sizes()
	floats.Mul(sizes, m.deviations)
	return sizes
}
