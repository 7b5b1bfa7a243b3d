package neighbours

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/nearest"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

type savedModel struct {
	rule
	Power   float64       `json:"power"`
	Scaler  affine.Scaler `json:"scaler"`
	Rows    codec.Floats  `json:"rows"` // scaled, row by row
	Outcome codec.Floats  `json:"outcome"`
}

func (m *model) Save() (json.RawMessage, error) {
	return json.Marshal(savedModel{rule: m.rule, Power: m.power, Scaler: m.scaler, Rows: m.index.Rows().Data, Outcome: m.outcome})
}

func (s *savedModel) valid(shape learn.Shape) bool {
	notAClass := func(y float64) bool { return y < 0 || y >= float64(shape.Classes) || y != math.Floor(y) }
	return s.K >= 1 && s.K <= mostNeighbours && (s.Kernel == "" || slices.Contains(kernelNames(), s.Kernel)) &&
		s.Power >= leastPower && s.Power <= mostPower && s.Scaler.Valid(shape.Features) &&
		len(s.Outcome) > 0 && len(s.Rows) == len(s.Outcome)*shape.Features &&
		affine.Finite(s.Rows...) && affine.Finite(s.Outcome...) &&
		(shape.Task().IsRegression() || !slices.ContainsFunc(s.Outcome, notAClass))
}

func load(saved json.RawMessage, shape learn.Shape) (learn.Model, error) {
	var s savedModel
	if json.Unmarshal(saved, &s) != nil || !s.valid(shape) {
		return nil, learn.ErrDamaged
	}
	index, err := nearest.New(context.Background(), vec.View(s.Rows, len(s.Outcome), shape.Features), s.Power)
	if err != nil {
		return nil, err
	}
	return &model{rule: s.rule, power: s.Power, scaler: s.Scaler, index: index, outcome: s.Outcome, classes: shape.Classes}, nil
}
