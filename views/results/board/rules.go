package board

import (
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// fewestRowsInSharedRule keeps a rule that stands for a few people from the holder of a link.
const fewestRowsInSharedRule = 5

// rules lists a model's rules, or gives its equation.
func (s *Sheet) rules(m *model) panel.Table {
	if m.Rules == nil {
		return panel.Table{}
	}
	if !slices.ContainsFunc(m.Rules.Rules, func(r learn.Rule) bool { return r.Accuracy.Defined() || r.MAE.Defined() }) {
		t := panel.Table{Title: "The equation", Reading: m.Rules.Reading, Size: charts.Wide, Columns: []panel.Column{{Label: "Predicts"}, {Label: "As", Words: true}}}
		for _, r := range m.Rules.Rules {
			t.Add(panel.Text(s.outcome), panel.Text(r.Equation))
		}
		return t
	}
	quality := "Average miss"
	if len(s.board.Classes) > 0 {
		quality = "Right"
	}
	t := panel.Table{
		Title: "The rules", Size: charts.Wide, Reading: m.Rules.Reading + " The figures are from the training rows, so they flatter each rule.",
		Columns: []panel.Column{{Label: "Rule"}, {Label: "If", Words: true}, {Label: "Then " + s.outcome + " is", Words: true}, {Label: "Rows"}, {Label: quality}},
	}
	omitted := m.Rules.Omitted
	for at, r := range m.Rules.Rules {
		if s.view.Guest && r.Rows < fewestRowsInSharedRule {
			omitted++
			continue
		}
		then, figure := r.Equation, panel.Number(r.MAE)
		if r.Class != nil {
			then = s.board.Classes[*r.Class]
		}
		if r.Accuracy.Defined() {
			figure = panel.Text(report.Percent(float64(r.Accuracy)))
		}
		t.Add(panel.Text(strconv.Itoa(at+1)), panel.Text(s.conditions(r, len(m.Rules.Rules))), panel.Cell{Text: then, Strong: r.Class != nil}, panel.Count(r.Rows), figure)
	}
	if omitted > 0 {
		t.Reading += " Not shown: " + report.Count(omitted, "more rule") + "."
	}
	return t
}

func (s *Sheet) conditions(r learn.Rule, rules int) string {
	switch {
	case len(r.Conditions) == 0 && rules == 1:
		return "always"
	case len(r.Conditions) == 0:
		return "no other rule applies"
	}
	words := make([]string, len(r.Conditions))
	for at, condition := range r.Conditions {
		words[at] = s.view.Rule(condition)
	}
	return strings.Join(words, " and ")
}
