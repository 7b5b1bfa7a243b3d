package design

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
)

// Categories lists the variables of some designs that have levels. It leaves out any with a term
// that could be mistaken for another, as level 1 of x could for a column x1. A design may be nil.
func Categories(designs ...*Design) analysis.Categories {
	var categories analysis.Categories
	seen, meanings := map[string]bool{}, map[string]int{}
	for _, d := range designs {
		if d == nil {
			continue
		}
		for _, v := range d.variables {
			name := v.expr.Label()
			if seen[name] {
				continue
			}
			seen[name] = true
			meanings[name]++
			for _, level := range v.levels {
				meanings[name+level]++
			}
			if v.categorical() {
				categories = append(categories, analysis.Category{Name: name, Levels: v.levels})
			}
		}
	}
	return slices.DeleteFunc(categories, func(c analysis.Category) bool {
		return slices.ContainsFunc(c.Levels, func(level string) bool { return meanings[c.Name+level] > 1 })
	})
}
