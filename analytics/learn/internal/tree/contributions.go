package tree

import (
	"context"
	"encoding/binary"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/foldwise/foldwise/analytics/internal/shapley"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// contributionRows are enough to repay the tables that are made for each tree.
const contributionRows = 256

// Contributions implements [shapley.Model], with the path-dependent Shapley values of Lundberg et al.
// (2020). Let z be the product of the covers of a player's splits on the way to a leaf, o be 1 if the
// row follows all those splits and otherwise 0, and f(t) = z + (o − z)·t. The leaf's value v then gives
// player i the amount v·(oᵢ − zᵢ)·∫₀¹ ∏ⱼ≠ᵢ fⱼ(t) dt (Owen 1972). The integrand is a polynomial, so
// Gauss–Legendre quadrature is exact, and one pass down a tree and one back up serve every leaf and
// player (Yu et al. 2022).
func (m *Model) Contributions(ctx context.Context, x *learn.Frame, reference []byte, owners []int, players int) (*shapley.Values, shapley.Link, error) {
	offsets := m.coverOffsets()
	if len(reference) != offsets[len(m.Trees)] {
		return nil, nil, learn.ErrDamaged
	}
	scale := m.treeScale()
	values := shapley.New(x.Rows, players, len(m.Base))
	copy(values.Base, m.Base)
	size := min(x.Rows/task.Threads(ctx)+1, contributionRows)
	err := task.For(ctx, max(1, (x.Rows+size-1)/size), func(_, i int) error {
		b := m.newBlock(x, i*size, min(size, x.Rows-i*size))
		p := paths{owners: owners, last: make([]int32, players)}
		for index := range m.Trees {
			t := &m.Trees[index]
			p.trace(t, reference[offsets[index]:offsets[index+1]])
			for score := range values.Base {
				if !p.setLeaves(m, index, score, scale) {
					continue
				}
				if i == 0 {
					values.Base[score] += p.mean()
				}
				for row := range b.rows {
					p.contribute(t, b, row, values.Of(b.first+row, score))
				}
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		return nil
	})
	return values, m.link, err
}

// treeScale multiplies every tree's weight in a score.
func (m *Model) treeScale() float64 {
	switch m.Combination {
	case Average:
		total := 0.0
		for t := range m.Trees {
			total += m.Trees[t].Weight
		}
		return 1 / total
	case Posterior:
		return float64(m.Round) / float64(len(m.Trees))
	default:
		return 1
	}
}

func (m *Model) link(scores, out []float64) {
	switch {
	case m.Task().IsMulticlass():
		if copy(out, scores); m.Combination != Average {
			stats.Softmax(out)
		}
	case m.Task().IsBinary() && m.Combination != Average:
		setScalar(out, stats.Logistic(scores[0]))
	default:
		setScalar(out, scores[0])
	}
}

// edge leads into one node. The edges of a tree are listed with parents first, and edge 0 is the root's.
type edge struct {
	node, parent int32 // the node that it leads to, and its parent's edge
	earlier      int32 // the nearest edge above it of the same player, or 0
	player       int32
	right        uint8
	cover        float64 // the share of the parent's rows
	z, reach     float64 // the product of the player's covers, and of all covers, down to here
	leaf         float64 // what a leaf adds to the score, and 0 elsewhere
}

// paths is one tree made ready for many rows.
type paths struct {
	owners []int
	last   []int32 // by player, its nearest edge above the one being traced
	edges  []edge
	covers []byte
	// deepest is the most players on one path, which bounds the degree of the integrand.
	deepest         int
	points, weights []float64
	// tables holds four values for each edge and point: f after the edge over f before it, and the
	// weighted change in (o − z)/f, first for a row that leaves the path here and then for one that follows it.
	tables []float64

	follows        []uint8 // by edge, o for its player
	products, sums []float64
}

func (p *paths) trace(t *Tree, covers []byte) {
	p.edges, p.covers, p.deepest = append(p.edges[:0], edge{z: 1, reach: 1}), covers, 0
	p.descend(t, 0, 0)
	if count := max(1, (p.deepest+1)/2); count != len(p.points) {
		p.points, p.weights = make([]float64, count), make([]float64, count)
		quad.Legendre{}.FixedLocations(p.points, p.weights, 0, 1)
	}
	count, n := len(p.points), len(p.edges)
	p.tables = slices.Grow(p.tables[:0], 4*count*n)[:4*count*n]
	p.products = slices.Grow(p.products[:0], count*n)[:count*n]
	p.sums = slices.Grow(p.sums[:0], count*n)[:count*n]
	p.follows = slices.Grow(p.follows[:0], n)[:n]
	for e := 1; e < n; e++ {
		was, z, table := p.edges[p.edges[e].earlier].z, p.edges[e].z, p.tables[4*count*e:]
		for q, at := range p.points {
			before, after := was+(1-was)*at, z+(1-z)*at
			table[q] = z * (1 - at) / before
			table[count+q] = p.weights[q] * (-1/(1-at) - (1-was)/before)
			table[2*count+q] = after / before
			table[3*count+q] = p.weights[q] * ((1-z)/after - (1-was)/before)
		}
	}
}

func (p *paths) descend(t *Tree, from int32, players int) {
	n := &t.nodes[p.edges[from].node]
	if n.left == 0 {
		p.deepest = max(p.deepest, players)
		return
	}
	right := (float64(binary.LittleEndian.Uint16(p.covers)) + 0.5) / coverSteps
	p.covers = p.covers[coverBytes:]
	player := int32(p.owners[n.feature()])
	earlier := p.last[player]
	for side, cover := range [2]float64{1 - right, right} {
		p.last[player] = int32(len(p.edges))
		p.edges = append(p.edges, edge{
			node: n.left + int32(side), parent: from, earlier: earlier, player: player, right: uint8(side),
			cover: cover, z: p.edges[earlier].z * cover, reach: p.edges[from].reach * cover,
		})
		p.descend(t, p.last[player], players+Bit(earlier == 0))
	}
	p.last[player] = earlier
}

// setLeaves takes what a tree's leaves add to one score, and reports whether the tree adds to it.
func (p *paths) setLeaves(m *Model, index, score int, scale float64) bool {
	t, scores := &m.Trees[index], len(m.Base)
	vectors := m.Task().IsMulticlass() && m.Combination != Additive
	if !vectors && index%scores != score {
		return false
	}
	for e := range p.edges {
		n := &t.nodes[p.edges[e].node]
		value := n.value
		switch {
		case n.left != 0:
			value = 0
		case vectors && int(value) < scores:
			value = float64(Bit(int(value) == score))
		case vectors:
			value = t.shares[int(value)-scores+score]
		}
		p.edges[e].leaf = scale * t.Weight * value
	}
	return true
}

// mean is the tree's answer when no player is known.
func (p *paths) mean() (sum float64) {
	for _, e := range p.edges {
		sum += e.reach * e.leaf
	}
	return sum
}

// contribute adds the tree's contributions for one row. On the way down, products holds ∏f at each
// point. On the way up, sums holds the leaves' values times their products.
func (p *paths) contribute(t *Tree, b *block, row int, contributions []float64) {
	count, edges, follows := len(p.points), p.edges, p.follows
	follows[0] = 1
	for q := range count {
		p.products[q], p.sums[q] = 1, 0
	}
	for i := 1; i < len(edges); i++ {
		e := &edges[i]
		above := p.products[int(e.parent)*count:][:count]
		own, sum := p.products[i*count:][:count], p.sums[i*count:][:count]
		if follows[e.earlier] == 0 { // the row left this player's path above, so f is z·(1 − t) before and after
			follows[i] = 0
			for q, product := range above {
				own[q] = product * e.cover
				sum[q] = own[q] * e.leaf
			}
			continue
		}
		follows[i] = uint8(t.side(&t.nodes[edges[e.parent].node], b, row)) ^ e.right ^ 1
		ratios := p.tables[(4*i+2*int(follows[i]))*count:][:count]
		for q, product := range above {
			own[q] = product * ratios[q]
			sum[q] = own[q] * e.leaf
		}
	}
	for i := len(edges) - 1; i > 0; i-- {
		e := &edges[i]
		sum, above := p.sums[i*count:][:count], p.sums[int(e.parent)*count:][:count]
		changes, total := p.tables[(4*i+2*int(follows[i])+1)*count:][:count], 0.0
		for q, s := range sum {
			above[q] += s
			total += s * changes[q]
		}
		contributions[e.player] += total * float64(follows[e.earlier])
	}
}
