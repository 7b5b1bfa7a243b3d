// Package tabulate makes a survey's tables: the shares of each answer and the means of numbers, by
// group, with intervals and tests that allow for how the rows were sampled.
package tabulate

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
)

// Kind describes the analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "tabulate",
		Question:  "What did each group answer?",
		Help:      "Tabulate shares and averages by group, with intervals, and weight them if the rows are a survey's.",
		NewSpec:   func() analysis.Spec { return new(Spec) },
		NewResult: func() analysis.Result { return new(Result) },
	}
}

// Spec asks for a table of each of some columns.
type Spec struct {
	analysis.Common
	Questions []string         `json:"questions,omitempty" column:"any" label:"Columns to tabulate" doc:"Labels get shares, numbers get a mean, and ratings get both."`
	By        string           `json:"by,omitempty" column:"any" label:"Compare the groups of" doc:"Each table then has a row for each group, and a test of the difference."`
	Survey    *analysis.Survey `json:"survey,omitempty" label:"Survey design" doc:"Without one, the rows are taken as a simple random sample."`
}

// Form implements [analysis.FormDescriber].
func (*Spec) Form() analysis.Form {
	return analysis.Form{
		Beside: []string{"by"}, Below: []string{"questions", "survey"}, Required: []string{"questions"},
		Unused: []string{"formula", "positive", "weights"},
	}
}

// Title implements [analysis.Titled].
func (s *Spec) Title() string {
	title := "Tables of " + report.Count(len(s.Questions), "column")
	if len(s.Questions) == 1 {
		title = "Table of " + analysis.InTitle(s.Questions[0])
	}
	if s.By != "" {
		title += " by " + analysis.InTitle(s.By)
	}
	return title
}

// Result has a table for each column, in the order of the spec.
type Result struct {
	analysis.Summary
	By       string  `json:"by,omitempty"`
	Weighted bool    `json:"weighted"`
	Tables   []Table `json:"tables"`
}

// Table is one column's answers. Rows that have none are left out of it.
type Table struct {
	Column string `json:"column"`
	// Levels is the answers, and is empty for a number with many values. Ordered means that they are a
	// scale, from lowest to highest.
	Levels  []string `json:"levels,omitempty"`
	Ordered bool     `json:"ordered,omitempty"`
	All     Group    `json:"all"`
	Groups  []Group  `json:"groups,omitempty"`
	// Test is of equal shares in all groups, or of equal means for a column without levels. It is nil
	// where there are not two groups, or too few clusters.
	Test *Test `json:"test,omitempty"`
}

// Group is the answers of some rows.
type Group struct {
	Label string `json:"label"`
	Rows  int    `json:"rows"`
	// Shares has one for each level. Mean is nil for a column of labels.
	Shares []Interval `json:"shares,omitempty"`
	Mean   *Interval  `json:"mean,omitempty"`
}

// Interval is an estimate for the population, with its 95% limits.
type Interval struct {
	Estimate report.Num `json:"estimate"`
	StdError report.Num `json:"std_error"`
	Lower    report.Num `json:"lower"`
	Upper    report.Num `json:"upper"`
}

// Test is an F test.
type Test struct {
	F   report.Num `json:"f"`
	DF1 report.Num `json:"df1"`
	DF2 report.Num `json:"df2"`
	P   report.Num `json:"p"`
}

// Brief implements [analysis.Briefer].
func (r *Result) Brief() analysis.Brief {
	brief := analysis.Brief{
		Question: "What were the answers?",
		Advice:   phrase.AfterWarnings(r.Notes, "Quote each figure with its interval. That allows for sampling, and not for who declined to answer."),
	}
	if r.By != "" {
		brief.Question = "How do the answers differ by " + phrase.Name(r.By) + "?"
	}
	return brief
}
