package preprocess

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
)

const formatVersion = 1

type stored struct {
	Version int           `json:"version"`
	Inputs  int           `json:"inputs"`
	Stages  []storedStage `json:"stages"`
}

type storedStage struct {
	Kind  string          `json:"kind"`
	State json.RawMessage `json:"state"`
}

// MarshalJSON writes what [Load] reads, keeping every bit of every number.
func (p *Pipeline) MarshalJSON() ([]byte, error) {
	s := stored{Version: formatVersion, Inputs: p.inputs, Stages: make([]storedStage, len(p.stages))}
	for i, st := range p.stages {
		state, err := json.Marshal(st)
		if err != nil {
			return nil, fmt.Errorf("save %s: %w", st.kind(), err)
		}
		s.Stages[i] = storedStage{st.kind(), state}
	}
	return json.Marshal(s)
}

// Load validates and rebuilds a pipeline that was learned on inputWidth features.
func Load(saved json.RawMessage, inputWidth int) (*Pipeline, error) {
	var s stored
	if json.Unmarshal(saved, &s) != nil || s.Version != formatVersion || s.Inputs != inputWidth || len(s.Stages) > len(sequence)+1 {
		return nil, learn.ErrDamaged
	}
	p := &Pipeline{inputs: inputWidth, outputs: inputWidth}
	for _, saved := range s.Stages {
		st := emptyStage(saved.Kind)
		if st == nil || json.Unmarshal(saved.State, st) != nil {
			return nil, learn.ErrDamaged
		}
		var ok bool
		if p.outputs, ok = st.width(p.outputs); !ok {
			return nil, learn.ErrDamaged
		}
		p.stages = append(p.stages, st)
	}
	return p, nil
}

func emptyStage(kind string) stage {
	for _, s := range []stage{&textScores{}, &dummies{}, &removal{}, &power{}, &affine{}, &neighbours{}, &bagged{}, &fills{}, &projection{}, &distances{}, &unitLength{}} {
		if s.kind() == kind {
			return s
		}
	}
	return nil
}

// finite reports whether values are n finite numbers.
func finite(values []float64, n int) bool {
	return len(values) == n && !slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}
