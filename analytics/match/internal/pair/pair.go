// Package pair matches treated rows with controls: greedily by nearest neighbour (Rosenbaum and Rubin
// 1985), or optimally.
package pair

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Problem says which rows are to be matched, and how. Score, Stratum and Points are by row.
type Problem struct {
	Treated, Controls []int32
	Score             []float64
	// Stratum numbers the sets of rows that may be matched with each other, from 0 to Strata − 1.
	Stratum []int32
	Strata  int
	// Points, if it has data, measures nearness by Euclidean distance instead of by the score.
	Points vec.Matrix
	// Caliper is the most that matched scores may differ. It may be infinite.
	Caliper float64
	Ratio   int
	Replace bool
	// Progress is told the share of the treated rows that have had their turn.
	Progress func(float64)
}

// Match lists the treated rows that found controls, and Ratio controls for each, in step.
type Match struct{ Treated, Controls []int32 }

// pool is the controls of one stratum.
type pool interface {
	// take appends a treated row's Ratio nearest controls, or nothing if there are too few.
	take(controls []int32, treated int32) []int32
}

// Greedy gives each treated row in turn its nearest controls. The turns, and all ties, go by the
// random stream and never by the order of the rows.
func Greedy(ctx context.Context, p *Problem, random *rand.Rand) (Match, error) {
	const checkEvery = 32
	var m Match
	turns := 0
	treated, controls := p.byStratum(p.Treated, random), p.byStratum(p.Controls, random)
	for stratum, rows := range treated {
		if len(rows) == 0 || len(controls[stratum]) < p.Ratio {
			continue
		}
		from := p.newPool(controls[stratum], random)
		for _, row := range rows {
			if turns++; turns%checkEvery == 1 {
				if err := ctx.Err(); err != nil {
					return Match{}, err
				}
				p.Progress(float64(turns) / float64(len(p.Treated)))
			}
			if m.Controls = from.take(m.Controls, row); len(m.Controls) > p.Ratio*len(m.Treated) {
				m.Treated = append(m.Treated, row)
			}
		}
	}
	return m, nil
}

// byStratum deals the rows into their strata, in random order.
func (p *Problem) byStratum(rows []int32, random *rand.Rand) [][]int32 {
	strata := make([][]int32, p.Strata)
	for _, i := range random.Perm(len(rows)) {
		strata[p.Stratum[rows[i]]] = append(strata[p.Stratum[rows[i]]], rows[i])
	}
	return strata
}

// scored is a row with its score, and a random rank that breaks ties.
type scored struct {
	score     float64
	row, rank int32
}

// sorted orders shuffled rows by score. Ties keep their shuffled order.
func (p *Problem) sorted(shuffled []int32) []scored {
	rows := make([]scored, len(shuffled))
	for rank, row := range shuffled {
		rows[rank] = scored{p.Score[row], row, int32(rank)}
	}
	slices.SortFunc(rows, func(a, b scored) int { return cmp.Or(cmp.Compare(a.score, b.score), int(a.rank-b.rank)) })
	return rows
}

// inCaliper is the range of sorted controls that a row with this score may be matched with.
func (p *Problem) inCaliper(controls []scored, score float64) (from, to int) {
	from = sort.Search(len(controls), func(i int) bool { return score-controls[i].score <= p.Caliper })
	to = sort.Search(len(controls), func(i int) bool { return controls[i].score-score > p.Caliper })
	return from, to
}

func (p *Problem) newPool(shuffled []int32, random *rand.Rand) pool {
	if p.Points.Data != nil {
		return newCloud(p, p.sorted(shuffled))
	}
	return newLine(p, p.sorted(shuffled), random)
}
