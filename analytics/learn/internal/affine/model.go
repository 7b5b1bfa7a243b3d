// Package affine is the model that many learners end in: an intercept and a slope for each
// feature give a score, or one for each class.
package affine

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

// Link turns scores into predictions.
type Link string

// The links.
const (
	Identity Link = "identity"
	Log      Link = "log"
	Softmax  Link = "softmax"
)

// Never is the score of a class that had no rows.
const Never = -1e300

// Model is a stored format as well as a model.
type Model struct {
	Link Link `json:"link"`
	// Scores each hold an intercept and then the slopes.
	Scores []codec.Floats `json:"scores"`
}

// Single makes the model of a number, whose coefficients start with the intercept.
func Single(link Link, beta []float64) Model {
	return Model{Link: link, Scores: []codec.Floats{beta}}
}

// Odds makes the model of two classes from the log-odds of one of them.
func Odds(beta []float64, event int) Model {
	m := Model{Link: Softmax, Scores: make([]codec.Floats, 2)}
	m.Scores[event], m.Scores[1-event] = beta, make([]float64, len(beta))
	return m
}

// Classes makes a model in which no class is possible until its score is set.
func Classes(s learn.Shape) Model {
	m := Model{Link: Softmax, Scores: make([]codec.Floats, s.Classes)}
	for k := range m.Scores {
		m.Scores[k] = make([]float64, s.Features+1)
		m.Scores[k][0] = Never
	}
	return m
}

// Predict implements [learn.Model].
func (m *Model) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	const block = 2048
	out := learn.NewPredictions(x.Rows, len(m.Scores))
	scores := make([]float64, min(block, x.Rows))
	for lo := 0; lo < x.Rows; lo += block {
		hi := min(lo+block, x.Rows)
		for k, beta := range m.Scores {
			clear(scores)
			for j, slope := range beta[1:] {
				if slope != 0 {
					vec.Axpy(slope, x.Features[j].Values[lo:hi], scores[:hi-lo])
				}
			}
			for i, score := range scores[:hi-lo] {
				out.Values[(lo+i)*out.Width+k] = beta[0] + score
			}
		}
		m.Link.Apply(out.Values[lo*out.Width:hi*out.Width], out.Width)
		if err := ctx.Err(); err != nil {
			return learn.Predictions{}, err
		}
	}
	return out, nil
}

// Apply turns rows of scores into predictions, in place.
func (l Link) Apply(scores []float64, width int) {
	const largest = 700 // whose exponential is finite
	switch {
	case l == Log:
		for i, s := range scores {
			scores[i] = math.Exp(min(s, largest))
		}
	case l == Softmax && width == 2:
		for i := 0; i < len(scores); i += 2 {
			odds := math.Exp(min(scores[i+1]-scores[i], largest))
			scores[i], scores[i+1] = 1/(1+odds), odds/(1+odds)
		}
	case l == Softmax:
		for row := range slices.Chunk(scores, width) {
			stats.Softmax(row)
		}
	}
}

// Floor implements [learn.Floored]: a log link models counts and positive amounts.
func (m *Model) Floor() (float64, bool) { return 0, m.Link == Log }

// Save implements [learn.Model].
func (m *Model) Save() (json.RawMessage, error) { return json.Marshal(m) }

// Load implements [learn.Learner.Load].
func Load(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	var m Model
	if json.Unmarshal(saved, &m) != nil || !m.Fits(s) {
		return nil, learn.ErrDamaged
	}
	return &m, nil
}

// Fits reports whether a loaded model is whole and has the given shape.
func (m *Model) Fits(s learn.Shape) bool {
	links := []Link{Identity, Log}
	if s.Task().IsClassification() {
		links = []Link{Softmax}
	}
	return slices.Contains(links, m.Link) && len(m.Scores) == s.Width() &&
		!slices.ContainsFunc(m.Scores, func(beta codec.Floats) bool { return !Whole(beta, s.Features+1) })
}

// Whole reports whether a loaded array has the given length and only finite values.
func Whole(values []float64, length int) bool {
	return len(values) == length && !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

// Used says which features have a slope in any score.
func (m *Model) Used() []bool {
	used := make([]bool, len(m.Scores[0])-1)
	for _, beta := range m.Scores {
		for j, slope := range beta[1:] {
			used[j] = used[j] || slope != 0
		}
	}
	return used
}

// Sizes sums each feature's absolute slopes over the scores.
func (m *Model) Sizes() []float64 {
	sizes := make([]float64, len(m.Scores[0])-1)
	for _, beta := range m.Scores {
		for j, slope := range beta[1:] {
			sizes[j] += math.Abs(slope)
		}
	}
	return sizes
}
