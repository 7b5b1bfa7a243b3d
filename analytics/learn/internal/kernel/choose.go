package kernel

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// heldWhole reports whether a problem's whole kernel matrix is small, or at most twice its rows' size.
func heldWhole(rows, features int) bool { return rows <= min(max(1024, 2*features), vec.MostSearched) }

// workingSize bounds the variables that are solved together in any other problem, so that their
// kernel matrix takes from 2 to 8 MB, by the size of the rows.
func workingSize(rows, features int) int {
	return min(max(512, int(math.Sqrt(float64(rows*features)))), 1024)
}

// violators lists the variables that would gain by rising, or falling, against some other.
func (d *dual) violators() []int {
	d.listed = d.listed[:0]
	for i, r := range d.residual[:len(d.variables)] {
		if r+d.up[i] > d.bottom || r+d.down[i] < d.top {
			d.listed = append(d.listed, i)
		}
	}
	return d.listed
}

// choose fills the working set: first with the free variables that last moved most, which damps
// zigzagging, and then with the worst violators on each side.
func (d *dual) choose(violators []int, moved expansion, size int) []int {
	var free []int
	for i, row := range moved.rows {
		if d.variables[row].free() {
			free = append(free, i)
		}
	}
	kept := stats.Gather(moved.rows, d.least(free, size/2, func(i int) float64 { return -math.Abs(moved.weights[i]) }))
	room := size - len(kept)
	rising := d.least(violators, room/2, func(i int) float64 { return d.bottom - d.residual[i] - d.up[i] })
	falling := d.least(violators, room-len(rising), func(i int) float64 { return d.residual[i] + d.down[i] - d.top })
	all := slices.Concat(kept, rising, falling)
	slices.Sort(all)
	return slices.Compact(all)
}

// least keeps the count rows with the least keys, among those whose keys are negative.
func (d *dual) least(rows []int, count int, key func(row int) float64) []int {
	d.keys = d.keys[:0]
	for _, row := range rows {
		if k := key(row); k < 0 {
			d.keys = append(d.keys, k)
		}
	}
	if count = min(count, len(d.keys)); count == 0 {
		return nil
	}
	cut := stats.Nth(d.keys, count-1)
	var kept, tied []int
	for _, row := range rows {
		if k := key(row); k < cut {
			kept = append(kept, row)
		} else if k == cut && len(tied) < count {
			tied = append(tied, row)
		}
	}
	return append(kept, tied[:count-len(kept)]...)
}
