package pair

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// MostPairs bounds treated rows times controls for an optimal match in space, which holds the
// distance of every pair.
const MostPairs = 10_000_000

// assignment solves the assignment problem by shortest augmenting paths (Jonker and Volgenant 1987).
// u and v are the dual variables of treated rows and controls.
type assignment struct {
	// costs[i] has treated row i's distances to the controls in its caliper, which start at first[i].
	costs [][]float64
	first []int
	// penalty is the cost of an unmatched treated row. It is more than any path can save.
	penalty float64

	u, v            []float64
	assigned, owner []int

	distance []float64 // of each control from the root of the present search
	from     []int
	settled  []bool
}

// assignInSpace matches as many treated rows as the caliper allows, at the least total distance.
func (p *Problem) assignInSpace(ctx context.Context, treated, controls []scored) ([]int, error) {
	a := &assignment{
		u: make([]float64, len(treated)), v: make([]float64, len(controls)),
		assigned: slices.Repeat([]int{unmatched}, len(treated)), owner: slices.Repeat([]int{unmatched}, len(controls)),
		distance: make([]float64, len(controls)), from: make([]int, len(controls)), settled: make([]bool, len(controls)),
	}
	longest := 0.0
	for _, t := range treated {
		from, to := p.inCaliper(controls, t.score)
		costs := make([]float64, to-from)
		for j := range costs {
			costs[j] = floats.Distance(p.Points.Row(int(t.row)), p.Points.Row(int(controls[from+j].row)), 2)
			longest = max(longest, costs[j])
		}
		a.costs = append(a.costs, costs)
		a.first = append(a.first, from)
	}
	a.penalty = 1 + longest*float64(len(treated))
	for root := range treated {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		a.augment(root)
	}
	return a.assigned, nil
}

// augment adds one treated row by Dijkstra's search on the reduced costs. The path ends at a free
// control, or at a treated row that gives up its own.
func (a *assignment) augment(root int) {
	for j := range a.distance {
		a.distance[j] = math.Inf(1)
	}
	clear(a.settled)
	var open, closed []int
	row, length := root, 0.0
	dropped, dropLength := root, math.Inf(1)
	var end int
	for {
		if d := length + a.penalty - a.u[row]; d < dropLength {
			dropped, dropLength = row, d
		}
		open = a.relax(row, length, open)
		nearest := a.nearest(open)
		if nearest < 0 || a.distance[open[nearest]] >= dropLength {
			length = dropLength
			end, a.assigned[dropped] = a.assigned[dropped], unmatched
			break
		}
		end = open[nearest]
		open[nearest] = open[len(open)-1]
		open = open[:len(open)-1]
		length = a.distance[end]
		if a.owner[end] == unmatched {
			break
		}
		a.settled[end] = true
		closed = append(closed, end)
		row = a.owner[end]
	}
	a.u[root] += length
	for _, j := range closed {
		a.u[a.owner[j]] += length - a.distance[j]
		a.v[j] -= length - a.distance[j]
	}
	for end != unmatched {
		row = a.from[end]
		a.owner[end] = row
		end, a.assigned[row] = a.assigned[row], end
	}
}

// relax shortens the paths through a treated row, and adds the controls first reached to open.
func (a *assignment) relax(row int, length float64, open []int) []int {
	base := length - a.u[row]
	for k, cost := range a.costs[row] {
		j := a.first[row] + k
		if d := base + cost - a.v[j]; d < a.distance[j] && !a.settled[j] {
			if math.IsInf(a.distance[j], 1) {
				open = append(open, j)
			}
			a.distance[j], a.from[j] = d, row
		}
	}
	return open
}

// nearest is the place in open of the control with the shortest path, or -1.
func (a *assignment) nearest(open []int) int {
	best, least := -1, math.Inf(1)
	for k, j := range open {
		if a.distance[j] < least {
			best, least = k, a.distance[j]
		}
	}
	return best
}
