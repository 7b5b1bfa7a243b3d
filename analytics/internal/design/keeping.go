package design

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/formula"
)

// Keeping writes the right side of a formula that has only the terms made from the given columns.
func (d *Design) Keeping(columns []string) string {
	kept := map[string]bool{}
	for _, name := range columns {
		kept[name] = true
	}
	var terms []string
	for _, t := range d.terms {
		if !slices.ContainsFunc(d.Sources(t.label), func(name string) bool { return !kept[name] }) {
			terms = append(terms, d.write(t, (*formula.Expr).String))
		}
	}
	switch {
	case terms == nil:
		return "1"
	case !d.intercept:
		return strings.Join(terms, " + ") + " - 1"
	}
	return strings.Join(terms, " + ")
}
