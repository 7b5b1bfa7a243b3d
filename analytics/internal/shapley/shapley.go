// Package shapley is the contract for models whose predictions can be split exactly into the Shapley
// values of their columns.
package shapley

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Model is a fitted or loaded model with exact contributions.
type Model interface {
	// Reference records what the model needs to know of its training rows, in a form that is stored. It
	// is nil where this model has no exact contributions.
	Reference(ctx context.Context, x *learn.Frame) ([]byte, error)
	// Contributions splits the scores of some rows between players. owners gives each feature's player.
	// link turns a row of scores into a row of predictions.
	Contributions(ctx context.Context, x *learn.Frame, reference []byte, owners []int, players int) (values *Values, link Link, err error)
}

// Link fills out from one row of scores, which it leaves unchanged.
type Link func(scores, out []float64)

// Values splits each of some rows' scores: a score is its Base plus each player's contribution.
type Values struct {
	Rows, Players int
	Base          []float64
	values        []float64
}

// New makes values that are all zero.
func New(rows, players, scores int) *Values {
	return &Values{Rows: rows, Players: players, Base: make([]float64, scores), values: make([]float64, rows*scores*players)}
}

// Of is a view of the players' contributions to one score of one row.
func (v *Values) Of(row, score int) []float64 {
	return v.values[(row*len(v.Base)+score)*v.Players:][:v.Players]
}

// Add adds a multiple of other values of the same shape.
func (v *Values) Add(weight float64, other *Values) {
	floats.AddScaled(v.Base, weight, other.Base)
	floats.AddScaled(v.values, weight, other.values)
}

// Through carries contributions through a link with so many outputs. Each score's contributions are
// multiplied by the link's mean slope between the base and the row, so they still add up exactly. With
// one score and a monotone link they keep their signs and proportions. With several, the scores move
// from base to row one at a time, in their order and in its reverse.
func (v *Values) Through(link Link, width int) *Values {
	out, scores := New(v.Rows, v.Players, width), len(v.Base)
	link(v.Base, out.Base)
	at, before, after := slices.Clone(v.Base), make([]float64, width), make([]float64, width)
	for row := range v.Rows {
		for step := range 2 * scores {
			score := min(step, 2*scores-1-step)
			if step%scores == 0 {
				copy(at, v.Base)
			}
			own, from := v.Of(row, score), v.Base[score]
			change := floats.Sum(own)
			// Where the contributions cancel, the slope is taken over a small step instead.
			reach := change
			if least := 1e-7 * (math.Abs(from) + floats.Norm(own, 1)); math.Abs(change) < least {
				reach = least
			}
			if reach == 0 {
				continue
			}
			link(at, before)
			at[score] = from + reach
			link(at, after)
			at[score] = from + change
			for k := range width {
				floats.AddScaled(out.Of(row, k), (after[k]-before[k])/reach/2, own)
			}
		}
	}
	return out
}
