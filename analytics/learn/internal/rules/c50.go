package rules

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// fitC50 follows the account of C5.0 in Kuhn and Johnson (2013, 14.6): C4.5's trees with grouped levels, which may be
// winnowed first, turned into rules, and boosted.
func fitC50(ctx context.Context, c *cases, p learn.Params, seed uint64) (members []member, err error) {
	trees := newClassifier(c, p.Float("minCases"), p.Float("CF"), true)
	if p.Bool("winnow") {
		if err := trees.winnow(ctx, seed); err != nil {
			return nil, err
		}
	}
	for len(members) < max(1, p.Int("trials")) {
		root, err := trees.tree(ctx, c.all())
		next := member{Tree: root}
		if err == nil && p.Choice("model") == "rules" {
			next, err = trees.rulesOf(ctx, root)
		}
		if err != nil {
			return nil, err
		}
		wrong := c.misclassified(&next, c.all())
		if c.weight(wrong) >= 0.49*floats.Sum(c.w) && len(members) > 0 {
			break
		}
		if members = append(members, next); !c.reweight(wrong) {
			break
		}
	}
	return members, nil
}

func (c *cases) misclassified(m *member, rows []int) (wrong []int) {
	answer, scratch := make([]float64, c.classes), make([]float64, c.classes)
	for _, row := range rows {
		if m.answer(c.x, row, answer, scratch); floats.MaxIdx(answer) != int(c.y[row]) {
			wrong = append(wrong, row)
		}
	}
	return wrong
}

// reweight moves the wrong rows' total weight halfway to a half, by adding the same amount to each, and scales the
// others down to match. Unlike AdaBoost's product, a sum cannot let a few rows take over. It reports whether to go on.
func (c *cases) reweight(wrong []int) bool {
	total, missed := floats.Sum(c.w), c.weight(wrong)
	if missed < 0.1 || missed >= total/2 {
		return false
	}
	extra := (total/2 - missed) / 2
	shrink := 1 - extra/(total-missed)
	floats.Scale(shrink, c.w)
	for _, row := range wrong {
		c.w[row] = c.w[row]/shrink + extra/float64(len(wrong))
	}
	return true
}

// winnow bars the features that a tree on half of the rows leaves unused, unless the other half then fares worse.
func (c *classifier) winnow(ctx context.Context, seed uint64) error {
	rows := task.Rand(seed).Perm(len(c.y))
	growing, judging := rows[:(len(rows)+1)/2], rows[(len(rows)+1)/2:]
	first, err := c.tree(ctx, growing)
	if err != nil {
		return err
	}
	c.barred = slices.Repeat([]bool{true}, len(c.x))
	first.eachLeaf(nil, func(_ *node, path []condition) {
		for _, when := range path {
			c.barred[when.Feature] = false
		}
	})
	second, err := c.tree(ctx, growing)
	if err != nil {
		return err
	}
	if len(first.Children) == 0 || c.weight(c.misclassified(&member{Tree: second}, judging)) > c.weight(c.misclassified(&member{Tree: first}, judging)) {
		c.barred = nil
	}
	return nil
}

// candidate is a rule with the rows that it covers.
type candidate struct {
	rule
	rows []int
}

// rulesOf makes a rule of each leaf, drops the conditions that its estimated error rate does not need, and then the
// rules that save fewer bits of errors than they cost to write down (Quinlan 1993, chapter 5).
func (c *classifier) rulesOf(ctx context.Context, root *node) (member, error) {
	var candidates []candidate
	root.eachLeaf(nil, func(leaf *node, path []condition) {
		if len(path) == 0 || len(leaf.rows) == 0 || ctx.Err() != nil {
			return
		}
		class := floats.MaxIdx(leaf.Shares)
		when, rows := c.generalise(tightest(path), func(rows []int) float64 {
			counts := c.counts(rows)
			total := floats.Sum(counts)
			return c.pessimistic(total, max(0, total-counts[class])) / total
		})
		if !slices.ContainsFunc(candidates, func(other candidate) bool { return sameConditions(other.When, when) }) {
			candidates = append(candidates, candidate{rule{when, c.shares(rows)}, rows})
		}
	})
	slices.SortStableFunc(candidates, func(a, b candidate) int { return len(a.rows) - len(b.rows) })
	out, covered := member{}, make([]bool, len(c.y))
	for _, kept := range slices.Backward(c.worthwhile(candidates, floats.MaxIdx(root.Shares))) {
		out.Rules = append(out.Rules, kept.rule)
		for _, row := range kept.rows {
			covered[row] = true
		}
	}
	out.Tree = c.leaf(condition{}, slices.DeleteFunc(c.all(), func(row int) bool { return covered[row] }))
	return out, ctx.Err()
}

// worthwhile tries the rules in turn, and keeps each whose removal would cost more than it saves.
func (c *classifier) worthwhile(candidates []candidate, commonest int) []candidate {
	const theoryWeight = 0.23 // conditions are redundant, so they cost less than their plain code
	votes := vec.NewMatrix(len(c.y), c.classes)
	cast := func(one candidate, sign float64) {
		for _, row := range one.rows {
			vec.Axpy(sign, one.Shares, votes.Row(row))
		}
	}
	errors := func(rows []int) (sum float64) {
		for _, row := range rows {
			class := floats.MaxIdx(votes.Row(row))
			if votes.Row(row)[class] < 1e-9 {
				class = commonest
				sum += 0.5 * c.w[row] // a row without a rule has no reason for its answer
			}
			if class != int(c.y[row]) {
				sum += c.w[row]
			}
		}
		return sum
	}
	for _, one := range candidates {
		cast(one, 1)
	}
	rate := min(0.4, (errors(c.all())+1)/(floats.Sum(c.w)+2))
	errorBits, conditionBits := math.Log2((1-rate)/rate), math.Log2(float64(len(c.x)))+math.Log2(float64(len(c.y)))/2
	return slices.DeleteFunc(candidates, func(one candidate) bool {
		with := errors(one.rows)
		cast(one, -1)
		if (errors(one.rows)-with)*errorBits <= theoryWeight*conditionBits*float64(len(one.When)) {
			return true
		}
		cast(one, 1)
		return false
	})
}
