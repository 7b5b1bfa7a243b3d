package meta

import (
	"context"
	"encoding/json"

	"github.com/foldwise/foldwise/analytics/learn"
)

// TrainOn fits the method to some of the features. The model answers frames that have them all, and is stored as a
// bag of one.
func (m Method) TrainOn(ctx context.Context, d *learn.Data, features []int, seed uint64) (learn.Model, error) {
	fitted, err := m.Train(ctx, d.With(d.X.Select(features)), seed)
	if err != nil {
		return nil, err
	}
	return selectedModel{&model{members: []member{{Model: fitted, features: features}}, shape: d.Shape()}}, nil
}

// LoadSelected gives the loader of what [Method.TrainOn] fitted with the given learner.
func LoadSelected(base *learn.Learner) func(json.RawMessage, learn.Shape) (learn.Model, error) {
	return func(saved json.RawMessage, s learn.Shape) (learn.Model, error) { return load(Among(base), saved, s) }
}

type selectedModel struct{ *model }

func (m selectedModel) Notices() []learn.Notice { return m.members[0].Notices() }

func (m selectedModel) Uses() []bool {
	uses := make([]bool, m.shape.Features)
	for _, j := range m.members[0].features {
		uses[j] = true
	}
	return uses
}
