// Package design turns a formula and a table into predictors, and remembers how, so that new
// rows become the same predictors.
package design

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// Design is the right side of a formula, fixed against its training table. It is immutable.
type Design struct {
	text      string
	intercept bool
	fields    []table.Field
	variables []*variable
	terms     []term
	byLabel   map[string]int // index into terms
	limit     int            // the most columns that it may make
	memory    int64          // the most bytes that they may take, or 0
}

// term is a product of variables.
type term struct {
	label     string
	variables []int
	// full marks the categories that get a column for every level, not for all but the first.
	full []bool
}

// Fields describes the columns that new rows must have.
func (d *Design) Fields() []table.Field { return d.fields }

// Columns names those columns.
func (d *Design) Columns() []string {
	names := make([]string, len(d.fields))
	for i, field := range d.fields {
		names[i] = field.Name
	}
	return names
}

// Intercept is false after "- 1" or "0 +".
func (d *Design) Intercept() bool { return d.intercept }

// Formula is the formula with its terms written out one by one.
func (d *Design) Formula() string { return d.text }

// Sources lists the columns behind a feature's Term. It is nil for a term that is not the design's.
func (d *Design) Sources(term string) []string {
	i, known := d.byLabel[term]
	if !known {
		return nil
	}
	var names []string
	for _, v := range d.terms[i].variables {
		for _, name := range d.variables[v].expr.Columns() {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Without rewrites the formula that made d so that no term reads the column. It keeps a "." where
// the user wrote one.
func (d *Design) Without(formulaText, column string) string {
	text := strings.TrimSpace(formulaText)
	var reading []string
	for _, t := range d.terms {
		if slices.Contains(d.Sources(t.label), column) {
			reading = append(reading, d.write(t, (*formula.Expr).String))
		}
	}
	if len(reading) == 0 {
		return text
	}
	// If a remedy appended the column, remove that term rather than subtract it again.
	if shorter, added := strings.CutSuffix(text, " + "+reading[0]); added && len(reading) == 1 {
		if f, err := formula.Parse(shorter); err == nil && !f.HasDot() && !slices.Contains(f.Right.Columns(), column) {
			return shorter
		}
	}
	return text + " - " + strings.Join(reading, " - ")
}

func (d *Design) write(t term, name func(*formula.Expr) string) string {
	parts := make([]string, len(t.variables))
	for i, v := range t.variables {
		parts[i] = name(d.variables[v].expr)
	}
	return strings.Join(parts, ":")
}

// setTerms names the terms and chooses their coding.
func (d *Design) setTerms(terms [][]int) {
	d.terms, d.byLabel = make([]term, len(terms)), make(map[string]int, len(terms))
	earlier := make([][]int, len(d.variables)) // the terms so far that hold each variable
	standIn := !d.intercept                    // the first category then stands in for the intercept
	labels := Names{}
	for i, variables := range terms {
		t := term{variables: variables, full: make([]bool, len(variables))}
		for k, v := range variables {
			if d.variables[v].categorical() {
				t.full[k] = standIn || !d.spanned(slices.Delete(slices.Clone(variables), k, k+1), earlier)
				standIn = false
			}
		}
		t.label = labels.Unique(d.write(t, (*formula.Expr).Label))
		d.terms[i], d.byLabel[t.label] = t, i
		for _, v := range variables {
			earlier[v] = append(earlier[v], i)
		}
	}
}

// spanned reports whether an earlier term holds all of margin. A category crossed with such a
// margin needs only contrasts (Chambers and Hastie 1992, chapter 2).
func (d *Design) spanned(margin []int, earlier [][]int) bool {
	if len(margin) == 0 {
		return true
	}
	return slices.ContainsFunc(earlier[margin[0]], func(i int) bool {
		return !slices.ContainsFunc(margin, func(v int) bool { return !slices.Contains(d.terms[i].variables, v) })
	})
}

// width counts the columns of [Design.Matrix], or of [Design.Frame] if categories stay whole.
func (d *Design) width(wholeCategories bool) float64 {
	total := 0.0
	for _, t := range d.terms {
		product := 1.0
		for k, v := range t.variables {
			if !wholeCategories || !d.isCategory(t) {
				product *= float64(d.variables[v].width(t.full[k]))
			}
		}
		total += product
	}
	return total
}

// fits refuses columns that would take more memory than a run may have, before any is made.
func (d *Design) fits(rows int, wholeCategories bool) error {
	width := d.width(wholeCategories)
	if bytes := 8 * width * float64(rows); d.memory > 0 && bytes > float64(d.memory) {
		return fault.New(fault.TooLarge, "The formula makes %s of %s, which would take %s MB, over the limit of %s MB (--max-memory). Use fewer terms or rows.",
			report.Count(int(width), "column"), report.Count(rows, "row"), report.Integer(int(bytes)>>20), report.Integer(int(d.memory>>20)))
	}
	return nil
}

func (d *Design) isCategory(t term) bool {
	return len(t.variables) == 1 && d.variables[t.variables[0]].categorical()
}
