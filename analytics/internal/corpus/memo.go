package corpus

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"sync"
)

// rememberedFits is enough for the folds of a usual run.
const rememberedFits = 16

// memo lets the models and candidates of one fold share its fit, which depends on the rows alone.
type memo struct {
	mu     sync.Mutex
	recent []*remembered
}

type remembered struct {
	key [sha256.Size]byte
	mu  sync.Mutex
	fit *Fit // nil until a caller succeeds, so that one that was cancelled spoils nothing
}

func (m *memo) get(t Training, learn func() (*Fit, error)) (_ *Fit, err error) {
	r := m.slot(t.key())
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.fit == nil {
		r.fit, err = learn()
	}
	return r.fit, err
}

func (m *memo) slot(key [sha256.Size]byte) *remembered {
	m.mu.Lock()
	defer m.mu.Unlock()
	if i := slices.IndexFunc(m.recent, func(r *remembered) bool { return r.key == key }); i >= 0 {
		return m.recent[i]
	}
	if len(m.recent) == rememberedFits {
		m.recent = slices.Delete(m.recent, 0, 1)
	}
	m.recent = append(m.recent, &remembered{key: key})
	return m.recent[len(m.recent)-1]
}

func (t Training) key() [sha256.Size]byte {
	numbers := []float64{float64(len(t.Y)), float64(len(t.Classes))}
	for _, class := range t.Classes {
		numbers = append(numbers, float64(class))
	}
	encoded, _ := binary.Append(nil, binary.LittleEndian, slices.Concat(numbers, t.Documents, t.Y, t.Weights)) // floats always encode
	return sha256.Sum256(encoded)
}
