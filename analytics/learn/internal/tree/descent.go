package tree

import "math"

// descent is a block going down one tree, in loops without branches. Near the root each node parts
// its rows. Further down, where nodes have few, the rows of all of them take each step together.
type descent struct {
	*block
	*Tree
	sum          []float64 // nil where leaves vote
	fewestToPart int
}

func (d *descent) run(rows []uint16) {
	d.walkers, d.walked = d.walkers[:0], d.walked[:0]
	// Walking has a price for each row, which only a long way down repays.
	d.fewestToPart = min(8+len(d.nodes)/16, 256)
	d.part(0, rows)
	for walking := d.walkers; len(walking) > 0; {
		walking = walking[:step(d.Tree, d.block, walking)]
	}
	for i, row := range d.walked {
		if leaf := d.nodes[d.reached[row]].value; d.sum != nil {
			d.sum[row] += float64(d.Weight * leaf) // unfused, so that a row's answer does not depend on its company
		} else {
			d.arrive(leaf, d.walked[i:i+1])
		}
	}
}

func (d *descent) part(index int32, rows []uint16) {
	for {
		n := &d.nodes[index]
		if n.left == 0 {
			d.arrive(n.value, rows)
			return
		}
		if len(rows) < d.fewestToPart {
			for _, row := range rows {
				d.walkers = append(d.walkers, walker{uint32(row), uint32(index)})
			}
			d.walked = append(d.walked, rows...)
			return
		}
		var right int
		switch j := n.feature(); {
		case n.test&testsSet != 0:
			right = partBySet(rows, d.spare, d.codes[j], &d.sets[int(n.value)])
		case n.test&missingGoRight == 0:
			right = partByCut(rows, d.spare, d.values[j], n.value)
		default:
			right = partByCutOrMissing(rows, d.spare, d.values[j], n.value)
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

func (d *descent) arrive(leaf float64, rows []uint16) {
	classes := len(d.sums)
	switch {
	case d.sum != nil:
		addTo(d.sum, rows, float64(d.Weight*leaf))
	case int(leaf) < classes:
		addTo(d.sums[int(leaf)], rows, d.Weight)
	case len(rows) == 1:
		for k, share := range d.shares[int(leaf)-classes : int(leaf)] {
			d.sums[k][rows[0]] += float64(d.Weight * share)
		}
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

func partByCutOrMissing(rows, left []uint16, values []float64, cut float64) (right int) {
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
