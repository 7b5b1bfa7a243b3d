package rules

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/report"
)

// mostShown is how many rules a result lists.
const mostShown = 100

// fitted is a freshly fitted model, with its description.
type fitted struct {
	*model
	words *learn.RuleSet
	usage []float64
}

// Rules implements [learn.Readable].
func (f *fitted) Rules() *learn.RuleSet { return f.words }

// Importance is the share of the training rows whose rules test or use each feature, averaged over the members.
func (f *fitted) Importance() []float64 { return f.usage }

// Uses implements [learn.Sparse]. Neighbours are found by every feature.
func (f *fitted) Uses() []bool {
	uses := make([]bool, len(f.usage))
	for j, share := range f.usage {
		uses[j] = share > 0 || f.Neighbours != nil
	}
	return uses
}

// listed gives a member's rules with the training rows that each answers. A tree's leaves count as rules.
func (m *member) listed(c *cases) (list []candidate) {
	rest := c.all()
	for _, r := range m.Rules {
		var covered []int
		if covered, rest = c.part(rest, r.When...); !m.Ordered {
			covered, _ = c.part(c.all(), r.When...)
		}
		list = append(list, candidate{r, covered})
	}
	reached := map[*node][]int{}
	for _, row := range rest {
		leaf := m.Tree.reach(c.x, row)
		reached[leaf] = append(reached[leaf], row)
	}
	m.Tree.eachLeaf(nil, func(leaf *node, path []condition) {
		if len(reached[leaf]) > 0 {
			list = append(list, candidate{rule{tightest(path), leaf.conclusion}, reached[leaf]})
		}
	})
	return list
}

func describe(m *model, d *learn.Data) *fitted {
	c := newCases(d)
	f := &fitted{model: m, usage: make([]float64, len(c.x)), words: &learn.RuleSet{Reading: m.reading()}}
	for at := range m.Members {
		list := m.Members[at].listed(c)
		for _, one := range list {
			for _, j := range one.features() {
				f.usage[j] += float64(max(1, len(one.rows))) / float64(len(c.y)*len(m.Members))
			}
		}
		if at > 0 {
			continue
		}
		if len(m.Members[0].Rules) == 0 || !m.Members[0].Ordered {
			slices.SortStableFunc(list, func(a, b candidate) int { return min(1, len(b.When))*len(b.rows) - min(1, len(a.When))*len(a.rows) })
		}
		f.words.Omitted = max(0, len(list)-mostShown)
		for _, one := range list[:len(list)-f.words.Omitted] {
			f.words.Rules = append(f.words.Rules, one.inWords(c, d.X))
		}
	}
	return f
}

func (m *model) reading() string {
	first := m.Members[0]
	reading := "Each row falls under one rule."
	switch {
	case len(first.Rules) > 0 && first.Ordered:
		reading = "Read down the list: the first rule that applies gives the answer."
	case len(first.Rules) > 0:
		reading = "A row may fall under several rules, and their answers are averaged."
	}
	if len(m.Members) > 1 {
		reading += " These are the first of " + strconv.Itoa(len(m.Members)) + " sets of rules, whose answers are averaged."
	}
	if m.Neighbours != nil {
		reading += " The errors on the most similar training rows then adjust the answer."
	}
	return reading
}

func (r *rule) features() (features []int) {
	for _, c := range r.When {
		features = append(features, c.Feature)
	}
	for _, l := range r.Lines {
		features = append(features, l.Features...)
	}
	slices.Sort(features)
	return slices.Compact(features)
}

func (one *candidate) inWords(c *cases, x *learn.Frame) learn.Rule {
	out := learn.Rule{Conditions: []string{}, Rows: len(one.rows), Accuracy: report.Undefined(), MAE: report.Undefined()}
	for _, when := range one.When {
		out.Conditions = append(out.Conditions, when.inWords(&x.Features[when.Feature]))
	}
	answer, sum := make([]float64, max(1, c.classes)), make([]float64, max(1, c.classes))
	right, errors := 0.0, 0.0
	for _, row := range one.rows {
		one.answer(c.x, row, answer)
		floats.Add(sum, answer)
		errors += math.Abs(answer[0] - c.y[row])
		if floats.MaxIdx(answer) == int(c.y[row]) {
			right++
		}
	}
	if c.classes == 0 {
		var terms []string
		for _, j := range one.Lines[0].Features {
			terms = append(terms, x.Features[j].Name)
		}
		out.Equation, out.MAE = affine.Equation(one.Lines[0].Intercept, one.Lines[0].Slopes, terms), report.Num(errors/float64(out.Rows))
		return out
	}
	if out.Accuracy = report.Num(right / float64(out.Rows)); one.Shares != nil {
		out.Class = new(floats.MaxIdx(one.Shares))
	} else {
		out.Equation = "a logistic model of " + report.Count(len((&rule{conclusion: one.conclusion}).features()), "column")
	}
	return out
}

func (c *condition) inWords(f *learn.Feature) string {
	const mostNamed = 6
	level, isDummy := strings.CutPrefix(f.Name, f.Term)
	isDummy = isDummy && level != "" && f.Term != "" && !slices.ContainsFunc(f.Values, func(v float64) bool { return v != 0 && v != 1 })
	switch cut := strconv.FormatFloat(c.Cut, 'f', -1, 64); {
	case len(c.Levels) == 1:
		return f.Name + " is " + f.Levels[c.Levels[0]]
	case c.Levels != nil:
		return f.Name + " is one of " + report.List(stats.Gather(f.Levels, c.Levels), mostNamed)
	case isDummy && c.Above:
		return f.Term + " is " + level
	case isDummy:
		return f.Term + " is not " + level
	case c.Above:
		return f.Name + " > " + cut
	default:
		return f.Name + " ≤ " + cut
	}
}
