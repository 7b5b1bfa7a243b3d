package less

import (
	"encoding/json"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
)

type savedModel struct {
	Scaler    affine.Scaler `json:"scaler"`
	Weighting weighting     `json:"weighting"`
	Stacks    []savedStack  `json:"stacks"`
}

type savedStack struct {
	Contrast     contrast           `json:"contrast,omitempty"`
	Replications []savedReplication `json:"replications"`
}

type savedReplication struct {
	Centres codec.Floats  `json:"centres"` // subset by subset
	Locals  []meta.Saved  `json:"locals"`
	Scaler  affine.Scaler `json:"scaler,omitzero"`
	Global  *meta.Saved   `json:"global,omitempty"`
}

func (m *model) Save() (json.RawMessage, error) {
	out := savedModel{Scaler: m.scaler, Weighting: m.weighting}
	for _, s := range m.stacks {
		stored := savedStack{Contrast: s.contrast, Replications: make([]savedReplication, len(s.replications))}
		for i, r := range s.replications {
			var err error
			if stored.Replications[i], err = r.stored(); err != nil {
				return nil, err
			}
		}
		out.Stacks = append(out.Stacks, stored)
	}
	return json.Marshal(out)
}

func (r *replication) stored() (s savedReplication, err error) {
	s = savedReplication{Centres: r.centres.Data, Locals: make([]meta.Saved, len(r.locals)), Scaler: r.scaler}
	for i, local := range r.locals {
		if s.Locals[i], err = local.Stored(); err != nil {
			return s, err
		}
	}
	if r.global != nil {
		s.Global = new(meta.Saved)
		*s.Global, err = r.global.Stored()
	}
	return s, err
}

func load(lookup learn.Lookup, saved json.RawMessage, shape learn.Shape) (learn.Model, error) {
	var s savedModel
	if json.Unmarshal(saved, &s) != nil || !s.Scaler.Valid(shape.Features) || len(s.Stacks) == 0 ||
		(s.Weighting.Distance != rbf && s.Weighting.Distance != laplacian) {
		return nil, learn.ErrDamaged
	}
	m := &model{scaler: s.Scaler, weighting: s.Weighting, classes: shape.Classes}
	for _, stored := range s.Stacks {
		if len(stored.Replications) == 0 || (shape.Task().IsClassification() && !stored.Contrast.valid(shape.Classes)) {
			return nil, learn.ErrDamaged
		}
		loaded := stack{contrast: stored.Contrast, replications: make([]*replication, len(stored.Replications))}
		for i := range stored.Replications {
			var err error
			if loaded.replications[i], err = stored.Replications[i].load(lookup, shape); err != nil {
				return nil, err
			}
		}
		m.stacks = append(m.stacks, loaded)
	}
	return m, nil
}

func (s *savedReplication) load(lookup learn.Lookup, shape learn.Shape) (r *replication, err error) {
	subsets := len(s.Locals)
	if subsets == 0 || len(s.Centres) != subsets*shape.Features || !affine.Finite(s.Centres...) ||
		(s.Global != nil && !s.Scaler.Valid(subsets)) {
		return nil, learn.ErrDamaged
	}
	r = &replication{centres: vec.View(s.Centres, subsets, shape.Features), locals: make([]meta.Model, subsets), scaler: s.Scaler}
	for i, local := range s.Locals {
		if r.locals[i], err = local.Load(lookup, learn.Shape{Features: shape.Features}); err != nil {
			return nil, err
		}
	}
	if s.Global != nil {
		r.global = new(meta.Model)
		*r.global, err = s.Global.Load(lookup, learn.Shape{Features: subsets, Classes: min(shape.Classes, 2)})
	}
	return r, err
}
