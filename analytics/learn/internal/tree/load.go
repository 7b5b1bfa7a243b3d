package tree

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Load rebuilds a saved model. The format cannot express a cycle or a missing child; every
// index and value is checked.
func Load(data json.RawMessage, shape learn.Shape) (learn.Model, error) {
	var r reader
	if json.Unmarshal(data, &r.saved) != nil || !r.fits(shape) {
		return nil, learn.ErrDamaged
	}
	m := &Model{Combination: r.Combination, Classes: shape.Classes, Base: r.Base, Round: r.Round}
	for _, codes := range r.Levels {
		m.Levels = append(m.Levels, codes)
	}
	if m.Combination == Average || m.Combination == Joint {
		r.classes = m.Classes
	}
	var t Tree
	for _, weight := range r.Weights {
		if r.tree(&t); r.damaged || weight <= 0 {
			return nil, learn.ErrDamaged
		}
		t.Weight = weight
		m.Trees = append(m.Trees, t.Clone())
	}
	if len(r.Nodes)+len(r.Values)+len(r.Scores) > 0 {
		return nil, learn.ErrDamaged
	}
	return m, nil
}

func (s *saved) fits(shape learn.Shape) bool {
	switch s.Combination {
	case Average:
		if s.Round != 1 || slices.ContainsFunc(s.Base, func(v float64) bool { return v != 0 }) {
			return false
		}
	case Additive:
		if s.Round != Sums(shape.Classes) {
			return false
		}
	case Joint:
		if s.Round != 1 || !shape.Task().IsMulticlass() {
			return false
		}
	case Posterior:
		if s.Round < 1 || shape.Task().IsMulticlass() {
			return false
		}
	default:
		return false
	}
	return s.Format == savedFormat && len(s.Levels) == shape.Features && len(s.Base) == Sums(shape.Classes) &&
		len(s.Weights) > 0 && len(s.Weights)%s.Round == 0 && finite(s.Base) && finite(s.Weights) && finite(s.Values)
}

func finite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

// reader consumes Nodes and Values.
type reader struct {
	saved
	classes int // 0 unless leaves hold shares or votes
	damaged bool
	pending []int
}

func (r *reader) require(ok bool) bool {
	r.damaged = r.damaged || !ok
	return !r.damaged
}

func (r *reader) next() uint64 {
	n, size := binary.Uvarint(r.Nodes)
	if !r.require(size > 0) {
		return 0
	}
	r.Nodes = r.Nodes[size:]
	return n
}

func (r *reader) values(n int) []float64 {
	if !r.require(n <= len(r.Values)) {
		return make([]float64, n)
	}
	taken := r.Values[:n]
	r.Values = r.Values[n:]
	return taken
}

func (r *reader) tree(t *Tree) {
	t.Reset()
	r.pending = append(r.pending[:0], 0)
	for len(r.pending) > 0 && !r.damaged {
		node := r.pending[len(r.pending)-1]
		r.pending = r.pending[:len(r.pending)-1]
		switch token := r.next(); token {
		case numberToken:
			r.leaf(t, node, r.values(1)[0])
		case wholeToken:
			r.leaf(t, node, float64(r.next()))
		case sharesToken:
			r.shares(t, node)
		default:
			split := r.split(token - firstSplitToken)
			left := t.Divide(node, &split)
			r.pending = append(r.pending, left+1, left)
		}
	}
}

func (r *reader) leaf(t *Tree, node int, value float64) {
	r.require(r.Combination != Joint)
	r.require(r.classes == 0 || value >= 0 && value <= float64(r.classes-1))
	t.SetValue(node, value)
}

func (r *reader) shares(t *Tree, node int) {
	if !r.require(r.classes > 2) {
		return
	}
	if r.Combination == Joint {
		r.scores(t, node)
		return
	}
	shares, total := r.values(r.classes), 0.0
	for _, share := range shares {
		total += math.Abs(share)
	}
	r.require(slices.Min(shares) >= 0 && math.Abs(total-1) < 1e-6)
	t.SetShares(node, shares)
}

func (r *reader) scores(t *Tree, node int) {
	if !r.require(r.classes <= len(r.Scores)) {
		return
	}
	scores := make([]float64, r.classes)
	for k := range scores {
		scores[k] = float64(r.Scores[k])
	}
	r.Scores = r.Scores[r.classes:]
	r.require(finite(scores))
	t.SetVector(node, scores)
}

func (r *reader) split(token uint64) Split {
	feature, kind := token/splitKinds, token%splitKinds
	if !r.require(feature < uint64(len(r.Levels)) && (kind == setKind) == (r.Levels[feature] != nil)) {
		return Split{}
	}
	s := Split{Feature: int(feature), Categorical: kind == setKind, MissingRight: kind == missingRightKind}
	if s.Categorical {
		s.Right = Set{r.next(), r.next(), r.next(), r.next()}
	} else if cut := r.next(); r.require(cut < uint64(len(r.Cuts))) {
		s.Cut = r.Cuts[cut]
	}
	return s
}
