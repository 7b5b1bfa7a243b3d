package pair

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/task"
)

// unmatched stands in an assignment for a treated row that got no control.
const unmatched = -1

// Optimal makes the match with the least total distance (Rosenbaum 1989). Ties are broken in a fixed
// shuffled order, so neither a seed nor the way that a file was sorted decides them.
//
// With a ratio above 1, a treated row competes once for each control that it needs. Those that end
// with too few are withdrawn, half at a time, so the match is optimal for the rows that remain.
func Optimal(ctx context.Context, p *Problem) (Match, error) {
	random := task.Rand(0)
	if p.Replace { // without competition for controls, the nearest are the best
		return Greedy(ctx, p, random)
	}
	var m Match
	done := 0
	treated, controls := p.byStratum(p.Treated, random), p.byStratum(p.Controls, random)
	for stratum, rows := range treated {
		if len(rows) > 0 && len(controls[stratum]) >= p.Ratio {
			if err := p.matchStratum(ctx, p.sorted(rows), p.sorted(controls[stratum]), &m); err != nil {
				return Match{}, err
			}
		}
		done += len(rows)
		p.Progress(float64(done) / float64(len(p.Treated)))
	}
	return m, nil
}

func (p *Problem) matchStratum(ctx context.Context, treated, controls []scored, into *Match) error {
	assign := p.assignOnLine
	if p.Points.Data != nil {
		assign = p.assignInSpace
	}
	for {
		var copies []scored
		for _, row := range treated {
			copies = append(copies, slices.Repeat([]scored{row}, p.Ratio)...)
		}
		assigned, err := assign(ctx, copies, controls)
		if err != nil {
			return err
		}
		var m Match
		var remaining []scored
		short := 0
		for i, row := range treated {
			own := assigned[i*p.Ratio:][:p.Ratio]
			switch {
			case slices.Min(own) != unmatched:
				m.Treated = append(m.Treated, row.row)
				for _, at := range own {
					m.Controls = append(m.Controls, controls[at].row)
				}
				remaining = append(remaining, row)
			case slices.Max(own) != unmatched:
				if short++; short%2 == 0 {
					remaining = append(remaining, row)
				}
			}
		}
		if short == 0 {
			into.Treated = append(into.Treated, m.Treated...)
			into.Controls = append(into.Controls, m.Controls...)
			return nil
		}
		treated = remaining
	}
}
