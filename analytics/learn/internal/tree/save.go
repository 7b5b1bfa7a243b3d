package tree

import (
	"encoding/binary"
	"encoding/json"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/codec"
)

const savedFormat = 1

// saved is the stored form of a model.
//
// Nodes holds unsigned varints: each tree in turn, each node before its left and then its right
// subtree. A node is a token, and what that calls for:
//
//	0        a leaf; its number is the next of Values
//	1        a leaf; its class shares are the next of Values, or under [Joint] its scores the next of Scores
//	2, v     a leaf with the whole number v
//	3+3j, c  feature j goes right from Cuts[c] upwards, and missing values go left
//	4+3j, c  the same, but missing values go right
//	5+3j, …  feature j goes right for the codes in a set of four 64-bit words, lowest first
type saved struct {
	Format      int           `json:"format"`
	Combination Combination   `json:"combination"`
	Round       int           `json:"round"`
	Base        codec.Floats  `json:"base"`
	Levels      [][]byte      `json:"levels"`  // each level's code, by feature; null for a number
	Weights     codec.Floats  `json:"weights"` // by tree
	Cuts        codec.Floats  `json:"cuts"`
	Values      codec.Floats  `json:"values"`
	Scores      codec.Singles `json:"scores,omitempty"`
	Nodes       []byte        `json:"nodes"`
}

const (
	numberToken = iota
	sharesToken
	wholeToken
	firstSplitToken
)

// A feature's three split tokens.
const (
	missingLeftKind = iota
	missingRightKind
	setKind
	splitKinds
)

// Save implements [learn.Model].
func (m *Model) Save() (json.RawMessage, error) {
	w := writer{
		saved:    saved{Format: savedFormat, Combination: m.Combination, Round: m.Round, Base: m.Base},
		cutIndex: map[uint64]int{},
	}
	if m.vectorLeaves() {
		w.classes = m.Classes
	}
	for _, levels := range m.Levels {
		w.Levels = append(w.Levels, levels)
	}
	for t := range m.Trees {
		w.Weights = append(w.Weights, m.Trees[t].Weight)
		w.subtree(&m.Trees[t], 0)
	}
	return json.Marshal(w.saved)
}

type writer struct {
	saved
	classes  int // 0 unless leaves hold votes
	cutIndex map[uint64]int
}

func (w *writer) put(numbers ...uint64) {
	for _, n := range numbers {
		w.Nodes = binary.AppendUvarint(w.Nodes, n)
	}
}

func (w *writer) subtree(t *Tree, node int32) {
	n := t.nodes[node]
	if n.left == 0 {
		w.leaf(t, n.value)
		return
	}
	token := uint64(firstSplitToken + splitKinds*n.feature())
	if n.test&testsSet != 0 {
		w.put(token + setKind)
		w.put(t.sets[int(n.value)][:]...)
	} else {
		w.put(token+uint64(Bit(n.test&missingGoRight != 0)), uint64(w.cut(n.value)))
	}
	w.subtree(t, n.left)
	w.subtree(t, n.left+1)
}

func (w *writer) leaf(t *Tree, value float64) {
	switch {
	case w.Combination == Joint:
		w.put(sharesToken)
		for _, score := range t.shares[int(value)-w.classes : int(value)] {
			w.Scores = append(w.Scores, float32(score))
		}
	case w.classes > 0 && int(value) >= w.classes:
		w.put(sharesToken)
		w.Values = append(w.Values, t.shares[int(value)-w.classes:int(value)]...)
	case value >= 0 && value <= math.MaxUint32 && value == math.Floor(value):
		w.put(wholeToken, uint64(value))
	default:
		w.put(numberToken)
		w.Values = append(w.Values, value)
	}
}

func (w *writer) cut(value float64) int {
	index, known := w.cutIndex[math.Float64bits(value)]
	if !known {
		index = len(w.Cuts)
		w.cutIndex[math.Float64bits(value)] = index
		w.Cuts = append(w.Cuts, value)
	}
	return index
}
