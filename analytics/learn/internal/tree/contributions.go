package tree

import (
	"context"
	"encoding/binary"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/foldwise/foldwise/analytics/internal/shapley"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// contributionRows share the work of tracing each tree, and their state stays in cache.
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
		p := paths{block: b, owners: owners, last: make([]int32, players)}
		each := players * b.rows
		sums := make([]float64, len(m.Base)*each) // by score, then player, then row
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
				if t.Leaves() > 1 {
					p.visit(t, &p.edges[0], sums[score*each:][:each])
				}
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		for at, sum := range sums {
			values.Of(b.first+at%b.rows, at/each)[at%each/b.rows] = sum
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

// What a row does at an edge.
const (
	departs  = iota // it has followed the player's splits until here, and goes the other way
	follows         // it has followed them all, and this one
	departed        // it went the other way at an earlier split of the same player
)

// edge leads into one node. The edges of a tree are listed in depth-first order, and edge 0 is the root's.
type edge struct {
	node     int32
	children [2]int32 // their edges, or 0 at a leaf
	earlier  int32    // the nearest edge above it of the same player, or 0
	player   int32
	depth    int32
	cover    float64 // the share of the parent's rows
	z, reach float64 // the product of the player's covers, and of all covers, down to here
	leaf     float64 // what a leaf adds to the score
}

// paths is one tree made ready for a block of rows.
type paths struct {
	*block
	owners []int
	last   []int32 // by player, its nearest edge above the one being traced
	edges  []edge
	covers []byte
	// mostPlayers is the most on one path, which bounds the degree of the integrand.
	mostPlayers     int
	points, weights []float64
	levels          []level
}

// level is the state of every row at one depth of the path being visited. products holds ∏f, and sums the
// values of the leaves below times their products, for each point in turn.
type level struct {
	products, sums []float64
	does, sides    []uint8
}

func (p *paths) trace(t *Tree, covers []byte) {
	p.edges, p.covers, p.mostPlayers = append(p.edges[:0], edge{z: 1, reach: 1}), covers, 0
	p.descend(t, 0, 0)
	if count := max(1, (p.mostPlayers+1)/2); count != len(p.points) {
		p.points, p.weights = make([]float64, count), make([]float64, count)
		quad.Legendre{}.FixedLocations(p.points, p.weights, 0, 1)
	}
	size := len(p.points) * p.rows
	for i := range p.levels {
		l := &p.levels[i]
		l.products, l.sums = slices.Grow(l.products[:0], size)[:size], slices.Grow(l.sums[:0], size)[:size]
	}
	for i := range p.levels[0].products {
		p.levels[0].products[i] = 1
	}
}

func (p *paths) descend(t *Tree, from int32, players int) {
	n, depth := &t.nodes[p.edges[from].node], p.edges[from].depth
	if int(depth) == len(p.levels) {
		p.levels = append(p.levels, level{does: slices.Repeat([]uint8{follows}, p.rows), sides: make([]uint8, p.rows)})
	}
	if n.left == 0 {
		p.mostPlayers = max(p.mostPlayers, players)
		return
	}
	right := (float64(binary.LittleEndian.Uint16(p.covers)) + 0.5) / coverSteps
	p.covers = p.covers[coverBytes:]
	player := int32(p.owners[n.feature()])
	earlier := p.last[player]
	for side, cover := range [2]float64{1 - right, right} {
		child := int32(len(p.edges))
		p.last[player], p.edges[from].children[side] = child, child
		p.edges = append(p.edges, edge{
			node: n.left + int32(side), earlier: earlier, player: player, depth: depth + 1,
			cover: cover, z: p.edges[earlier].z * cover, reach: p.edges[from].reach * cover,
		})
		p.descend(t, child, players+Bit(earlier == 0))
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

// factors gives, by what a row does at an edge, f after the edge over f before it, and the weighted change
// in (o − z)/f. Those changes add up along a path to each player's (o − z)/f at the leaf.
func (p *paths) factors(e *edge, point int) (ratio, change [4]float64) {
	at, was := p.points[point], p.edges[e.earlier].z
	before, after := was+(1-was)*at, e.z+(1-e.z)*at
	ratio[departs], change[departs] = e.z*(1-at)/before, p.weights[point]*(-1/(1-at)-(1-was)/before)
	ratio[follows], change[follows] = after/before, p.weights[point]*((1-e.z)/after-(1-was)/before)
	ratio[departed] = e.cover
	return ratio, change
}

// visit takes the products at a split, fills in its sums, and adds what is below it to the contributions,
// which hold every row for each player in turn.
func (p *paths) visit(t *Tree, at *edge, contributions []float64) {
	here, below, n := &p.levels[at.depth], &p.levels[at.depth+1], p.rows
	for row := range here.sides {
		here.sides[row] = uint8(t.side(&t.nodes[at.node], p.block, row))
	}
	clear(here.sums)
	for side, child := range at.children {
		e := &p.edges[child]
		// By what the row did at the player's earlier edge, plus 4 if it takes this one.
		next := [8]uint8{departs: departed, follows: departs, departed: departed, 4 + departs: departed, 4 + follows: follows, 4 + departed: departed}
		does, did := below.does[:n], p.levels[p.edges[e.earlier].depth].does[:n]
		for row, goes := range here.sides[:n] {
			does[row] = next[(did[row]|(goes^uint8(side)^1)<<2)&7]
		}
		own := contributions[int(e.player)*n:][:n]
		if e.children[0] == 0 {
			for point := range p.points {
				ratio, change := p.factors(e, point)
				floats.Scale(e.leaf, ratio[:])
				products, sums := here.products[point*n:][:n], here.sums[point*n:][:n]
				for row, d := range does {
					sum := products[row] * ratio[d&3]
					sums[row] += sum
					own[row] += sum * change[d&3]
				}
			}
			continue
		}
		for point := range p.points {
			ratio, _ := p.factors(e, point)
			from, to := here.products[point*n:][:n], below.products[point*n:][:n]
			for row, d := range does {
				to[row] = from[row] * ratio[d&3]
			}
		}
		p.visit(t, e, contributions)
		for point := range p.points {
			_, change := p.factors(e, point)
			from, to := below.sums[point*n:][:n], here.sums[point*n:][:n]
			for row, d := range does {
				to[row] += from[row]
				own[row] += from[row] * change[d&3]
			}
		}
	}
}
