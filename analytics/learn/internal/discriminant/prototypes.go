package discriminant

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// prototypes is a linear model of subclasses, each of which belongs to one class.
type prototypes struct {
	affine.Warnings `json:"-"`
	Subclasses      affine.Model `json:"subclasses"`
	Owners          []int        `json:"owners"`
	// Nearest gives the whole vote to the likeliest subclass.
	Nearest bool `json:"nearest,omitempty"`
	classes int
}

// Predict implements [learn.Model].
func (m *prototypes) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	shares, err := m.Subclasses.Predict(ctx, x)
	if err != nil {
		return shares, err
	}
	out := learn.NewPredictions(x.Rows, m.classes)
	for i := range x.Rows {
		if m.Nearest {
			out.Row(i)[m.Owners[shares.Class(i)]] = 1
			continue
		}
		for subclass, share := range shares.Row(i) {
			out.Row(i)[m.Owners[subclass]] += share
		}
	}
	return out, nil
}

// Save implements [learn.Model].
func (m *prototypes) Save() (json.RawMessage, error) { return json.Marshal(m) }

func loadPrototypes(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	m := &prototypes{classes: s.Classes}
	unknown := func(class int) bool { return class < 0 || class >= s.Classes }
	if json.Unmarshal(saved, m) != nil || len(m.Owners) == 0 || slices.ContainsFunc(m.Owners, unknown) ||
		!m.Subclasses.Fits(learn.Shape{Features: s.Features, Classes: len(m.Owners)}) {
		return nil, learn.ErrDamaged
	}
	return m, nil
}
