package projection

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/discriminant"
)

// bayes gives class probabilities by naive Bayes, with kernel densities, on the class scores.
type bayes struct {
	*model
	classifier learn.Model
}

type savedBayes struct {
	Scores     []codec.Floats  `json:"scores"`
	Classifier json.RawMessage `json:"bayes"`
}

func fitBayes(ctx context.Context, d *learn.Data, m *model) (learn.Model, error) {
	m.Scores = m.Scores[:len(m.Scores)-1] // they sum to 1, so the last adds nothing
	b := &bayes{model: m}
	scores, err := b.scores(ctx, d.X)
	if err != nil {
		return nil, err
	}
	b.classifier, err = discriminant.NaiveBayes().Fit(ctx, d.With(scores), learn.Params{"usekernel": learn.Bool(true)}, 0)
	return b, err
}

func (b *bayes) scores(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	frame := &learn.Frame{Rows: x.Rows}
	for _, beta := range b.Scores {
		score := affine.Single(affine.Identity, beta)
		p, err := score.Predict(ctx, x)
		if err != nil {
			return nil, err
		}
		frame.Features = append(frame.Features, learn.Feature{Values: p.Values})
	}
	return frame, nil
}

// Predict implements [learn.Model].
func (b *bayes) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	scores, err := b.scores(ctx, x)
	if err != nil {
		return learn.Predictions{}, err
	}
	return b.classifier.Predict(ctx, scores)
}

// Save implements [learn.Model].
func (b *bayes) Save() (json.RawMessage, error) {
	classifier, err := b.classifier.Save()
	if err != nil {
		return nil, err
	}
	return json.Marshal(savedBayes{Scores: b.Scores, Classifier: classifier})
}

func load(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	var b savedBayes
	if json.Unmarshal(saved, &b) != nil || b.Classifier == nil {
		return affine.Load(saved, s)
	}
	if s.Task().IsRegression() || len(b.Scores) == 0 || slices.ContainsFunc(b.Scores, func(beta codec.Floats) bool { return !affine.Whole(beta, s.Features+1) }) {
		return nil, learn.ErrDamaged
	}
	classifier, err := discriminant.NaiveBayes().Load(b.Classifier, learn.Shape{Features: len(b.Scores), Classes: s.Classes})
	if err != nil {
		return nil, err
	}
	return &bayes{model: &model{Model: affine.Model{Scores: b.Scores}}, classifier: classifier}, nil
}
