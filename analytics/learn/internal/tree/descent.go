package tree

import "math"

// fewestToPart is the fewest rows that repay a node's own loop, whose end is seldom foreseen.
const fewestToPart = 64

// descent is a block going down one tree, in loops without branches. Near the root each node parts
// its rows. Further down, where nodes have few, the rows of all of them take each step together.
type descent struct {
	*block
	*Tree
	sum []float64 // nil where leaves vote
}

// walker is a row on its way down.
type walker struct{ row, node int32 }

func (d *descent) run(rows []uint16) {
	d.walkers = d.walkers[:0]
	d.part(0, rows)
	for walking := d.walkers; len(walking) > 0; {
		walking = d.step(walking)
	}
}

func (d *descent) part(index int32, rows []uint16) {
	for {
		n := &d.nodes[index]
		if n.left == 0 {
			d.arrive(n.value, rows)
			return
		}
		if len(rows) < fewestToPart {
			for _, row := range rows {
				d.walkers = append(d.walkers, walker{int32(row), index})
			}
			return
		}
		var right int
		switch j := n.feature(); {
		case n.test&testsSet != 0:
			right = partBySet(rows, d.spare, d.codes[j], &d.sets[int(n.value)])
		case n.test&gapsGoRight == 0:
			right = partByCut(rows, d.spare, d.values[j], n.value)
		default:
			right = partByCutOrGap(rows, d.spare, d.values[j], n.value)
		}
		copy(rows[right:], d.spare)
		// Recurring on the smaller side keeps the stack shallow, however deep the tree.
		fewer, more, toFewer := rows[:right], rows[right:], int32(1)
		if len(fewer) > len(more) {
			fewer, more, toFewer = more, fewer, 0
		}
		d.part(n.left+toFewer, fewer)
		index, rows = n.left+1-toFewer, more
	}
}

// step moves walkers from their splits to a child, and returns those that have further to go.
func (d *descent) step(walkers []walker) []walker {
	nodes, values := d.nodes, d.values
	for i := range walkers {
		w := &walkers[i]
		n := &nodes[w.node]
		if n.test&testsSet != 0 {
			w.node = n.left + int32(d.sets[int(n.value)].Bit(d.codes[n.feature()][w.row]))
			continue
		}
		v := values[n.feature()][w.row]
		w.node = n.left + int32(Bit(v >= n.value)|Bit(math.IsNaN(v))&int(n.test&gapsGoRight))
	}
	arrived, going := d.arrived[:len(walkers)], 0
	for i, w := range walkers {
		walkers[going], arrived[i-going] = w, w
		going += Bit(nodes[w.node].left != 0)
	}
	d.land(arrived[:len(walkers)-going])
	return walkers[:going]
}

func (d *descent) land(arrived []walker) {
	for _, w := range arrived {
		if leaf := d.nodes[w.node].value; d.sum != nil {
			d.sum[w.row] += float64(d.Weight * leaf) // unfused, so a row's answer does not depend on its company
		} else {
			d.arrive(leaf, []uint16{uint16(w.row)})
		}
	}
}

func (d *descent) arrive(leaf float64, rows []uint16) {
	classes := len(d.sums)
	switch {
	case d.sum != nil:
		addTo(d.sum, rows, float64(d.Weight*leaf))
	case int(leaf) < classes:
		addTo(d.sums[int(leaf)], rows, d.Weight)
	default:
		for k, share := range d.shares[int(leaf)-classes : int(leaf)] {
			addTo(d.sums[k], rows, float64(d.Weight*share))
		}
	}
}

func addTo(sums []float64, rows []uint16, amount float64) {
	if amount != 0 {
		for _, i := range rows {
			sums[i] += amount
		}
	}
}

// partByCut and its fellows move the rows that go right to the front, and count them. They copy the
// others to left.
func partByCut(rows, left []uint16, values []float64, cut float64) (right int) {
	for at, i := range rows {
		rows[right], left[at-right] = i, i
		right += Bit(values[i] >= cut)
	}
	return right
}

func partByCutOrGap(rows, left []uint16, values []float64, cut float64) (right int) {
	for at, i := range rows {
		rows[right], left[at-right] = i, i
		right += Bit(values[i] >= cut) | Bit(math.IsNaN(values[i]))
	}
	return right
}

func partBySet(rows, left []uint16, codes []uint8, set *Set) (right int) {
	for at, i := range rows {
		rows[right], left[at-right] = i, i
		right += set.Bit(codes[i])
	}
	return right
}
