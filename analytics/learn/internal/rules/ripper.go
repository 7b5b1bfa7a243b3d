package rules

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// ripper learns the rules of one class against the rest (Cohen 1995).
type ripper struct {
	*cases
	random     *rand.Rand
	folds      int
	fewest     float64
	conditions float64 // how many could be written
	class      int
	rows       []int // that the rules of rarer classes left
}

type antecedent = []condition

// fitRipper takes the classes from the rarest up. The commonest needs no rules.
func fitRipper(ctx context.Context, c *cases, p learn.Params, seed uint64) ([]member, error) {
	r := &ripper{cases: c, random: task.Rand(seed), folds: p.Int("NumFolds"), fewest: p.Float("MinWeights"), rows: c.all(), conditions: 1}
	for j, values := range c.x {
		r.conditions += float64(cmp.Or(c.levels[j], 2*len(slices.Compact(stats.Sorted(values)))))
	}
	order := stats.Sequence(c.classes)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(c.priors[a], c.priors[b]) })
	out := member{Ordered: true}
	for _, r.class = range order[:len(order)-1] {
		rules := r.cover(ctx, nil)
		for range p.Int("NumOpt") {
			rules = r.trim(r.cover(ctx, r.optimise(ctx, rules)))
		}
		for _, when := range rules {
			var covered []int
			covered, r.rows = c.part(r.rows, when...)
			out.Rules = append(out.Rules, rule{tightest(when), c.shares(covered)})
		}
	}
	out.Tree = &node{conclusion: c.shares(r.rows)}
	return []member{out}, ctx.Err()
}

// tally gives the weight of the class's rows, and of the others.
func (r *ripper) tally(rows []int) (positive, negative float64) {
	for _, row := range rows {
		if int(r.y[row]) == r.class {
			positive += r.w[row]
		} else {
			negative += r.w[row]
		}
	}
	return positive, negative
}

func (r *ripper) uncovered(rows []int, rules []antecedent) []int {
	for _, when := range rules {
		_, rows = r.part(rows, when...)
	}
	return rows
}

// halves sets one fold of each side's rows apart for pruning.
func (r *ripper) halves(rows []int) (growing, pruning []int) {
	var dealt [2]int
	for _, at := range r.random.Perm(len(rows)) {
		side := 0
		if int(r.y[rows[at]]) == r.class {
			side = 1
		}
		if dealt[side]++; dealt[side]%r.folds == 0 {
			pruning = append(pruning, rows[at])
		} else {
			growing = append(growing, rows[at])
		}
	}
	return growing, pruning
}

// cover adds rules until one is wrong half of the time, or the description is 64 bits longer than its shortest.
func (r *ripper) cover(ctx context.Context, rules []antecedent) []antecedent {
	const mostSurplus = 64
	rows, shortest := r.uncovered(r.rows, rules), r.bits(rules)
	for ctx.Err() == nil {
		growing, pruning := r.halves(rows)
		when := bestPrefix(r.grow(nil, growing), func(when antecedent) float64 {
			covered, _ := r.part(pruning, when...)
			positive, negative := r.tally(covered)
			return (positive + 1) / (positive + negative + 2)
		})
		covered, rest := r.part(rows, when...)
		positive, negative := r.tally(covered)
		length := r.bits(append(slices.Clip(rules), when))
		if len(when) == 0 || positive <= negative || length > shortest+mostSurplus {
			break
		}
		rules, rows, shortest = append(rules, when), rest, min(shortest, length)
	}
	return rules
}

// grow adds the condition of greatest FOIL gain, p·(log p/t − log P/T), until the rule makes no errors.
func (r *ripper) grow(when antecedent, rows []int) antecedent {
	when = slices.Clone(when)
	for rows, _ = r.part(rows, when...); ; {
		positive, negative := r.tally(rows)
		if negative == 0 || positive == 0 {
			return when
		}
		var best condition
		before, most := math.Log((positive+1)/(positive+negative+1)), 1e-9
		r.eachCondition(rows, positive, negative, func(p, n float64, build func() condition) {
			// The bound, for a rule without errors, saves most of the logarithms.
			if p < r.fewest || -p*before <= most {
				return
			}
			if gain := p * (math.Log((p+1)/(p+n+1)) - before); gain > most {
				best, most = build(), gain
			}
		})
		if most == 1e-9 {
			return when
		}
		if best.Levels == nil {
			best.Cut = r.centred(best, rows)
		}
		when = append(when, best)
		rows, _ = r.part(rows, best)
	}
}

// centred moves a cut that lies on a value to between that and the next.
func (r *ripper) centred(c condition, rows []int) float64 {
	next := math.Inf(1)
	for _, row := range rows {
		if v := r.x[c.Feature][row]; v > c.Cut {
			next = min(next, v)
		}
	}
	return between(c.Cut, next)
}

// eachCondition offers every possible condition, with the weight of the class and of the others that it would cover.
func (r *ripper) eachCondition(rows []int, positive, negative float64, offer func(p, n float64, build func() condition)) {
	for j, values := range r.x {
		sorted := r.sorted(rows, j)
		var p, n float64
		for i, row := range sorted {
			if int(r.y[row]) == r.class {
				p += r.w[row]
			} else {
				n += r.w[row]
			}
			last := i == len(sorted)-1
			switch {
			case !last && values[row] == values[sorted[i+1]]:
			case r.levels[j] > 0:
				offer(p, n, func() condition { return condition{Feature: j, Levels: []int{int(values[row])}} })
				p, n = 0, 0
			case !last:
				offer(p, n, func() condition { return condition{Feature: j, Cut: values[row]} })
				offer(positive-p, negative-n, func() condition { return condition{Feature: j, Cut: values[row], Above: true} })
			}
		}
	}
}

// bestPrefix gives the shortest start of a rule that is worth the most.
func bestPrefix(when antecedent, worth func(antecedent) float64) antecedent {
	best, most := 0, math.Inf(-1)
	for length := 1; length <= len(when); length++ {
		if value := worth(when[:length]); value > most {
			best, most = length, value
		}
	}
	return when[:best]
}

// optimise sets each rule against a new one and an extension of itself, both pruned for the whole set's accuracy.
func (r *ripper) optimise(ctx context.Context, rules []antecedent) []antecedent {
	for at := 0; at < len(rules) && ctx.Err() == nil; at++ {
		growing, pruning := r.halves(r.uncovered(r.rows, rules[:at]))
		pruning = r.uncovered(pruning, rules[at+1:])
		best, shortest := rules[at], r.bits(r.trim(rules))
		for _, start := range []antecedent{nil, rules[at]} {
			rules[at] = bestPrefix(r.grow(start, growing), func(when antecedent) float64 {
				covered, _ := r.part(pruning, when...)
				positive, negative := r.tally(covered)
				return positive - negative
			})
			if length := r.bits(r.trim(rules)); len(rules[at]) > 0 && length < shortest {
				best, shortest = rules[at], length
			}
		}
		rules[at] = best
	}
	return rules
}

// trim drops each rule without which the description is shorter.
func (r *ripper) trim(rules []antecedent) []antecedent {
	covers, times := make([][]int, len(rules)), make([]int, len(r.y))
	for at, when := range rules {
		covers[at], _ = r.part(r.rows, when...)
		for _, row := range covers[at] {
			times[row]++
		}
	}
	p, n := r.tally(slices.DeleteFunc(slices.Clone(r.rows), func(row int) bool { return times[row] == 0 }))
	rules = slices.Clone(rules)
	for at := range slices.Backward(rules) {
		ownP, ownN := r.tally(slices.DeleteFunc(slices.Clone(covers[at]), func(row int) bool { return times[row] > 1 }))
		if r.exceptionBits(p-ownP, n-ownN) < r.exceptionBits(p, n)+r.ruleBits(rules[at]) {
			p, n = p-ownP, n-ownN
			for _, row := range covers[at] {
				times[row]--
			}
			rules = slices.Delete(rules, at, at+1)
		}
	}
	return rules
}

// bits is the length of a description of the rules and of their errors.
func (r *ripper) bits(rules []antecedent) float64 {
	positive, negative := r.tally(r.rows)
	missed, spared := r.tally(r.uncovered(r.rows, rules))
	length := r.exceptionBits(positive-missed, negative-spared)
	for _, when := range rules {
		length += r.ruleBits(when)
	}
	return length
}

// subsetBits names k of n things, each chosen with probability p.
func subsetBits(n, k, p float64) float64 {
	p = min(max(p, 1e-9), 1-1e-9)
	return -k*math.Log2(p) - (n-k)*math.Log2(1-p)
}

// ruleBits is halved, since conditions are redundant.
func (r *ripper) ruleBits(when antecedent) float64 {
	k := float64(max(1, len(when)))
	return (math.Log2(k) + 2*math.Log2(max(1, math.Log2(k))) + subsetBits(r.conditions, k, k/r.conditions)) / 2
}

// exceptionBits is Quinlan's (1995) code for the errors of rules that cover p of the class and n of the others. The
// larger side's errors are coded as if they were the expected share of all errors.
func (r *ripper) exceptionBits(p, n float64) float64 {
	positive, negative := r.tally(r.rows)
	covered, uncovered, missed := p+n, positive+negative-p-n, positive-p
	expected := r.priors[r.class] / max(1e-9, (positive+negative)/float64(len(r.y)))
	total := math.Log2(positive + negative + 1)
	if covered > uncovered {
		return total + subsetBits(covered, n, expected*(n+missed)/covered) + subsetBits(uncovered, missed, missed/max(uncovered, 1e-9))
	}
	return total + subsetBits(covered, n, n/max(covered, 1e-9)) + subsetBits(uncovered, missed, (1-expected)*(n+missed)/max(uncovered, 1e-9))
}
