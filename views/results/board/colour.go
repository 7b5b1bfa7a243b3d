package board

import (
	"cmp"

	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/views/charts"
)

// usualSlot keeps a family's colour the same from one run to the next.
func usualSlot(method string) (slot int, ok bool) {
	learner, err := catalogue.Lookup(method)
	if err != nil {
		return 0, false
	}
	slot, ok = map[string]int{
		"Boosting": 0, "Linear": 1, "Forests": 2, "Trees": 3, "Penalised": 4, "Neighbours": 5, "Kernel": 6,
	}[learner.Family]
	return slot, ok
}

// Colours gives each of the first names the colour of its method's family if that is free, and
// otherwise one that is left over.
func Colours(names, methods []string) map[string]charts.Colour {
	colours, taken := map[string]charts.Colour{}, [charts.Distinct]bool{}
	names = first(names, charts.Distinct)
	for i, name := range names {
		if slot, ok := usualSlot(methods[i]); ok && !taken[slot] {
			colours[name], taken[slot] = charts.Palette(slot), true
		}
	}
	slot := 0
	for _, name := range names {
		for ; colours[name] == ""; slot++ {
			if !taken[slot] {
				colours[name] = charts.Palette(slot)
			}
		}
	}
	return colours
}

func assignColours(ranked []*model) map[string]charts.Colour {
	ranked = where(ranked, func(m *model) bool { return m.Method != baselineMethod })
	colours := Colours(
		charts.Each(ranked, func(m *model) string { return m.Name }), charts.Each(ranked, func(m *model) string { return m.Method }))
	for _, m := range ranked {
		if m.Method == stackMethod { // a blend of all the colours
			colours[m.Name] = charts.Ink
		}
	}
	return colours
}

// Colour gives the colour of the model with this name. The baseline and the stragglers are grey.
func (s *Sheet) Colour(name string) charts.Colour { return cmp.Or(s.colours[name], charts.Grey) }

func (s *Sheet) coloursOf(models []*model) []charts.Colour {
	return charts.Each(models, func(m *model) charts.Colour { return s.Colour(m.Name) })
}
