package kernel

import (
	"sync"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// room is memory that one solver uses again and again.
type room struct {
	points vec.Coded
	values []float64
	inner  *room
}

func (r *room) square(size int) vec.Matrix {
	stride := vec.Padded(size)
	if size*stride > cap(r.values) {
		r.values = make([]float64, size*stride)
	}
	return vec.Matrix{Rows: size, Cols: size, Stride: stride, Data: r.values[:size*stride]}
}

// within is room for the parts of a problem whose values this one holds.
func (r *room) within() *room {
	if r.inner == nil {
		r.inner = &room{}
	}
	return r.inner
}

// rooms passes memory on between a fit's pairs of classes and its folds. Unlike a [sync.Pool], it
// keeps none once the fit has ended.
type rooms struct {
	mutex sync.Mutex
	free  []*room
}

func (rs *rooms) take() *room {
	rs.mutex.Lock()
	defer rs.mutex.Unlock()
	if len(rs.free) == 0 {
		return &room{}
	}
	r := rs.free[len(rs.free)-1]
	rs.free = rs.free[:len(rs.free)-1]
	return r
}

func (rs *rooms) leave(r *room) {
	rs.mutex.Lock()
	defer rs.mutex.Unlock()
	rs.free = append(rs.free, r)
}
