package glm

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Likelihood is a loss in one or more linear predictors, each with a value for every row.
type Likelihood interface {
	// Evaluate gives the negative log-likelihood, and fills in ∂ℓ/∂η for each predictor.
	Evaluate(eta, score [][]float64) float64
	// Information sets out to each row's −∂²ℓ/∂η_k∂η_l, where Evaluate was last called.
	Information(out []float64, k, l int)
}

// Likelihood is that of the outcome's one linear predictor, to which it adds no offset.
func (o Outcome) Likelihood() Likelihood {
	return &single{Outcome: o, information: make([]float64, len(o.Y))}
}

type single struct {
	Outcome
	information []float64
}

func (s *single) Evaluate(eta, score [][]float64) float64 {
	return s.Family.Evaluate(eta[0], s.Y, s.Weights, score[0], s.information) / 2
}

func (s *single) Information(out []float64, _, _ int) { copy(out, s.information) }

// Multinomial has a linear predictor for each class, or for each after the first.
type Multinomial struct {
	labels        []int // −1 for the reference class
	weights       []float64
	reference     bool
	probabilities [][]float64
	top, sums     []float64 // scratch
}

// NewMultinomial is the softmax likelihood of the labels y, which must all be among classes. With
// reference set, the first class's predictor is fixed at 0 and left out. w may be nil.
func NewMultinomial(y, w []float64, classes []int, reference bool) *Multinomial {
	if reference {
		classes = classes[1:]
	}
	m := &Multinomial{labels: make([]int, len(y)), weights: w, reference: reference, probabilities: Vectors(len(classes), len(y))}
	m.top, m.sums = make([]float64, len(y)), make([]float64, len(y))
	if w == nil {
		m.weights = linalg.WithOnes(len(y), nil)[0]
	}
	for i, label := range y {
		m.labels[i] = slices.Index(classes, int(label))
	}
	return m
}

// Vectors makes count vectors of zeros.
func Vectors(count, length int) [][]float64 {
	out := make([][]float64, count)
	for k := range out {
		out[k] = make([]float64, length)
	}
	return out
}

// Evaluate implements [Likelihood].
func (m *Multinomial) Evaluate(eta, score [][]float64) float64 {
	top, sums := m.exponentiate(eta)
	loss := 0.0
	for i, label := range m.labels {
		own := 0.0
		if label >= 0 {
			own = eta[label][i]
		}
		loss += m.weights[i] * (top[i] - own + math.Log(sums[i]))
		sums[i] = 1 / sums[i]
	}
	for k, p := range m.probabilities {
		vec.Times(p, p, sums)
		vec.Times(score[k], p, m.weights)
		vec.Axpy(-2, score[k], score[k]) // negates it
	}
	for i, label := range m.labels {
		if label >= 0 {
			score[label][i] += m.weights[i]
		}
	}
	return loss
}

// exponentiate leaves e^(η − top) in the probabilities, where top is a row's largest predictor.
func (m *Multinomial) exponentiate(eta [][]float64) (top, sums []float64) {
	top, sums = m.top, m.sums
	clear(top)
	clear(sums)
	if !m.reference {
		copy(top, eta[0])
	}
	for _, predictor := range eta {
		for i, v := range predictor {
			if v > top[i] {
				top[i] = v
			}
		}
	}
	if m.reference {
		vec.ExpScaled(sums, -1, top)
	}
	for k, p := range m.probabilities {
		copy(p, eta[k])
		vec.Axpy(-1, top, p)
		vec.Exp(p, p)
		vec.Axpy(1, p, sums)
	}
	return top, sums
}

// Probabilities is a view of each row's for predictor k, where Evaluate was last called.
func (m *Multinomial) Probabilities(k int) []float64 { return m.probabilities[k] }

// Information implements [Likelihood].
func (m *Multinomial) Information(out []float64, k, l int) {
	p := m.probabilities[k]
	if k == l {
		copy(out, m.weights)
		vec.TimesLogisticSlope(out, p)
		return
	}
	vec.Times(out, p, m.weights)
	vec.Times(out, out, m.probabilities[l])
	vec.Axpy(-2, out, out) // negates it
}

// Hessian is the likelihood's second derivatives in the coefficients of all its predictors, one
// predictor after another.
func Hessian(ctx context.Context, x *linalg.Design, likelihood Likelihood, predictors int) (vec.Matrix, error) {
	width, w := x.Width(), make([]float64, x.Rows())
	h := vec.NewSquare(predictors * width)
	for k := range predictors {
		for l := range k + 1 {
			likelihood.Information(w, k, l)
			gram, err := x.Gram(ctx, w)
			if err != nil {
				return vec.Matrix{}, err
			}
			for j := range width {
				copy(h.Row(k*width + j)[l*width:], gram.Row(j))
			}
		}
	}
	return h.Mirror(), nil
}
