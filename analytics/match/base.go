package match

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/match/internal/pair"
	"github.com/foldwise/foldwise/analytics/match/internal/twosample"
	"github.com/foldwise/foldwise/analytics/table"
)

// baseMatch gives the number of times that the match uses each row. A treated row is kept only
// with its full number of controls from every other level, so plain means need no weights.
func (r *run) baseMatch(ctx context.Context, x matrix) ([]int32, error) {
	if r.given != nil {
		return r.given, nil
	}
	stratum, strata, err := twosample.Cross(ctx, r.size(), categoryAxes(r.exact))
	if err != nil {
		return nil, err
	}
	var matches []pair.Match
	left := r.contrasts[0].Treated
	for k := r.firstPairwise(); k < len(r.contrasts); k++ {
		c := r.contrasts[k]
		p := &pair.Problem{
			Treated: left, Controls: c.Controls, Score: r.scores[k].propensity, Stratum: stratum, Strata: strata,
			Caliper: math.Inf(1), Ratio: r.matching.Ratio, Replace: r.matching.Replace,
			Progress: func(share float64) {
				r.progress(matchingStage, (float64(len(matches))+share)/float64(len(r.contrasts)-r.firstPairwise()))
			},
		}
		if _, sd := stats.MeanSD(p.Score); r.caliper > 0 {
			p.Caliper = r.caliper * sd
		}
		if r.matching.Distance == byMahalanobis {
			if p.Points, err = pair.Whiten(ctx, x.columns, c.Treated, c.Controls); err != nil {
				return nil, err
			}
		}
		var m pair.Match
		if r.matching.Method == byOptimal {
			m, err = pair.Optimal(ctx, p)
		} else {
			m, err = pair.Greedy(ctx, p, r.random(matchStream, k))
		}
		if err != nil {
			return nil, err
		}
		if len(m.Treated) == 0 {
			return nil, r.noMatch(c)
		}
		matches, left = append(matches, m), m.Treated
	}
	if !r.matching.Replace {
		r.sets = r.matchedSets(matches)
	}
	return r.countUses(matches, left), nil
}

// matchedSets names each matched row's set by its treated row.
func (r *run) matchedSets(matches []pair.Match) []int32 {
	sets := make([]int32, r.size())
	for _, m := range matches {
		for i, control := range m.Controls {
			treated := m.Treated[i/r.matching.Ratio]
			sets[treated], sets[control] = treated, treated
		}
	}
	return sets
}

func (r *run) countUses(matches []pair.Match, kept []int32) []int32 {
	uses := make([]int32, r.size())
	for _, row := range kept {
		uses[row] = 1
	}
	for _, m := range matches {
		for i, control := range m.Controls {
			uses[control] += uses[m.Treated[i/r.matching.Ratio]]
		}
	}
	return uses
}

func (s *study) noMatch(c contrast) error {
	remedy := "Widen the caliper"
	if s.caliper == 0 {
		remedy = "Add comparable rows"
	}
	if s.matching.Ratio > 1 {
		remedy += ", lower the ratio"
	}
	if s.exact != nil {
		remedy += ", match exactly on fewer columns"
	}
	return fault.Fieldf("matching", "No treated row found a match%s: the groups do not overlap enough. %s, or use fewer covariates.", s.against(c), remedy)
}

// categoryAxes gives missing values a bin of their own.
func categoryAxes(columns []*table.Column) []twosample.Axis {
	axes := make([]twosample.Axis, len(columns))
	for i, c := range columns {
		axes[i] = twosample.Axis{Bins: len(c.Levels) + 1, Bin: func(row int) int { return int(c.Codes[row]) + 1 }}
	}
	return axes
}
