package pair

import (
	"math"
	"math/rand/v2"
	"sort"
)

// line finds controls by their score. Those with the same score form a tie, and ties that are used
// up are skipped by links with path halving (Tarjan and van Leeuwen 1984), so a match costs
// O(log n).
type line struct {
	*Problem
	random *rand.Rand
	// ties rise by score, between two empty ones at −∞ and +∞.
	ties         []tie
	below, above links
	claims       []claim
}

// tie hands out its controls in rotation, which spreads their reuse evenly.
type tie struct {
	score    float64
	controls []scored
	used     int
}

// claim is some of a tie's controls, not yet taken.
type claim struct{ tie, count int }

// links lead from each tie towards the next one that has controls left.
type links []int32

func (l links) follow(i int) int {
	for int(l[i]) != i {
		l[i] = l[l[i]]
		i = int(l[i])
	}
	return i
}

func newLine(p *Problem, controls []scored, random *rand.Rand) *line {
	l := &line{Problem: p, random: random, ties: []tie{{score: math.Inf(-1)}}}
	for start, end := 0, 1; start < len(controls); end++ {
		if end == len(controls) || controls[end].score != controls[start].score {
			l.ties, start = append(l.ties, tie{score: controls[start].score, controls: controls[start:end]}), end
		}
	}
	l.ties = append(l.ties, tie{score: math.Inf(1)})
	l.below, l.above = make(links, len(l.ties)), make(links, len(l.ties))
	for i := range l.ties {
		l.below[i], l.above[i] = int32(i), int32(i)
	}
	return l
}

func (l *line) take(controls []int32, treated int32) []int32 {
	if !l.claim(l.Score[treated]) {
		return controls
	}
	for _, c := range l.claims {
		t := &l.ties[c.tie]
		for range c.count {
			controls = append(controls, t.controls[t.used%len(t.controls)].row)
			t.used++
		}
		if l.spare(c.tie) == 0 {
			l.below[c.tie], l.above[c.tie] = int32(c.tie-1), int32(c.tie+1)
		}
	}
	return controls
}

// claim works outwards from a score, and reports whether the caliper holds enough controls.
func (l *line) claim(score float64) bool {
	l.claims = l.claims[:0]
	high := sort.Search(len(l.ties), func(i int) bool { return l.ties[i].score >= score })
	low := high - 1
	for wanted := l.Ratio; wanted > 0; {
		low, high = l.below.follow(low), l.above.follow(high)
		down, up := score-l.ties[low].score, l.ties[high].score-score
		if distance := min(down, up); distance > l.Caliper || math.IsInf(distance, 1) {
			return false
		}
		nearest := high
		if down < up || (down == up && l.random.IntN(2) == 0) {
			nearest = low
			low--
		} else {
			high++
		}
		count := min(wanted, l.spare(nearest))
		l.claims, wanted = append(l.claims, claim{nearest, count}), wanted-count
	}
	return true
}

func (l *line) spare(tie int) int {
	if l.Replace {
		return len(l.ties[tie].controls)
	}
	return len(l.ties[tie].controls) - l.ties[tie].used
}
