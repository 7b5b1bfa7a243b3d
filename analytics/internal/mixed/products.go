package mixed

import (
	"context"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// products is the cross-products of the columns, weighted by the quadratics' curvature C.
type products struct {
	bayes.Quadratics
	shared vec.Matrix // F'CF
	terms  []termProducts
}

type termProducts struct {
	// own is X'CX of group after group.
	own []float64
	// withShared has X'Cf of group after group, for each shared column f.
	withShared [][]float64
}

func (m *Model) newProducts(ctx context.Context, q bayes.Quadratics) (p *products, err error) {
	p = &products{Quadratics: q}
	if p.shared, err = linalg.NewDesign(len(m.Y), m.F).Gram(ctx, q.Curvature); err != nil {
		return nil, err
	}
	weighted := make([]float64, len(m.Y))
	for _, t := range m.terms {
		size, groups := t.Size(), len(t.Keys)
		own := termProducts{own: make([]float64, groups*size*size), withShared: vec.NewMatrix(len(m.F), groups*size).RowViews()}
		for a, x := range t.x {
			vec.Times(weighted, x, q.Curvature)
			for b, other := range t.x {
				sumByGroup(own.own[a*size+b:], size*size, t.Codes, weighted, other)
			}
			for f, column := range m.F {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				sumByGroup(own.withShared[f][a:], size, t.Codes, weighted, column)
			}
		}
		p.terms = append(p.terms, own)
	}
	return p, nil
}

// sumByGroup adds Σ x·y over each group's rows to dst, where groups lie stride apart.
func sumByGroup(dst []float64, stride int, codes []int32, x, y []float64) {
	x, y = x[:len(codes)], y[:len(codes)]
	for i, j := range codes {
		dst[int(j)*stride] += x[i] * y[i]
	}
}

// addTo adds x'b of each row's group to eta.
func (t *term) addTo(eta, b []float64) {
	size := len(t.x)
	eta = eta[:len(t.Codes)]
	for k, x := range t.x {
		x = x[:len(t.Codes)]
		for i, j := range t.Codes {
			eta[i] += x[i] * b[int(j)*size+k]
		}
	}
}
