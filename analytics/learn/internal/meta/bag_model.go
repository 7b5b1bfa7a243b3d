package meta

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
)

type model struct {
	members []member
	shape   learn.Shape
}

type member struct {
	Model
	features []int
}

func (m *model) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	mean, err := Mean(ctx, len(m.members), func(i int) ([]float64, error) {
		answers, err := m.members[i].Predict(ctx, x.Select(m.members[i].features))
		return answers.Values, err
	})
	return learn.Predictions{Width: m.shape.Width(), Values: mean}, err
}

func (m *model) Notices() []learn.Notice {
	var notices []learn.Notice
	for _, one := range m.members {
		notices = append(notices, one.Notices()...)
	}
	return summarise(notices)
}

func summarise(notices []learn.Notice) []learn.Notice {
	return Summarise("In at least one bootstrap sample: ", notices)
}

// rankedModel bags a learner that has a measure of importance.
type rankedModel struct{ *model }

// Importance is the members' mean. A feature that a member did not see counts as 0 there.
func (m rankedModel) Importance() []float64 {
	mean := make([]float64, m.shape.Features)
	for _, one := range m.members {
		if ranker, ok := one.Model.Model.(learn.Ranker); ok {
			for k, v := range ranker.Importance() {
				mean[one.features[k]] += v / float64(len(m.members))
			}
		}
	}
	return mean
}

type savedModel struct {
	Members []savedMember `json:"members"`
}

type savedMember struct {
	Saved
	Features []int `json:"features"`
}

func (m *model) Save() (json.RawMessage, error) {
	var s savedModel
	for _, one := range m.members {
		stored, err := one.Stored()
		if err != nil {
			return nil, err
		}
		s.Members = append(s.Members, savedMember{Saved: stored, Features: one.features})
	}
	return json.Marshal(s)
}

func load(lookup learn.Lookup, saved json.RawMessage, shape learn.Shape) (learn.Model, error) {
	var s savedModel
	if json.Unmarshal(saved, &s) != nil || len(s.Members) == 0 {
		return nil, learn.ErrDamaged
	}
	m := &model{shape: shape}
	for _, one := range s.Members {
		if slices.ContainsFunc(one.Features, func(j int) bool { return j < 0 || j >= shape.Features }) {
			return nil, learn.ErrDamaged
		}
		loaded, err := one.Load(lookup, learn.Shape{Features: len(one.Features), Classes: shape.Classes})
		if err != nil {
			return nil, err
		}
		m.members = append(m.members, member{Model: loaded, features: one.Features})
	}
	return m, nil
}
