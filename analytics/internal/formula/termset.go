package formula

import (
	"encoding/binary"
	"slices"
)

// termSet is terms in order of arrival, each once. The zero value is empty.
type termSet struct {
	terms    [][]int // nil where one was removed
	position map[string]int
}

func keyOf(term []int) string {
	key := make([]byte, 0, 16)
	for _, variable := range term {
		key = binary.AppendUvarint(key, uint64(variable))
	}
	return string(key)
}

func (s *termSet) add(term []int) {
	key := keyOf(term)
	if _, has := s.position[key]; has || len(term) == 0 {
		return
	}
	if s.position == nil {
		s.position = map[string]int{}
	}
	s.position[key] = len(s.terms)
	s.terms = append(s.terms, term)
}

func (s *termSet) remove(term []int) {
	key := keyOf(term)
	if i, has := s.position[key]; has {
		s.terms[i] = nil
		delete(s.position, key)
	}
}

func (s *termSet) list() [][]int {
	return slices.DeleteFunc(slices.Clone(s.terms), func(term []int) bool { return term == nil })
}
