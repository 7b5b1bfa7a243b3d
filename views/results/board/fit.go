package board

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	mostDrawnTerms  = 30
	mostListedTerms = 300
	deepestDrawn    = 5
	widestLogRatio  = 7 // about a thousandfold
)

func hasFit(m *model) bool { return m.Method != "" }

// fit shows the model itself. One that failed can be chosen too, to see why.
func (s *Sheet) fit() panel.Blocks {
	all := *s
	for i := range s.board.Models {
		if s.board.Models[i].Error != "" {
			all.ranked = append(slices.Clip(all.ranked), &s.board.Models[i])
		}
	}
	m, control := all.pick(hasFit)
	if m.Method == stackMethod && m.ParamsInWords != "" {
		return panel.Blocks{control, panel.Heading(m.Label, blended(m))}
	}
	blocks := panel.Blocks{control, panel.Heading(m.Label, describe(m).Help)}
	if m.Tree != nil {
		blocks = append(blocks, drawnTree(s, m))
	}
	return slices.Concat(blocks, panel.Blocks{s.rules(m)}, s.terms(m), s.coefficients(m), s.tuning(m), panel.Blocks{parameters(m), s.candidates(m)})
}

// describe is empty for what is not in the catalogue, such as a stack.
func describe(m *model) *learn.Description {
	if learner, err := catalogue.Lookup(m.Method); err == nil {
		return &learner.Description
	}
	return &learn.Description{}
}

func paramOf(m *model, name string) learn.Param {
	if p, err := describe(m).Param(name); err == nil {
		return *p
	}
	return learn.Param{Name: name, Label: name}
}

func valueText(v learn.Value) string {
	if x, ok := v.Float(); ok && x != math.Trunc(x) {
		return report.Figure(x, 3)
	}
	return v.String()
}

func parameters(m *model) panel.Table {
	t := panel.Table{
		Title: "Its settings", Size: charts.Wide,
		Columns: []panel.Column{{Label: "Parameter"}, {Label: "Value"}, {Label: "What it does", Words: true}},
	}
	if m.ParamsInWords != "" {
		t.Reading = "Chosen: " + m.ParamsInWords + "."
	}
	for _, name := range slices.Sorted(maps.Keys(m.Params)) {
		p := paramOf(m, name)
		t.Add(panel.Cell{Text: p.Label, Detail: name}, panel.Text(valueText(m.Params[name])), panel.Text(p.Help))
	}
	return t
}

type coefficient = learn.Coefficient

func exp(x report.Num) report.Num { return report.Num(math.Exp(float64(x))) }

func (s *Sheet) coefficients(m *model) panel.Blocks {
	var classes []string
	for _, c := range m.Coefficients {
		if c.Class != nil && !slices.Contains(classes, s.board.Classes[*c.Class]) {
			classes = append(classes, s.board.Classes[*c.Class])
		}
	}
	chosen, control := s.view.Pick("class", "Class", panel.Options(classes))
	terms := where(m.Coefficients, func(c coefficient) bool { return c.Class == nil || s.board.Classes[*c.Class] == classes[chosen] })
	if len(terms) == 0 {
		return nil
	}
	subject := s.outcome
	switch {
	case len(classes) > 0:
		subject = s.outcomeIs(classes[chosen])
	case m.Method == "polr":
		subject = "a later level of " + s.outcome
	case len(s.board.Classes) == 2:
		subject = s.event(0).name
	}
	if len(classes) > 0 && len(classes) < len(s.board.Classes) {
		subject += " rather than " + where(s.board.Classes, func(class string) bool { return !slices.Contains(classes, class) })[0]
	}
	return panel.Blocks{control, s.forest(m, terms, subject), s.coefficientTable(terms, subject)}
}

// ratioOf names what the exponential of a coefficient is, if it is anything.
func ratioOf(terms []coefficient) (ratio, label string) {
	for _, c := range terms {
		ratio = cmp.Or(ratio, c.Ratio)
	}
	return ratio, map[string]string{"odds": "Odds ratio", "rate": "Rate ratio"}[ratio]
}

// clearest orders terms by their distance from zero in standard errors, or else by size.
func clearest(a, b coefficient) int {
	size := func(c coefficient) float64 {
		if c.StdError > 0 {
			return math.Abs(float64(c.Estimate / c.StdError))
		}
		return math.Abs(float64(c.Estimate))
	}
	return cmp.Compare(size(b), size(a))
}

func (s *Sheet) forest(m *model, all []coefficient, subject string) charts.Chart {
	ratio, label := ratioOf(all)
	all = where(all, func(c coefficient) bool {
		return c.Term != "(Intercept)" && c.Ratio == ratio && c.Estimate.Defined() && c.Estimate != 0
	})
	slices.SortStableFunc(all, clearest)
	// A ratio that could be anything, as collinear or separating terms give, would flatten the rest.
	vague := len(all)
	if ratio != "" {
		all = where(all, func(c coefficient) bool {
			return !(c.Upper-c.Lower > widestLogRatio || max(c.Estimate, -c.Estimate) > 2*widestLogRatio)
		})
	}
	vague -= len(all)
	terms, scale := first(all, mostDrawnTerms), func(x report.Num) report.Num { return x }
	chart := charts.Chart{
		Title: "Coefficients for " + subject, Size: charts.Wide,
		Reading: "Each is the change for one more unit of a term, with the others held fixed; terms in different units cannot be compared by size.",
		X:       charts.Axis{Name: "Coefficient, per unit of the term"},
		Y:       charts.Axis{Name: "Term", Labels: charts.Each(terms, func(c coefficient) string { return s.view.Label(c.Term) })},
	}
	if ratio != "" {
		chart.Title, chart.X, scale = label+"s for "+subject, charts.Axis{Name: label + ", per unit of the term", Scale: charts.Log}, exp
		chart.Reading = "One more unit of a term multiplies the " + ratio + " by this much, with the others held fixed."
	}
	if slices.ContainsFunc(terms, func(c coefficient) bool { return c.Lower.Defined() }) {
		chart.Reading += " Lines are 95% intervals, and the clearest terms come first."
	}
	chart.Reading += " Terms are as the model saw them, after any preprocessing." + topOf(len(terms), len(all), "term")
	if vague > 0 {
		chart.Reading += " The table also has " + report.Count(vague, "term") + " too uncertain or extreme to draw."
	}
	chart.Add(charts.AtX(scale(0), "No effect"), charts.Intervals{
		Colour: s.Colour(m.Name),
		Values: charts.Each(terms, func(c coefficient) report.Num { return scale(c.Estimate) }),
		Lower:  charts.Each(terms, func(c coefficient) report.Num { return scale(c.Lower) }),
		Upper:  charts.Each(terms, func(c coefficient) report.Num { return scale(c.Upper) }),
	})
	return chart
}

func (s *Sheet) coefficientTable(all []coefficient, subject string) panel.Table {
	terms := first(all, mostListedTerms)
	t := panel.Table{
		Title: "The coefficients in figures", Reading: "These are for " + subject + "." + topOf(len(terms), len(all), "term"),
		Size: charts.Wide, Columns: panel.Columns("Term", "Coefficient"),
	}
	_, ratio := ratioOf(terms)
	tested := slices.ContainsFunc(terms, func(c coefficient) bool { return c.StdError.Defined() })
	if ratio != "" {
		t.Columns = append(t.Columns, panel.Column{Label: ratio})
	}
	if tested {
		t.Columns = append(t.Columns, panel.Columns("Standard error", "p-value")...)
	}
	names := charts.Each(all, func(c coefficient) string { return c.Term })
	for _, c := range terms {
		row := []panel.Cell{s.view.TermCell(c.Term, names), panel.Estimate(c.Estimate, c.Lower, c.Upper)}
		switch {
		case c.Ratio != "" && c.Term != "(Intercept)":
			row = append(row, panel.Estimate(exp(c.Estimate), exp(c.Lower), exp(c.Upper)))
		case ratio != "":
			row = append(row, panel.Cell{})
		}
		if tested {
			row = append(row, panel.Number(c.StdError), panel.P(c.P))
		}
		t.Add(row...)
	}
	return t
}

// answerAt words what a tree predicts at a node. Classes have colours.
func (s *Sheet) answerAt(node *learn.TreeNode) (string, charts.Colour) {
	if s.board.Classes == nil {
		return report.Figure(node.Value[0], 3), ""
	}
	class := slices.Index(node.Value, slices.Max(node.Value))
	return s.board.Classes[class] + " " + report.Percent(node.Value[class]), charts.Palette(class)
}

func leaves(node *learn.TreeNode) (count int) {
	for _, child := range node.Children {
		count += leaves(child)
	}
	return max(1, count)
}
